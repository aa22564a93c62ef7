"""Settles from the whole file what one cell leaves open: the decimal mark, and the order of day and month."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import UTC

import numpy as np

from shm.errors import InputError
from shm.formats.recording import DateOrderError, Notes, quoted, setting
from shm.formats.text.cells import EXACT, decimal_mark_of, reads_two_ways, split, split_number
from shm.formats.text.layout import Layout
from shm.formats.times.stamps import Texts, find_form, parse_stamps
from shm.language import Phrase
from shm.project.reading import DateOrder, DecimalMark
from shm.times import DAY, HOUR, iso

_ENOUGH_PROOFS = 50
_ORDERS: tuple[DateOrder, ...] = ("day-first", "month-first", "year-first")


class DecimalPoll:
    """Counts the numbers that prove a decimal mark, and keeps the first that needs one."""

    def __init__(self, layout: Layout, columns: list[int]) -> None:
        self._layout, self._columns = layout, columns
        self._votes: Counter[DecimalMark] = Counter()
        self._whole: set[int] = set()
        self._open: dict[int, str] = {}

    def count(self, lines: Iterable[str]) -> None:
        for line in lines:
            cells = split(line, self._layout.separator)
            if len(cells) < self._layout.least_cells:
                continue
            for column in self._columns:
                if column < len(cells) and not cells[column].endswith(EXACT) and (parts := split_number(cells[column])):
                    self._count_number(parts[0], column)
            if self._votes.total() >= _ENOUGH_PROOFS:
                return

    def _count_number(self, digits: str, column: int) -> None:
        if mark := decimal_mark_of(digits):
            self._votes[mark] += 1
        elif not reads_two_ways(digits):
            self._whole.add(column)
        elif self._layout.make.is_logger or (self._layout.separator == "," and "." in digits):
            self._votes["point" if "." in digits else "comma"] += 1
        elif column not in self._layout.own_marks:
            self._open.setdefault(column, digits)

    @property
    def proven(self) -> DecimalMark | None:
        """A slip of the finger does not outvote the rest, but two habits in one file prove neither."""
        if not self._votes:
            return None
        mark, votes = self._votes.most_common(1)[0]
        return mark if votes >= 0.8 * self._votes.total() else None

    @property
    def is_needed(self) -> bool:
        return bool(self._open)

    def assume(self, notes: Notes) -> DecimalMark:
        """For when the whole file proves nothing."""
        digits = next((digits for digits in self._open.values() if "," in digits), next(iter(self._open.values())))
        mend = setting("decimal", "point", "comma")
        is_fixed_format = "." in digits and not self._whole & self._open.keys() and not self._votes["comma"]
        if is_fixed_format and self._layout.separator != ";":
            notes.add(
                Phrase(
                    "The point in numbers like {digits} was read as a decimal point. If it is not, set {mend}.",
                    digits=digits,
                    mend=mend,
                )
            )
            return "point"
        as_decimal, as_thousands = digits.replace(",", "."), re.sub("[.,]", "", digits)
        raise InputError(
            Phrase(
                '"{digits}" can mean {as_decimal:g} or {as_thousands}, and nothing in the file tells which. '
                "Say which is the decimal mark: set {mend}.",
                digits=digits,
                as_decimal=float(as_decimal),
                as_thousands=as_thousands,
                mend=mend,
            )
        )


def settle_date_order(batches: Iterable[Texts], today: int | None, notes: Notes) -> DateOrder:
    """`batches` are all the dates of the file. `today` is the time on the wall, if the file is still being written."""
    faults: Counter[DateOrder] = Counter()
    spans: dict[DateOrder, list[int]] = {}
    longest_steps: Counter[DateOrder] = Counter()
    example = ""
    for texts in batches:
        example = example or next(
            (text for raw in texts if (form := find_form(text := raw.decode("latin-1"))) and form.is_open), ""
        )
        for order in _ORDERS:
            stamps = parse_stamps(texts, order)
            faults[order] += int((~stamps.is_valid).sum())
            if len(time := stamps.time[stamps.is_valid]):
                first, last = spans.get(order, [int(time[0])] * 2)
                longest_steps[order] = max(longest_steps[order], int(np.abs(np.diff(time, prepend=last)).max()))
                spans[order] = [first, int(time[-1])]
        if sum(faults[order] < min(faults.values()) + _ENOUGH_PROOFS for order in _ORDERS[:2]) == 1 and _has_long_year(
            example
        ):
            break
    orders = [order for order in _possible_orders(example) if order in spans]
    orders = [order for order in orders if faults[order] == min(faults[other] for other in orders)] or ["day-first"]
    if len(orders) > 1 and today is not None:
        orders = [order for order in orders if abs(spans[order][1] - today) < 2 * DAY] or orders
    if len(orders) > 1:
        # Readings that run on through midnight did not pause for a month, or a year, at just that moment.
        orders = [order for order in orders if longest_steps[order] <= 6 * HOUR] or orders
    if len(orders) > 1 and "year-first" in orders:
        is_daily = all(longest_steps[order] > 300 * DAY > longest_steps["year-first"] for order in orders[:-1])
        orders = ["year-first"] if is_daily else orders[:-1]
    mend = setting("date_order", *(_ORDERS[:2] if _has_long_year(example) else _ORDERS))
    if len(orders) > 1 and spans[orders[0]] != spans[orders[1]]:
        raise DateOrderError(
            Phrase(
                "The date {example} can be read day first or month first, and nothing in the file tells which. "
                "Set {mend}.",
                example=quoted(example),
                mend=mend,
            )
        )
    if not _has_long_year(example) and orders[0] in spans:
        own = parse_stamps(np.array([example.encode("latin-1")]), orders[0])
        day = iso(int(own.time[0]) if own.is_valid[0] else spans[orders[0]][0], UTC)[:10]
        notes.add(
            Phrase(
                "The date {example} has a short year, and was read as {day}. If that is wrong, set {mend}.",
                example=quoted(example),
                day=day,
                mend=mend,
            )
        )
    return orders[0]


def _has_long_year(date: str) -> bool:
    return bool(re.search(r"\d[-/.]\d{4}", date))


def _possible_orders(date: str) -> list[DateOrder]:
    """Nobody writes the month first with points."""
    is_dotted = bool(re.match(r"\D*\d+\.", date))
    impossible = {"month-first": is_dotted, "year-first": _has_long_year(date)}
    return [order for order in _ORDERS if not impossible.get(order)]
