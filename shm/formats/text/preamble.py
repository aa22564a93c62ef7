"""What the lines above a table say: the make of the file, its start, and the interval of its rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo

from shm.formats.recording import Notes, quoted, setting
from shm.formats.text.cells import to_number
from shm.formats.text.grid_rows import Row
from shm.formats.times.stamps import find_form, parse_stamps, to_texts
from shm.formats.times.timeline import instant_of
from shm.formats.times.zones import zone_in
from shm.language import Phrase
from shm.project.reading import DateOrder
from shm.times import SECOND, iso
from shm.units import conversion


@dataclass(frozen=True)
class Make:
    name: str
    signature: str = ""
    names_line: re.Pattern[str] | None = None
    is_logger: bool = True  # A program wrote it, so it has no thousands marks.


TOA5 = Make("Campbell TOA5", r"TOA5\b", re.compile("(?P<before>TOA5)"))
CATMAN = Make("catman ASCII", "HBM_CATMAN_DATAFILE", re.compile("(?P<before>MAXLINES)"))
LVM = Make("LabVIEW LVM", "LabVIEW Measurement", re.compile("X_Value"))
MTS = Make("MTS 793", r"MTS793\|")
PLAIN = Make("delimited text", is_logger=False)

_START = re.compile(
    r"\W*(?:t0|seit|since|(?:\w+ )?(?:start(?:ed)?|begin|mulai|trigger)[\w /&]{0,14}?|startzeit"
    r"|test date (?:&|and) time|(?:測定|試験)?(?:開始)?日時|開始時刻)"
    r"\s*(?:[:=]\s*|\s+|$)(?=\d|$)(.*)",
    re.I,
)
_DATE = re.compile(
    r"\W*(?:test |hari ?[/,] ?)?(?:date|datum|tanggal|tgl\.?)"
    r"(?: uji| pengujian| of test)?\s*(?:[:=]|$)(.*)",
    re.I,
)
_CLOCK = re.compile(r"\W*(?:start |test )?(?:time|zeit|uhrzeit|jam|waktu|pukul)(?: mulai)?\s*(?:[:=]|$)(.*)", re.I)
_INTERVAL = re.compile(
    r"\W*(?:dt|delta_x|(?:sampl\w+ )?interval|sampling period)\s*(?:[(\[](\w+)[)\]])?\s*(?:[:=]|$)(.*)", re.I
)
_RATE = re.compile(
    r"\W*(?:sampl\w+ (?:rate|freq\w*\.?)|サンプリング周波数)\s*(?:[(\[](k?hz)[)\]])?\s*(?:[:=]|$)(.*)", re.I
)
_ZONE = re.compile(
    r"\W*(?:\w+ )?(?:time[ _]?zone|tz|zona waktu|zeitzone|utc[ _]offset)(?: ?\([^()]*\))?\s*(?:[:=]|$)(.*)", re.I
)
_AMOUNT = re.compile(r"([\d.,]+(?:e[-+]?\d+)?) ?([^\W\d]*)", re.I)


def find_make(lines: Sequence[str]) -> Make:
    for make in (TOA5, CATMAN, LVM, MTS):
        if any(re.match(make.signature, line.lstrip('" \t')) for line in lines[:5]):
            return make
    return PLAIN


class Preamble:
    def __init__(self, make: Make, rows: list[Row], order: DateOrder | None, zone: tzinfo, notes: Notes) -> None:
        self.make, self._rows, self._order, self._notes = make, rows, order, notes
        stated = [" ".join(cells) for _, cells in self._stated(_ZONE)]
        self.zone = (zone_in(stated[0], notes, must_be_one=True) if stated else None) or zone
        if make is MTS and rows and not order:
            self._order = "month-first" if "|ENU|" in "|".join(rows[0].cells) else "day-first"

    def start(self) -> int | None:
        """The instant from which elapsed time counts."""
        if self.make is MTS:
            return self._mts_start()
        for _, cells in self._stated(_START):
            for text in (" ".join(cells[:2]), cells[0]):
                if (form := find_form(text)) and form.has_date and form.has_clock:
                    return self.instant(text)
        # LVM dates the file first and then its readings.
        dates, clocks = (
            [cells[0] for _, cells in self._stated(label) if find_form(cells[0])] for label in (_DATE, _CLOCK)
        )
        return self.instant(f"{dates[-1]} {clocks[-1]}") if dates and clocks else None

    def day(self, first_stamp: str = "") -> int | None:
        """Midnight on the wall of the day on which a table with only times of day begins."""
        for _, cells in [*self._stated(_DATE), *self._stated(_START), ("", [first_stamp])]:
            text = cells[0] if find_form(cells[0]) else " ".join(cells[:2])
            if (form := find_form(text)) and form.has_date and (wall := self._wall(text)):
                return wall[0] - wall[0] % (86400 * SECOND)
        return None

    def interval(self) -> float | None:
        """In seconds."""
        for pattern in (_INTERVAL, _RATE):
            for unit, cells in self._stated(pattern)[:1]:
                if not (match := _AMOUNT.fullmatch(cells[0])) or not (number := to_number(match[1], None)):
                    continue
                unit = match[2] or unit or ("s" if self.make is LVM else cells[1] if len(cells) > 1 else "")
                if pattern is _RATE and unit.lower() in ("hz", "khz"):
                    return 1 / (number * 1000 if unit.lower() == "khz" else number)
                if pattern is _INTERVAL and (scale := conversion(unit, "s")):
                    return number * scale[0]
        return None

    def cells_of(self, label: str) -> list[str]:
        """The last row that begins with `label`."""
        return next((row.cells for row in reversed(self._rows) if row.cells[0] == label), [])

    def instant(self, text: str) -> int | None:
        wall = self._wall(text)
        return None if wall is None else wall[0] if wall[1] else instant_of(wall[0], self.zone)

    def _stated(self, label: re.Pattern[str]) -> list[tuple[str, list[str]]]:
        """For each row with that label: the unit in the label, and what follows it."""
        found = []
        for row in self._rows:
            first, *others = [cell for cell in row.cells[:8] if cell.strip(":=")] or [""]
            if match := label.fullmatch(first[:200]):
                *unit, rest = match.groups(default="")
                if cells := [cell.lstrip(":= ") for cell in (rest.strip(), *others) if cell]:
                    found.append(("".join(unit), cells))
        return found

    def _wall(self, text: str) -> tuple[int, bool] | None:
        form = find_form(text)
        if not form or not form.has_date:
            return None
        orders: list[DateOrder] = ["day-first"] if form.words.get("mark") == "." else ["day-first", "month-first"]
        readings = [parse_stamps(to_texts([text]), order) for order in ([self._order] if self._order else orders)]
        walls = {int(stamps.time[0]) for stamps in readings if stamps.is_valid[0]}
        if len(walls) > 1:
            self._notes.add(
                Phrase(
                    "The start, {text}, can be read day first or month first, so it is not used. Set {setting}.",
                    text=quoted(text),
                    setting=setting("date_order", "day-first", "month-first"),
                )
            )
        elif walls and form.is_open and not self._order and not re.search(r"\d{4}", text):
            self._notes.add(
                Phrase(
                    "The start, {text}, has a short year, and was read as {iso}. If that is wrong, set {setting}.",
                    text=quoted(text),
                    iso=iso(min(walls), UTC)[:10],
                    setting=setting("date_order", "year-first"),
                )
            )
        return (walls.pop(), form.has_zone) if len(walls) == 1 else None

    def _mts_start(self) -> int | None:
        """A block's title gives the running time and the date on which it was written."""
        for row in self._rows:
            cells = [cell for cell in row.cells if cell]
            if len(cells) >= 4 and (scale := conversion(cells[-2], "s")):
                running, written = to_number(cells[-3], None), self.instant(cells[-1])
                if running is not None and written is not None and abs(running * scale[0]) < 1e9:
                    return written - round(running * scale[0]) * SECOND
        return None
