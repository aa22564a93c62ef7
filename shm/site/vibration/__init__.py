"""Vibration records: from a file or the store, kept for the report, and followed window by window."""
