"""The collector's outbox on disk. A message leaves it only on the store's receipt."""

import json
import threading
import time
import uuid
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

import numpy as np

from edge.sources.base import Position
from shm import times
from shm.database import Database
from shm.readings import wire
from shm.readings.block import Block

FORMAT_VERSION = 1
MESSAGE_VALUES = 270_000  # At most 2.2 MB, even if nothing packs.
_NEWEST_ROWS = 10
# Kept among the positions, whose key is the logger: no logger can have these names.
_CLOCK = ("", "clock")
_BEGUN = ("/", "begun")

_SCHEMA = """
CREATE TABLE messages (
    number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, logger TEXT NOT NULL, live INTEGER NOT NULL,
    size INTEGER NOT NULL, payload BLOB NOT NULL
);
CREATE TABLE positions (logger TEXT PRIMARY KEY, source TEXT NOT NULL, position TEXT NOT NULL)
"""


class Entry(NamedTuple):
    number: int
    id: str
    size: int


class Outbox:
    def __init__(self, path: Path) -> None:
        self._database = Database(path, _SCHEMA, FORMAT_VERSION)
        with self._database.reading() as sql:
            rows = sql.execute("SELECT logger, count(*), sum(size) FROM messages GROUP BY logger").fetchall()
            self.last_number: int = sql.execute("SELECT coalesce(max(number), 0) FROM messages").fetchone()[0]
        self._depths: dict[str, tuple[int, int]] = {logger: (count, size) for logger, count, size in rows}
        self._newest: dict[tuple[str, bool], int] = {}
        self._counting = threading.Lock()
        self._seen = 0
        # A message says when it was read, by a clock that never goes back, so that the ingest can tell their order.
        self._clock_start = max(self.position(*_CLOCK).get("seen", 0), times.now()) - time.monotonic_ns()

    def put(self, logger: str, source: str, block: Block, position: Position, live: bool) -> None:
        """Saves rows and the source's position after them, both or neither."""
        parts = block.split(max(MESSAGE_VALUES // (len(block.values) + 1), 1))
        are_live = [live] * len(parts)
        ends_a_backlog = live and self.newest(logger, live=False) > self.newest(logger, live=True)
        if ends_a_backlog and parts and (older := _rows_before_the_newest(parts[-1])):
            parts[-1:] = parts[-1].take(slice(older)), parts[-1].take(slice(older, None))
            are_live = [False] * (len(parts) - 1) + [True]
        # A nanosecond for each row, so that the pieces of a message can tell their order too.
        seen = self._seen = max(self._clock_start + time.monotonic_ns(), self._seen + len(block))
        ends = accumulate(map(len, parts))
        messages = [wire.Message(uuid.uuid4().hex[:16], part, seen - len(block) + next(ends)) for part in parts]
        payloads = [wire.encode(message) for message in messages]
        numbers = {}
        with self._counting:
            with self._database.writing() as sql:
                for message, is_live, payload in zip(messages, are_live, payloads, strict=True):
                    row = (message.id, logger, is_live, len(payload), payload)
                    added = sql.execute("INSERT INTO messages VALUES (NULL, ?, ?, ?, ?, ?)", row)
                    numbers[logger, is_live] = added.lastrowid or 0
                positions = [(logger, source, json.dumps(position)), (*_CLOCK, json.dumps({"seen": seen}))]
                sql.executemany("INSERT OR REPLACE INTO positions VALUES (?, ?, ?)", positions)
            self._newest |= numbers
            self.last_number = max([self.last_number, *numbers.values()])
            self._count(logger, len(payloads), sum(map(len, payloads)))

    def position(self, logger: str, source: str) -> Position:
        with self._database.reading() as sql:
            query = "SELECT position FROM positions WHERE logger = ? AND source = ?"
            row = sql.execute(query, (logger, source)).fetchone()
        return json.loads(row[0]) if row else {}

    def waiting(self, logger: str, first: int, last: int, most: int) -> list[Entry]:
        """The logger's oldest messages with numbers from `first` to `last`."""
        with self._database.reading() as sql:
            query = "SELECT number, id, size FROM messages WHERE number BETWEEN ? AND ? AND logger = ? ORDER BY number"
            return [Entry(*row) for row in sql.execute(f"{query} LIMIT ?", (first, last, logger, most))]

    def newest(self, logger: str, live: bool) -> int:
        """The number of the logger's last live message, or last other one, since the outbox was opened; or 0."""
        return self._newest.get((logger, live), 0)

    def payload(self, entry: Entry) -> bytes:
        with self._database.reading() as sql:
            return bytes(sql.execute("SELECT payload FROM messages WHERE number = ?", (entry.number,)).fetchone()[0])

    def free(self, message_ids: Sequence[str], begun: Mapping[str, int]) -> None:
        """`begun` says of other messages how many of their first rows are stored."""
        with self._counting:
            with self._database.writing() as sql:
                of_ids, ids = "FROM messages WHERE id IN (SELECT value FROM json_each(?))", (json.dumps(message_ids),)
                freed = sql.execute(f"SELECT logger, size {of_ids}", ids).fetchall()
                sql.execute(f"DELETE {of_ids}", ids)
                sql.execute("INSERT OR REPLACE INTO positions VALUES (?, ?, ?)", (*_BEGUN, json.dumps(begun)))
            for logger, size in freed:
                self._count(logger, -1, -size)

    def drop_stored_rows(self) -> None:
        """Only before anything is sent, since it moves the rows within their messages.

        A large message takes a thin link minutes, so a collector that often restarts would otherwise never finish it.
        """
        if not (begun := self.position(*_BEGUN)):
            return
        changes = []
        with self._counting:
            with self._database.writing() as sql:
                for message_id, rows in begun.items():
                    found = sql.execute("SELECT logger, payload FROM messages WHERE id = ?", (message_id,)).fetchall()
                    for logger, old in found:
                        new = _without_first_rows(old, rows)
                        query = "UPDATE messages SET size = ?, payload = ? WHERE id = ?"
                        sql.execute(query, (len(new), new, message_id))
                        changes.append((logger, len(new) - len(old)))
                sql.execute("DELETE FROM positions WHERE logger = ?", _BEGUN[:1])
            for logger, size in changes:
                self._count(logger, 0, size)

    def depth(self, logger: str) -> tuple[int, int]:
        """Messages and bytes."""
        return self._depths.get(logger, (0, 0))

    @property
    def size(self) -> int:
        return sum(size for _, size in list(self._depths.values()))

    def loggers(self) -> list[str]:
        return [logger for logger, (count, _) in list(self._depths.items()) if count]

    def close(self) -> None:
        self._database.close()

    def _count(self, logger: str, messages: int, size: int) -> None:
        count, total = self.depth(logger)
        self._depths[logger] = (count + messages, total + size)


def _without_first_rows(payload: bytes, rows: int) -> bytes:
    with suppress(wire.BadMessageError):
        message = wire.decode(payload, UTC)
        return wire.encode(replace(message, block=message.block.take(slice(rows, None))))
    return payload


def _rows_before_the_newest(block: Block) -> int:
    """Of a long file's last piece, only the newest rows are worth going ahead. Those of one time stay together."""
    changes = np.flatnonzero(np.diff(block.time[: max(len(block) - _NEWEST_ROWS + 1, 0)]))
    return int(changes[-1]) + 1 if len(changes) else 0
