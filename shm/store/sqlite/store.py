"""The store protocol on SQLite."""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from dataclasses import astuple
from pathlib import Path
from typing import Any

from shm.database import Database
from shm.journal import Event
from shm.readings.block import Block
from shm.store.protocol import LIVE, Arrival, Aside, Holding, Summary, Written
from shm.store.sifting import sift
from shm.store.sqlite.schema import FORMAT_VERSION, NOT_WITHDRAWN, SCHEMA
from shm.store.sqlite.segments import Segments
from shm.times import EARLIEST, LATEST

FILE_NAME = "store.sqlite"


class SqliteStore:
    is_shared = False

    def __init__(self, path: Path) -> None:
        self._database = Database(path, SCHEMA, FORMAT_VERSION)

    def write(self, logger: str, block: Block, origin: str = LIVE, state: tuple[str, Any] | None = None) -> Written:
        if not len(block):
            return Written(0, block)
        with self._database.writing() as sql:
            segments = Segments(sql, logger)
            new, conflicts = sift(block, segments.between(list(block.values), int(block.time[0]), int(block.time[-1])))
            if len(new):
                segments.add(new, origin)
                arrival = (logger, int(new.time[0]), int(new.time[-1]), origin)
                sql.execute("INSERT INTO arrivals VALUES (NULL, ?, ?, ?, ?)", arrival)
                if state:
                    _put_state(sql, *state)
        return Written(len(new), conflicts)

    def loggers(self) -> list[str]:
        return [logger for (logger,) in self._rows(f"SELECT DISTINCT logger FROM channels WHERE {NOT_WITHDRAWN}")]

    def channels(self, logger: str) -> dict[str, str]:
        units: dict[str, str] = {}
        query = f"SELECT name, unit FROM channels WHERE logger = ? AND {NOT_WITHDRAWN} ORDER BY id"
        for name, unit in self._rows(query, logger):
            units[name] = units.get(name) or unit
        return units

    def holdings(self) -> list[Holding]:
        units: dict[tuple[str, str], dict[str, str]] = {}
        for logger, origin, name, unit in self._rows("SELECT logger, origin, name, unit FROM channels ORDER BY id"):
            units.setdefault((logger, origin), {})[name] = unit
        return [Holding(*key, each) for key, each in units.items()]

    def extent(self, logger: str, start: int = EARLIEST, end: int = LATEST) -> tuple[int, int] | None:
        with self._database.reading() as sql:
            return Segments(sql, logger).extent(start, end)

    def read(
        self, logger: str, channels: Sequence[str], start: int = EARLIEST, end: int = LATEST, origin: str | None = None
    ) -> Iterator[Block]:
        # A transaction for each page, so that a slow reader holds nothing up.
        while start <= end:
            with self._database.reading() as sql:
                block, complete_until = Segments(sql, logger).page(channels, start, end, origin)
            if len(block):
                yield block
            start = complete_until + 1

    def summary(self, logger: str, channels: Sequence[str], start: int, end: int = LATEST) -> Summary | None:
        return None

    def last_times(self, logger: str, channels: Sequence[str], end: int = LATEST) -> dict[str, int]:
        with self._database.reading() as sql:
            segments = Segments(sql, logger)
            return {channel: time for channel in channels if (time := segments.last_time(channel, end)) is not None}

    def envelope(self, logger: str, channels: Sequence[str], start: int, end: int, width: int) -> Block:
        with self._database.reading() as sql:
            return Segments(sql, logger).envelope(channels, start, end, width)

    def delete_before(self, logger: str, time: int) -> None:
        with self._database.writing() as sql:
            sql.execute("DELETE FROM segments WHERE logger = ? AND last < ?", (logger, time))

    def arrivals(self, cursor: int = 0) -> tuple[list[Arrival], int]:
        rows = self._rows("SELECT * FROM arrivals WHERE position > ? ORDER BY position", cursor)
        return [Arrival(*row[1:]) for row in rows], rows[-1][0] if rows else cursor

    def forget_arrivals(self, cursor: int) -> None:
        with self._database.writing() as sql:
            sql.execute("DELETE FROM arrivals WHERE position <= ?", (cursor,))

    def append(self, events: Sequence[Event]) -> int:
        if not events:
            return 0
        rows = [(e.id, e.kind, e.subject, e.time, e.recorded, e.author, json.dumps(e.data)) for e in events]
        with self._database.writing() as sql:
            query = "INSERT INTO journal VALUES (NULL, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (id) DO NOTHING"
            return sql.executemany(query, rows).rowcount

    def events(self, cursor: int = 0) -> tuple[list[Event], int]:
        rows = self._rows("SELECT * FROM journal WHERE position > ? ORDER BY position", cursor)
        events = [
            Event(kind, subject, time, author, json.loads(data), event_id, recorded)
            for _, event_id, kind, subject, time, recorded, author, data in rows
        ]
        return events, rows[-1][0] if rows else cursor

    def put_aside(self, aside: Aside) -> None:
        with self._database.writing() as sql:
            sql.execute("INSERT INTO asides VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING", astuple(aside))

    def asides(self, most: int) -> list[Aside]:
        return [Aside(*row) for row in self._rows("SELECT * FROM asides ORDER BY rowid DESC LIMIT ?", most)]

    def count_asides(self) -> int:
        return int(self._rows("SELECT count(*) FROM asides")[0][0])

    def put_state(self, key: str, state: Any) -> None:
        with self._database.writing() as sql:
            _put_state(sql, key, state)

    def get_state(self, key: str) -> Any:
        rows = self._rows("SELECT document FROM state WHERE key = ?", key)
        return json.loads(rows[0][0]) if rows else None

    def close(self) -> None:
        self._database.close()

    def _rows(self, query: str, *parameters: object) -> list[Any]:
        with self._database.reading() as sql:
            return sql.execute(query, parameters).fetchall()


def _put_state(sql: sqlite3.Connection, key: str, state: Any) -> None:
    sql.execute("INSERT OR REPLACE INTO state VALUES (?, ?)", (key, json.dumps(state)))
