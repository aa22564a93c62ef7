"""Readings in SQLite: segments of packed columns, which are merged while small and summarised once full."""

import json
import math
import sqlite3
from collections.abc import Sequence

import numpy as np

from shm.readings import codec
from shm.readings.block import Block, Values, merge
from shm.readings.envelope import envelope, joint_envelope
from shm.store.levels import FEWEST_ROWS_IN_INTERVAL, WIDTHS, level_for
from shm.store.sqlite.schema import NOT_WITHDRAWN
from shm.times import EARLIEST, LATEST

FULL_ROWS = 8192
MOST_ROWS = 32768
MERGE_AT = 32  # Segments that are not full.
SHORT_ROWS = 32  # Live segments. They merge among themselves, so that a row seldom waits for a long one to be repacked.
PAGE_VALUES = 1_000_000
UNSUMMARISED = max(WIDTHS) + 1


class Segments:
    """One logger's segments, within one transaction."""

    def __init__(self, connection: sqlite3.Connection, logger: str) -> None:
        self._sql = connection
        self._logger = logger

    def add(self, block: Block, origin: str) -> None:
        self._sql.executemany(
            "INSERT INTO channels (logger, origin, name, unit) VALUES (?, ?, ?, ?) "
            "ON CONFLICT (logger, origin, name) DO UPDATE SET unit = excluded.unit "
            "WHERE unit = '' AND excluded.unit != ''",
            [(self._logger, origin, name, block.units.get(name, "")) for name in block.values],
        )
        self._add(block, origin, level=0)

    def page(self, channels: Sequence[str], start: int, end: int, origin: str | None) -> tuple[Block, int]:
        """The rows from `start` on that make a block of bounded size, and the time up to which they are complete."""
        found, rows = [], 0
        for segment, first, count in self._overlapping(0, start, end, origin=origin):
            if first > start and rows * max(len(channels), 1) >= PAGE_VALUES:
                end = first - 1
                break
            found.append(segment)
            rows += count
        block = merge(self._load(found, channels, start, end))
        return Block(block.time, {channel: block.column(channel) for channel in channels}), end

    def between(self, channels: Sequence[str], start: int, end: int) -> Block:
        found = [segment for segment, _, _ in self._overlapping(0, start, end)]
        return merge(self._load(found, channels, start, end))

    def envelope(self, channels: Sequence[str], start: int, end: int, width: int) -> Block:
        level = level_for(width)
        found = self._overlapping(0, start, end, summarised_above=level)
        if level:
            found += self._overlapping(level, start, end)
        parts = self._load([segment for segment, _, _ in found], channels, start, end)
        return joint_envelope([Block.empty(channels), *parts], width)

    def extent(self, start: int, end: int) -> tuple[int, int] | None:
        readings = f"FROM segments WHERE logger = ?1 AND level = 0 AND {NOT_WITHDRAWN}"
        ends = self._sql.execute(
            f"SELECT (SELECT min(first) {readings} AND first BETWEEN ?2 AND ?3), "
            f"(SELECT max(last) {readings} AND last BETWEEN ?2 AND ?3)",
            (self._logger, start, end),
        ).fetchone()
        found = [time for time in ends if time is not None]
        for cut in {start, end} - {EARLIEST, LATEST}:
            for block in self._load([segment for segment, _, _ in self._overlapping(0, cut, cut)], [], start, end):
                found += block.time[[0, -1]].tolist() if len(block) else []
        return (min(found), max(found)) if found else None

    def last_time(self, channel: str, end: int) -> int | None:
        newest = None
        for segment, last in self._sql.execute(
            f"SELECT id, last FROM segments WHERE logger = ?1 AND level = 0 AND +first <= ?2 AND {NOT_WITHDRAWN} "
            "AND EXISTS (SELECT 1 FROM columns WHERE segment = segments.id AND channel = "
            "(SELECT id FROM channels WHERE logger = ?1 AND origin = segments.origin AND name = ?3)) "
            "ORDER BY last DESC",
            (self._logger, end, channel),
        ):
            if newest is not None and last <= newest:
                break
            time, _ = self._load([segment], [channel], EARLIEST, end)[0].valid(channel)
            if len(time) and (newest is None or time[-1] > newest):
                newest = int(time[-1])
        return newest

    def _overlapping(
        self, level: int, start: int, end: int, summarised_above: int = 0, origin: str | None = None
    ) -> list[tuple[int, int, int]]:
        origins = f"(origin = ?6 OR ?6 IS NULL AND {NOT_WITHDRAWN})"
        # The plus signs keep SQLite on the index of ends, which finds the recent segments at once.
        return self._sql.execute(
            "SELECT id, first, rows FROM segments WHERE logger = ? AND level = ? AND last >= ? AND +first <= ? "
            f"AND summarised > ? AND {origins} ORDER BY +first",
            (self._logger, level, start, end, summarised_above, origin),
        ).fetchall()

    def _load(self, segments: list[int], channels: Sequence[str] | None, start: int, end: int) -> list[Block]:
        """A block for each segment, cut to the period. None stands for all channels."""
        try:
            return self._unpack(segments, channels, start, end) if segments else []
        except codec.DAMAGE as error:
            raise sqlite3.DatabaseError(f'readings of "{self._logger}" cannot be unpacked ({error})') from error

    def _unpack(self, segments: list[int], channels: Sequence[str] | None, start: int, end: int) -> list[Block]:
        wanted = None if channels is None else set(channels)
        known = self._sql.execute("SELECT id, name FROM channels WHERE logger = ?", (self._logger,))
        names = {channel: name for channel, name in known if wanted is None or name in wanted}
        of_segments = "IN (SELECT value FROM json_each(?))"
        times = {
            segment: codec.unpack_times(packed, rows)
            for segment, rows, packed in self._sql.execute(
                f"SELECT id, rows, times FROM segments WHERE id {of_segments}", (json.dumps(segments),)
            )
        }
        values: dict[int, dict[str, Values]] = {segment: {} for segment in segments}
        for segment, channel, packed in self._sql.execute(
            f"SELECT segment, channel, data FROM columns WHERE segment {of_segments} AND +channel {of_segments}",
            (json.dumps(segments), json.dumps(list(names))),
        ):
            values[segment][names[channel]] = codec.unpack_values(packed, len(times[segment]))
        return [Block(times[segment], values[segment]).between(start, end) for segment in segments]

    def _add(self, block: Block, origin: str, level: int) -> None:
        for part in block.split(MOST_ROWS):
            self._insert(part, origin, level)
        unfilled = self._sql.execute(
            "SELECT id, rows FROM segments WHERE logger = ? AND origin = ? AND level = ? AND NOT full",
            (self._logger, origin, level),
        ).fetchall()
        short = [segment for segment, rows in unfilled if rows < SHORT_ROWS]
        small = short if len(unfilled) - len(short) < MERGE_AT else [segment for segment, _ in unfilled]
        if len(small) >= MERGE_AT:
            parts = self._load(small, None, EARLIEST, LATEST)
            self._sql.executemany("DELETE FROM segments WHERE id = ?", [(segment,) for segment in small])
            self._add(joint_envelope(parts, WIDTHS[level]) if level else merge(parts), origin, level)

    def _insert(self, block: Block, origin: str, level: int) -> None:
        full = len(block) >= FULL_ROWS
        summarised = self._summarise(block, origin) if full and level == 0 else UNSUMMARISED
        segment = self._sql.execute(
            "INSERT INTO segments VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (
                *(self._logger, origin, level, int(block.time[0]), int(block.time[-1])),
                *(len(block), full, summarised, codec.pack_times(block.time)),
            ),
        ).lastrowid
        self._sql.executemany(
            "INSERT INTO columns SELECT ?, id, ? FROM channels WHERE logger = ? AND origin = ? AND name = ?",
            [
                (segment, codec.pack_values(column), self._logger, origin, name)
                for name, column in block.values.items()
                if not (math.isnan(column[0]) and np.isnan(column).all())
            ],
        )

    def _summarise(self, block: Block, origin: str) -> int:
        """Adds the block's envelope to every level that is worth it, and returns the lowest of those."""
        lowest, summary = UNSUMMARISED, block
        for level, width in WIDTHS.items():
            if lowest < level or np.count_nonzero(np.diff(block.time // width)) * FEWEST_ROWS_IN_INTERVAL <= len(block):
                lowest, summary = min(lowest, level), envelope(summary, width)
                self._add(summary, origin, level)
        return lowest
