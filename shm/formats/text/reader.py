"""Reads a table of text piece by piece, for a finished file and for one that is still growing."""

import re
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, tzinfo
from typing import Any, BinaryIO

import numpy as np

from shm.formats import lvm
from shm.formats.recording import Channel, NoTableError, Notes, quoted
from shm.formats.text.cells import Markers, split
from shm.formats.text.clean_rows import CleanReader
from shm.formats.text.doubts import DecimalPoll, settle_date_order
from shm.formats.text.layout import find_layout
from shm.formats.text.lines import CHUNK_BYTES, detect_encoding, join_broken_cells
from shm.formats.text.preamble import LVM
from shm.formats.text.printed import find_printed
from shm.formats.text.rows import SUMMARY, Columns, RowReader, Section
from shm.formats.times.row_times import Clock, RowTimes
from shm.formats.times.stamps import Texts, has_open_dates
from shm.formats.times.timeline import Timeline
from shm.project.reading import DecimalMark, ReadSettings
from shm.readings.block import Block, Mask, Values, concatenate, merge
from shm.times import from_datetime, now, to_datetime

HEAD_BYTES = 1 << 18
_FEW_LINES = 16
_PIECES = 8
_ARRAY_MARKER = -6999  # Of the loggers that write day and hhmm. Anywhere else it may be a strain.
_SUMMARY_CELL = re.compile(rf"(?im)^\W*(?:{SUMMARY.pattern})\b".encode())


@dataclass
class Cursor:
    """Where a reader stands. A reader that is given it goes on as this one would."""

    offset: int = 0
    line: int = 1
    decimal: DecimalMark | None = None
    section: Section = field(default_factory=Section)
    clock: Clock = field(default_factory=Clock)
    segment: dict[str, str] = field(default_factory=dict)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, saved: Mapping[str, Any]) -> "Cursor":
        keys = deepcopy(dict(saved))
        keys["clock"]["timeline"] = Timeline(**keys["clock"]["timeline"])
        keys["clock"]["others"] = {column: Timeline(**other) for column, other in keys["clock"]["others"].items()}
        keys["clock"], keys["section"] = Clock(**keys["clock"]), Section(**keys["section"])
        return cls(**keys)


class TextReader:
    def __init__(
        self,
        file: BinaryIO,
        settings: ReadSettings,
        zone: tzinfo,
        notes: Notes,
        cursor: Cursor | None = None,
        is_growing: bool = False,
        layout_notes: Notes | None = None,
        inherited: Sequence[str] = (),
    ) -> None:
        self._settings, self._zone, self._notes, self._is_growing = settings, zone, notes, is_growing
        file.seek(0)
        self.encoding = detect_encoding(file.read(HEAD_BYTES), settings.encoding, layout_notes or notes)
        head = self._head(file)
        if printed := find_printed(head, self.encoding):
            self.encoding = replace(self.encoding, rewrite=printed.rewrite)
            head = printed.with_heading(head)
        layout = find_layout(head, self.encoding, settings, zone, layout_notes or notes, inherited)
        self.layout = replace(layout, first_line=layout.first_line - 1) if printed else layout
        self.units = {channel.name: channel.unit for channel in self.layout.channels.values()}
        has_arrays = any(part.role == "hhmm" for part in layout.timing.parts)
        self._markers = Markers([*settings.no_reading, *[_ARRAY_MARKER] * has_arrays])
        self.seek(cursor or Cursor())
        self._clean = CleanReader(self.layout, self._rows.number_columns, self._rows.text_columns, self._markers.words)

    def seek(self, cursor: Cursor) -> None:
        cursor.offset = max(cursor.offset, self.encoding.first_byte)
        cursor.decimal = self._settings.decimal or cursor.decimal
        cursor.clock.date_order = self._settings.date_order or cursor.clock.date_order
        self.cursor = cursor
        self._rows = RowReader(self.layout, self._markers, cursor.section, self._notes)
        self._times = RowTimes(self.layout, cursor.clock, self._notes)

    def _head(self, file: BinaryIO) -> bytes:
        head = self.encoding.read_lines(file, self.encoding.first_byte, HEAD_BYTES)
        if head.text.count(b"\n") < 100:  # A short file, or a very wide one.
            head = self.encoding.read_lines(file, self.encoding.first_byte, 4 * CHUNK_BYTES)
            if not self._is_growing and not self.encoding.read_lines(file, head.end).text:
                head = replace(head, text=head.text + self.encoding.read_rest(file, head.end).text)
        if not head.text.strip():
            raise NoTableError("It is empty.")
        return head.text

    def read(self, file: BinaryIO, most_bytes: int = CHUNK_BYTES) -> Block | None:
        """The next whole lines, which may hold no row; None if there are none."""
        chunk = self.encoding.read_lines(file, self.cursor.offset, most_bytes)
        if chunk.end == self.cursor.offset:
            return None
        block = self._parse(file, chunk.text)
        self.cursor.offset = chunk.end
        return block

    def next_line(self, file: BinaryIO) -> bytes:
        """As much of it as is there."""
        return self.encoding.read_rest(file, self.cursor.offset).text

    def read_last_line(self, file: BinaryIO) -> Block:
        """The line that has no line end. The reader stays before it, and will read it again once it is ended."""
        before = deepcopy(self.cursor)
        try:
            return self._parse(file, self.next_line(file))
        finally:
            self.seek(before)

    def is_last_line_whole(self, file: BinaryIO) -> bool | None:
        """Whether the line without a line end ends as the lines before it do; None if they differ among themselves."""
        since = max(self.encoding.first_byte, self.cursor.offset - HEAD_BYTES // 8)
        before = self.encoding.read_lines(file, since, HEAD_BYTES).text.split(b"\n")[1:-1]
        rows = before[-min(20, max(1, self.cursor.line - self.layout.first_line)) :]
        endings = {self._ending(line) for line in rows if line.strip()}
        if len(endings) != 1 or len(rows) < 3:
            return None
        usual, last = endings.pop(), self._ending(self.next_line(file))
        # A whole number gives no sign of its end.
        return (True if usual[1] else None) if last == usual else False if last < usual else None

    def _ending(self, line: bytes) -> tuple[int, int]:
        """The number of cells, and of the characters after the last cell's decimal mark."""
        cells = split(self.encoding.decode(line), self.layout.separator) or [""]
        return len(cells), len("".join(re.findall(r"[.,].*", cells[-1]))) if cells[-1] else 1

    def _parse(self, file: BinaryIO, text: bytes) -> Block:
        first, count = self.cursor.line, text.count(b"\n")
        skipped = min(max(0, self.layout.first_line - first), count)
        text = text.split(b"\n", skipped)[-1] if skipped else text
        self._settle_decimal(file, text)
        blocks = []
        pieces = lvm.segments(text, self.layout) if self.layout.make is LVM else [(text, True)]
        line = first + skipped
        for piece, is_data in pieces:
            lines = count - skipped if piece is text else piece.count(b"\n")
            if is_data:
                blocks += [self._block(file, columns) for columns in self._columns(piece, line, lines)]
            else:
                lvm.read_header(self._lines(piece), self.layout, self.cursor.segment, self.cursor.clock, self._zone)
            line += lines
        self.cursor.line = first + count
        return concatenate([block for block in blocks if len(block)])

    def _lines(self, text: bytes) -> list[str]:
        return [self.encoding.decode(line) for line in text.split(b"\n")[:-1]]

    def _columns(self, text: bytes, first_line: int, count: int, is_joined: bool = False) -> Iterator[Columns]:
        """Quickly where the lines are clean; around those that are not, in ever smaller pieces."""
        if not count:
            return
        columns = (
            self._clean.read(text, first_line, count, self.cursor.decimal) if self.cursor.section.is_plain else None
        )
        if columns and self._has_only_readings(columns, text):
            yield columns
            return
        text = text if is_joined else join_broken_cells(text)
        if count <= _FEW_LINES:
            yield self._rows.read(self._lines(text), first_line, self.cursor.decimal)
            return
        lines = text.split(b"\n")[:-1]
        size = max(_FEW_LINES, -(-count // _PIECES))
        for first in range(0, count, size):
            piece = lines[first : first + size]
            yield from self._columns(b"\n".join(piece) + b"\n", first_line + first, len(piece), is_joined=True)

    def _has_only_readings(self, columns: Columns, text: bytes) -> bool:
        """Whether no row might be an empty one, a note or a total."""
        layout = self.layout
        if layout.timing.parts and not layout.other_clocks:
            column = layout.timing.parts[-1].column
            if column in columns.texts:
                return bool((columns.texts[column] != b"").all())
            return not np.isnan(columns.numbers[column]).any()
        is_empty = np.logical_and.reduce([np.isnan(numbers) for numbers in columns.numbers.values()])
        may_have_labels = min(layout.channels) > 0 and layout.make is not LVM
        return not is_empty.any() and not (may_have_labels and _SUMMARY_CELL.search(text))

    def _block(self, file: BinaryIO, columns: Columns) -> Block:
        if not len(columns.lines):
            return Block.empty()
        self._settle_date_order(file, columns)
        stated = self._times.stated(columns)
        channels, blocks, is_used = dict(self.layout.channels), [], stated.is_valid
        for part, timed in self.layout.other_clocks.items():
            time, is_valid = self._times.of_other_clock(part, columns)
            blocks.append(Block(time, self._values(columns, {c: channels.pop(c) for c in timed}, is_valid), self.units))
            is_used = is_used | is_valid
        self._report_undated(~is_used, columns)
        time = self._times.instants(stated, columns.lines) if stated.is_valid.any() else stated.time[:0]
        block = Block(time, self._values(columns, channels, stated.is_valid), self.units)
        return merge([block, *blocks]) if blocks else block

    def _values(self, columns: Columns, channels: dict[int, Channel], rows: Mask) -> dict[str, Values]:
        matrix = self._markers.blank(np.array([columns.numbers[column] for column in channels], ndmin=2))
        matrix = matrix if rows.all() or not channels else np.ascontiguousarray(matrix[:, rows])
        return {channel.name: values for channel, values in zip(channels.values(), matrix, strict=False)}

    def _report_undated(self, is_undated: Mask, columns: Columns) -> None:
        def message(row: int) -> str:
            written = " ".join(texts[row].decode("latin-1") for texts in columns.texts.values()).strip()
            ending = f": {quoted(written)}" if written else "."
            return f"Line {columns.lines[row]} is left out, as it has no time that can be read{ending}"

        rows = np.flatnonzero(is_undated).tolist()
        self._notes.add_many(map(message, rows), len(rows), "lines left out")

    def _whole_table(self, file: BinaryIO) -> Iterator[bytes]:
        skipped, end = self.layout.first_line - 1, self.encoding.first_byte
        for chunk in self.encoding.chunks(file):
            *passed, text = chunk.text.split(b"\n", skipped)
            skipped, end = skipped - len(passed), chunk.end
            yield text
        if not self._is_growing:
            yield self.encoding.read_rest(file, end).text

    def _settle_decimal(self, file: BinaryIO, text: bytes) -> None:
        if self.cursor.decimal or not _may_hold_marks(text, self.layout.separator):
            return
        poll = DecimalPoll(self.layout, self._rows.number_columns)
        poll.count(map(self.encoding.decode, text.split(b"\n")))
        if not poll.proven and poll.is_needed:
            for piece in self._whole_table(file):
                poll.count(map(self.encoding.decode, piece.split(b"\n")))
                if poll.proven:
                    break
        self.cursor.decimal = poll.proven or (poll.assume(self._notes) if poll.is_needed else None)

    def _settle_date_order(self, file: BinaryIO, columns: Columns) -> None:
        clock, parts = self.cursor.clock, self.layout.timing.parts
        if (
            clock.date_order
            or not parts
            or parts[0].role != "date"
            or not has_open_dates(columns.texts[parts[0].column])
        ):
            return
        today = from_datetime(to_datetime(now(), self._zone).replace(tzinfo=None), UTC) if self._is_growing else None
        clock.date_order = settle_date_order(self._all_dates(file), today, self._notes)

    def _all_dates(self, file: BinaryIO) -> Iterator[Texts]:
        """With their times of day, where those have a column of their own."""
        wanted = self._rows.text_columns
        quick = CleanReader(self.layout, [], wanted, frozenset())
        for text in self._whole_table(file):
            columns = quick.read(text, 1, text.count(b"\n"), None) if text else None
            columns = columns or RowReader(self.layout, self._markers, Section(), Notes()).read(
                self._lines(text), 1, None
            )
            dates = columns.texts[wanted[0]]
            yield np.strings.add(np.strings.add(dates, b" "), columns.texts[wanted[1]]) if len(wanted) > 1 else dates


def _may_hold_marks(text: bytes, separator: str) -> bool:
    return b"." in text or (b'"' if separator == "," else b",") in text
