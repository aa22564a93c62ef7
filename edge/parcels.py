"""The outbox's messages, cut or joined to the size that the link can take just now."""

import uuid
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC
from typing import NamedTuple

import numpy as np

from edge.outbox import MESSAGE_VALUES, Entry, Outbox
from shm.readings import wire
from shm.readings.block import Block, concatenate
from shm.times import CLOCK_TOLERANCE

_MOST_JOINED = 500
_WORTH_JOINING_BYTES = 16_000  # A larger message spends little on its heading.
_LEEWAY = 1.25  # A parcel may be this much over its size, which saves packing it again.


class Place(NamedTuple):
    """In the outbox: before this row of the message with this number."""

    number: int
    row: int = 0


class Span(NamedTuple):
    """One logger's rows between two places."""

    logger: str
    start: Place
    end: Place


class Piece(NamedTuple):
    """The rows of one message that a parcel carries. `end` is None if they reach to its last."""

    message_id: str
    first: int = 0
    end: int | None = None


class Parcel(NamedTuple):
    id: str
    span: Span
    pieces: list[Piece]
    size: int


class _Part(NamedTuple):
    entry: Entry
    message: wire.Message
    first: int
    end: int


def pack(outbox: Outbox, span: Span, size: int) -> tuple[Parcel, bytes] | None:
    """The span's first rows, in about `size` bytes. None if it has none."""
    last_number = span.end.number if span.end.row else span.end.number - 1
    entries = outbox.waiting(span.logger, span.start.number, last_number, _MOST_JOINED)
    if not entries:
        return None
    entry = entries[0]
    is_whole = span.start <= Place(entry.number) and entry.number < span.end.number
    is_alone = len(entries) == 1 or entry.size >= min(size / 2, _WORTH_JOINING_BYTES)
    if not (is_whole and is_alone and entry.size <= _LEEWAY * size):
        parts = list(_parts(outbox, span, entries, size))
        if parts:
            return _repacked(span, parts, size)
    # A damaged message goes as it is too, for the store to set it aside.
    as_it_is = Parcel(entry.id, span._replace(end=Place(entry.number + 1)), [Piece(entry.id)], entry.size)
    return as_it_is, outbox.payload(entry)


def _parts(outbox: Outbox, span: Span, entries: Sequence[Entry], size: int) -> Iterator[_Part]:
    """Messages that follow on from each other, until they are sure to fill `size`: few values pack below a byte."""
    before, values = None, 0
    with suppress(wire.BadMessageError):
        for entry in entries:
            if before and (values >= min(size, MESSAGE_VALUES) or entry.size >= _WORTH_JOINING_BYTES):
                return
            message = wire.decode(outbox.payload(entry), UTC)
            if before and not _goes_on(before, message):
                return
            first = span.start.row if entry.number == span.start.number else 0
            end = span.end.row if entry.number == span.end.number else len(message.block)
            yield _Part(entry, message, first, end)
            before, values = message, values + (end - first) * (len(message.block.values) + 1)


def _goes_on(before: wire.Message, message: wire.Message) -> bool:
    """Where the clock may have leapt or stood still, the store must see each message by itself."""
    step, wait = int(message.block.time[0] - before.block.time[-1]), (message.seen or 0) - (before.seen or 0)
    return 0 < step <= CLOCK_TOLERANCE and wait <= CLOCK_TOLERANCE and before.block.units == message.block.units


def _repacked(span: Span, parts: Sequence[_Part], size: int) -> tuple[Parcel, bytes]:
    block = concatenate([part.message.block.take(slice(part.first, part.end)) for part in parts])
    parcel_id, rows = uuid.uuid4().hex[:16], len(block)
    if len(parts) == 1:
        rows = _cut(block, size * len(parts[0].message.block) // parts[0].entry.size)
    while True:
        taken = _first_rows(parts, rows)
        last = taken[-1]
        rows_left = len(last.message.block) - last.end
        seen = last.message.seen and last.message.seen - rows_left  # So that pieces tell their order too.
        payload = wire.encode(wire.Message(parcel_id, block.take(slice(rows)), seen))
        if len(payload) <= _LEEWAY * size or (fewer := _cut(block, rows * size // len(payload))) >= rows:
            break
        rows = fewer
    pieces = [
        Piece(each.entry.id, each.first, each.end if each.end < len(each.message.block) else None) for each in taken
    ]
    end = Place(last.entry.number, last.end) if rows_left else Place(last.entry.number + 1)
    return Parcel(parcel_id, span._replace(end=end), pieces, len(payload)), payload


def _cut(block: Block, rows: int) -> int:
    """At `rows` or near it. Rows that share a time stay together, or equal ones would be taken for repeats."""
    ends = np.append(np.flatnonzero(np.diff(block.time)) + 1, len(block))
    return int(ends[max(int(np.searchsorted(ends, rows, side="right")) - 1, 0)])


def _first_rows(parts: Sequence[_Part], rows: int) -> list[_Part]:
    taken = []
    for part in parts:
        if rows > 0:
            taken.append(part._replace(end=min(part.end, part.first + rows)))
        rows -= part.end - part.first
    return taken


class Tally:
    """Which rows of a message that went in pieces have their receipt."""

    def __init__(self) -> None:
        self._stored: dict[str, list[Piece]] = {}

    def completes(self, piece: Piece) -> bool:
        """Counts the piece, and says whether its whole message is now stored."""
        pieces = [*self._stored.pop(piece.message_id, []), piece]
        if _reach(pieces) is not None:
            self._stored[piece.message_id] = pieces
        return piece.message_id not in self._stored

    def first_rows(self) -> dict[str, int]:
        """How many of each unfinished message are stored, with no gap."""
        return {message_id: rows for message_id, pieces in self._stored.items() if (rows := _reach(pieces))}


def _reach(pieces: Sequence[Piece]) -> int | None:
    """The first row that none of them has. None if they have all."""
    reached = 0
    for each in sorted(pieces, key=lambda each: each.first):
        if each.first > reached:
            break
        if each.end is None:
            return None
        reached = max(reached, each.end)
    return reached
