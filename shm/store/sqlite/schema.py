"""The tables of the embedded store. A change here needs a new version and a tested migration."""

FORMAT_VERSION = 2  # The tables of format 1, whose readers would miss the rows that `shm.store.placement` places.

SCHEMA = """
CREATE TABLE channels (
    id INTEGER PRIMARY KEY, logger TEXT NOT NULL, origin TEXT NOT NULL, name TEXT NOT NULL, unit TEXT NOT NULL,
    UNIQUE (logger, origin, name)
);
-- Level 0 holds readings, and each higher level their envelope over longer intervals.
-- `summarised` is the lowest level that a full segment of readings went into.
CREATE TABLE segments (
    id INTEGER PRIMARY KEY, logger TEXT NOT NULL, origin TEXT NOT NULL, level INTEGER NOT NULL,
    first INTEGER NOT NULL, last INTEGER NOT NULL, rows INTEGER NOT NULL, full INTEGER NOT NULL,
    summarised INTEGER NOT NULL, times BLOB NOT NULL
);
CREATE INDEX segments_by_time ON segments (logger, level, last, first, rows, origin, summarised);
CREATE INDEX segments_by_start ON segments (logger, first, origin) WHERE level = 0;
CREATE INDEX segments_to_merge ON segments (logger, origin, level) WHERE NOT full;
-- A channel with no value in a segment has no column there.
CREATE TABLE columns (
    segment INTEGER NOT NULL REFERENCES segments ON DELETE CASCADE, channel INTEGER NOT NULL, data BLOB NOT NULL,
    UNIQUE (segment, channel)
);
CREATE TABLE arrivals (
    position INTEGER PRIMARY KEY AUTOINCREMENT, logger TEXT NOT NULL, first INTEGER NOT NULL, last INTEGER NOT NULL,
    origin TEXT NOT NULL
);
CREATE TABLE journal (
    position INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, kind TEXT NOT NULL, subject TEXT NOT NULL,
    time INTEGER NOT NULL, recorded INTEGER NOT NULL, author TEXT NOT NULL, data TEXT NOT NULL
);
CREATE INDEX withdrawals ON journal (subject) WHERE kind = 'withdrawal';
CREATE TABLE asides (
    id TEXT PRIMARY KEY, kind TEXT NOT NULL, logger TEXT NOT NULL, time INTEGER NOT NULL, reason TEXT NOT NULL,
    payload BLOB NOT NULL
);
CREATE TABLE state (key TEXT PRIMARY KEY, document TEXT NOT NULL)
"""

NOT_WITHDRAWN = "origin NOT IN (SELECT subject FROM journal WHERE kind = 'withdrawal')"
