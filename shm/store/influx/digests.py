"""What a writer knows of a large block, kept so that nobody has to ask the server for it.

The server takes as long to find the extremes of rows as it took to store them. So a live block that goes into an
empty period is preceded by its digest, and any later write into that period first strikes the digest out. A digest's
period thus holds no other rows that count, though some of its own may still be on their way. If they are cut off, the
digest is struck out too: see `shm.store.influx.intent`.

A backlog that live rows have gone ahead of makes the server's files overlap. Until it has compacted them, any query on
the backlog costs as much as all the rows that follow. So digests that follow on from each other need no such query.
"""

import json
import math
from base64 import b64decode, b64encode
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import NamedTuple, Self

import numpy as np

from shm.readings import codec
from shm.readings.block import Block, concatenate
from shm.store.influx.rows import Rows
from shm.store.influx.syntax import LONGEST_TEXT, condition, period, series_key, text_line
from shm.store.levels import FEWEST_ROWS_IN_INTERVAL, WIDTHS
from shm.store.periods import gaps
from shm.store.protocol import LIVE, Summary
from shm.times import EARLIEST, LATEST

FEWEST_VALUES = 20_000
MOST_VALUES = 140_000  # With the tail, its digest still fits one text field.
TAIL_VALUES = 1000
_STRUCK = "null"


class Digest(NamedTuple):
    since: int  # Its period begins here, which may be some time before its first row.
    first: int
    rows: int
    width: int
    extremes: Block  # As `Rows.extremes` gives them for `width`.
    tail: Block

    @property
    def last(self) -> int:
        return int(self.tail.time[-1])

    @classmethod
    def of(cls, block: Block, since: int) -> Self | None:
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
                return cls(since, int(block.time[0]), len(block), width, extremes, tail)
        return None

    @classmethod
    def from_text(cls, text: str) -> Self:
        since, first, rows, width, cut, count, time, values = json.loads(text)
        columns = {name: codec.unpack_values(b64decode(column), count) for name, column in values.items()}
        both = Block(codec.unpack_times(b64decode(time), count), columns)
        return cls(since, first, rows, width, both.take(slice(cut)), both.take(slice(cut, None)))

    def to_text(self) -> str:
        both = concatenate([self.extremes, self.tail])
        time = b64encode(codec.pack_times(both.time)).decode()
        values = {name: b64encode(codec.pack_values(column)).decode() for name, column in both.values.items()}
        return json.dumps([*self[:-2], len(self.extremes), len(both), time, values])


@dataclass(frozen=True)
class Digests:
    """Of one logger's readings. Each is stored at the time of its last row, and no two overlap."""

    rows: Rows

    def write(self, block: Block, origin: str, is_alone: bool) -> None:
        """Writes the rows themselves too. They are alone if their period had none."""
        first, last = int(block.time[0]), int(block.time[-1])
        self.strike_out(first, last)
        if origin == LIVE and is_alone and len(block) * (len(block.values) + 1) >= FEWEST_VALUES:
            self._add(block, since := self._empty_since(first))
            # An import on another machine may have come between. Rows that it writes from now on, it strikes out below.
            if self.rows.first_time(since, last) is not None:
                self.strike_out(first, last)
        self.rows.write(block, origin)
        if origin != LIVE:
            self.strike_out(first, last)

    def strike_out(self, start: int, end: int) -> None:
        touched = takewhile(lambda each: each.since <= end, self._ending(start, LATEST))
        self.rows.server.write(b"".join(text_line(self._key, _STRUCK, each.last) for each in touched))

    def summary(self, channels: Sequence[str], start: int, end: int) -> Summary | None:
        """Rows that lie before a digest's are summarised up to it, so that the next summary is the digest's."""
        for digest in self._ending(start, end):
            if not digest.since <= start <= digest.first:
                until = digest.first - 1 if start < digest.first else digest.last
                if found := self.rows.summary(channels, start, until):
                    return found
                if few := concatenate(list(self.rows.read(channels, start, until))):
                    return Summary(len(few), _bounds(few, int(few.time[0]), int(few.time[-1])), few)
                start = until + 1
            if start <= digest.first:
                bounds = _bounds(_only(channels, digest.extremes), digest.first, digest.last)
                return Summary(digest.rows, bounds, _only(channels, digest.tail))
        return self.rows.summary(channels, start, end)

    def extremes(self, channels: Sequence[str], start: int, end: int, width: int) -> Iterator[tuple[str, Block]]:
        """With their origins, and for intervals of `width` or finer ones."""
        digested, live = [], replace(self.rows, only=LIVE)
        for digest in self._ending(start, end):
            is_of_use = digest.first >= start and digest.width <= width
            if is_of_use and live.count(digest.first, digest.last) == digest.rows:
                digested.append((digest.first, digest.last))
                yield LIVE, _only(channels, digest.extremes)
        for first, last in gaps(digested, start, end):
            if self.rows.first_time(first, last) is not None:  # Far quicker to ask.
                yield from self.rows.extremes(channels, first, last, width).items()

    @property
    def _tags(self) -> dict[str, str]:
        return {"project": self.rows.project, "logger": self.rows.logger}

    @property
    def _key(self) -> str:
        return series_key("digests", self._tags)

    @property
    def _source(self) -> str:
        return f"""FROM "digests" WHERE {condition(self._tags)} AND "text" != '{_STRUCK}'"""

    def _empty_since(self, first: int) -> int:
        """From the end of the digest before, if no row lies between."""
        statement = f'SELECT "text" {self._source} AND {period(EARLIEST, first - 1)} ORDER BY time DESC LIMIT 1'
        since = next((int(time) + 1 for time, _ in self.rows.server.rows(statement)), first)
        return since if self.rows.first_time(since, first) is None else first

    def _add(self, block: Block, since: int) -> None:
        lines, parts = b"", math.ceil(len(block) * (len(block.values) + 1) / MOST_VALUES)
        for part in block.split(math.ceil(len(block) / parts)):
            if (digest := Digest.of(part, since)) and len(text := digest.to_text()) <= LONGEST_TEXT:
                lines += text_line(self._key, text, digest.last)
            since = int(part.time[-1]) + 1
        self.rows.server.write(lines)

    def _ending(self, start: int, end: int) -> Iterator[Digest]:
        while found := self.rows.server.rows(f'SELECT "text" {self._source} AND {period(start, end)} LIMIT 1'):
            yield Digest.from_text(found[0][1])
            start = found[0][0] + 1


def _bounds(block: Block, first: int, last: int) -> Block:
    bounds = {name: np.array([np.fmin.reduce(each), np.fmax.reduce(each)]) for name, each in block.values.items()}
    return Block(np.array([first, last]), bounds)


def _only(channels: Sequence[str], block: Block) -> Block:
    return Block(block.time, {name: block.column(name) for name in channels})
