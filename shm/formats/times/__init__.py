"""A file's time: its stamps, the columns that hold them, and the timeline of its rows."""
