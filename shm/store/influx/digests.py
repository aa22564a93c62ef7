"""What a writer knows of a large block, kept so that nobody has to ask the server for it.

The server takes as long to find the extremes of rows as it took to store them. So a block that goes into an empty
period is preceded by its digest, and any later write into that period first strikes the digest out. A digest's period
thus holds no other rows that count, though some of its own may be missing: they are on their way, or were cut off.
"""

import json
from base64 import b64decode, b64encode
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple, Self

import numpy as np

from shm.readings import codec
from shm.readings.block import Block, concatenate
from shm.store.influx.rows import Rows
from shm.store.influx.syntax import LONGEST_TEXT, condition, period, series_key, text_line
from shm.store.levels import FEWEST_ROWS_IN_INTERVAL, WIDTHS
from shm.store.periods import gaps
from shm.store.protocol import Summary
from shm.times import LATEST

FEWEST_VALUES = 20_000
MOST_VALUES = 140_000  # With the tail, its digest still fits one text field.
TAIL_VALUES = 1000
_STRUCK = "null"


class Digest(NamedTuple):
    origin: str
    first: int
    rows: int
    width: int
    extremes: Block  # As `Rows.extremes` gives them for `width`.
    tail: Block

    @property
    def last(self) -> int:
        return int(self.tail.time[-1])

    @classmethod
    def of(cls, block: Block, origin: str) -> Self | None:
        """At the finest level of envelopes that is worth its space. None if none is."""
        values = {name: np.where(np.isfinite(column), column, np.nan) for name, column in block.values.items()}
        for width in WIDTHS.values():
            starts, rows = np.unique(block.time - block.time % width, return_index=True)
            if len(rows) <= len(block) // FEWEST_ROWS_IN_INTERVAL:
                pairs = {
                    name: np.column_stack([np.fmin.reduceat(column, rows), np.fmax.reduceat(column, rows)]).ravel()
                    for name, column in values.items()
                }
                extremes = Block(np.column_stack([starts, starts + width - 1]).ravel(), pairs)
                tail = Block(block.time, values).take(slice(-max(TAIL_VALUES // (len(values) + 1), 2), None))
                return cls(origin, int(block.time[0]), len(block), width, extremes, tail)
        return None

    @classmethod
    def from_text(cls, text: str) -> Self:
        origin, first, rows, width, cut, count, time, values = json.loads(text)
        columns = {name: codec.unpack_values(b64decode(column), count) for name, column in values.items()}
        both = Block(codec.unpack_times(b64decode(time), count), columns)
        return cls(origin, first, rows, width, both.take(slice(cut)), both.take(slice(cut, None)))

    def to_text(self) -> str:
        both = concatenate([self.extremes, self.tail])
        time = b64encode(codec.pack_times(both.time)).decode()
        values = {name: b64encode(codec.pack_values(column)).decode() for name, column in both.values.items()}
        return json.dumps([self.origin, self.first, self.rows, self.width, len(self.extremes), len(both), time, values])

    def summary(self, channels: Sequence[str]) -> Summary:
        columns = _only(channels, self.extremes).values
        bounds = {name: np.array([np.fmin.reduce(each), np.fmax.reduce(each)]) for name, each in columns.items()}
        return Summary(self.rows, Block(np.array([self.first, self.last]), bounds), _only(channels, self.tail))


@dataclass(frozen=True)
class Digests:
    """Of one logger's readings. Each is stored at the time of its last row, and no two overlap."""

    rows: Rows

    def strike_out(self, start: int, end: int) -> None:
        if touched := list(takewhile(lambda each: each.first <= end, self._ending(start, LATEST))):
            self.rows.server.write(b"".join(text_line(self._key, _STRUCK, each.last) for each in touched))

    def add(self, block: Block, origin: str) -> None:
        """Before the block is written into a period that has no rows."""
        if (values := len(block) * (len(block.values) + 1)) < FEWEST_VALUES:
            return
        lines = b""
        for part in block.split(-(-len(block) // -(-values // MOST_VALUES))):
            if (digest := Digest.of(part, origin)) and len(text := digest.to_text()) <= LONGEST_TEXT:
                lines += text_line(self._key, text, digest.last)
        self.rows.server.write(lines)

    def summary(self, channels: Sequence[str], start: int, end: int) -> Summary | None:
        for digest in self._within(start, end):
            first = self.rows.first_time(start, digest.last)
            # The count is for a writer on another machine, which may have come between the look and the digest.
            if first == digest.first and self.rows.count(first, digest.last) <= digest.rows:
                return digest.summary(channels)
            if first is not None:  # Ending with this digest's rows lets the next summary be a digest's.
                return self.rows.summary(channels, start, digest.last) or self.rows.summary(channels, start, end)
            start = digest.last + 1
        return self.rows.summary(channels, start, end)

    def extremes(self, channels: Sequence[str], start: int, end: int, width: int) -> Iterator[tuple[str, Block]]:
        """With their origins, and for intervals of `width` or finer ones."""
        digested = []
        for digest in self._within(start, end):
            if digest.width > width or digest.origin in self.rows.without:
                continue
            if self.rows.count(digest.first, digest.last) == digest.rows:
                digested.append((digest.first, digest.last))
                yield digest.origin, _only(channels, digest.extremes)
        for first, last in gaps(digested, start, end):
            if self.rows.first_time(first, last) is not None:  # Far quicker to ask.
                yield from self.rows.extremes(channels, first, last, width).items()

    @property
    def _tags(self) -> dict[str, str]:
        return {"project": self.rows.project, "logger": self.rows.logger}

    @property
    def _key(self) -> str:
        return series_key("digests", self._tags)

    def _within(self, start: int, end: int) -> Iterator[Digest]:
        return (each for each in self._ending(start, end) if each.first >= start)

    def _ending(self, start: int, end: int) -> Iterator[Digest]:
        source = f"""FROM "digests" WHERE {condition(self._tags)} AND "text" != '{_STRUCK}'"""
        while start <= end and (
            found := self.rows.server.rows(f'SELECT "text" {source} AND {period(start, end)} LIMIT 1')
        ):
            yield Digest.from_text(found[0][1])
            start = found[0][0] + 1


def _only(channels: Sequence[str], block: Block) -> Block:
    return Block(block.time, {name: block.column(name) for name in channels})
