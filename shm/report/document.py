"""What a report says, apart from how it looks. Texts are phrases or users' own words, and never markup."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from typing import TYPE_CHECKING, Self
from zoneinfo import ZoneInfo

from shm import times
from shm.checks import Status, Step
from shm.language import Language, Numeric, Phrase
from shm.project.project import Project
from shm.report.printing import in_print, zone_name

if TYPE_CHECKING:  # It brings matplotlib, which pages that only show a table do not need.
    from shm.report.canvas import Canvas


SIMULATED = Phrase("SIMULATED DATA: these readings are made up or replayed, and say nothing about a real structure.")


@dataclass(frozen=True)
class Instant:
    time: int


@dataclass(frozen=True)
class Outcome:
    """Words in the colour of a status."""

    status: Status
    text: str


class Code(str):
    """Shown in a typewriter face, on one line."""


class Shown(float):
    """A number that a page shows as `text`, such as a reading to its gauge's precision. A workbook keeps it whole."""

    text: str

    def __new__(cls, value: float, text: str) -> Self:
        shown = super().__new__(cls, value)
        shown.text = text
        return shown


Cell = str | float | int | Instant | Outcome | None


@dataclass(frozen=True)
class Column:
    heading: str
    unit: str = ""
    decimals: int | None = None  # A workbook keeps every digit.
    digits: int = 5  # Significant ones at most, without `decimals`.
    is_wide: bool = False  # It takes what room is left, for prose.
    is_detail: bool = False  # On a page it stands in small print, under the first wide column.
    is_workbook_only: bool = False


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    when_empty: str = ""  # Without this, a table with no rows is left out.
    keys: int = 0  # If given, a wide table is cut into several that each repeat this many first columns.
    is_workbook_only: bool = False
    is_page_only: bool = False  # An extract, of what the workbook has in full.


@dataclass(frozen=True)
class Figure:
    caption: str
    draw: Callable[["Canvas"], None]
    height: float = 75.0  # mm.


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Notes:
    lines: Sequence[str]
    title: str = ""
    is_numbered: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Photograph:
    jpeg: bytes
    caption: str


@dataclass(frozen=True)
class Photographs:
    photographs: Sequence[Photograph]


@dataclass(frozen=True)
class Signatures:
    """The place to sign. What follows it starts a page."""


@dataclass(frozen=True)
class Appendix:
    """It starts a page, and the headings after it have letters."""


@dataclass(frozen=True)
class Verdict:
    outcome: Outcome
    reasons: Sequence[str]
    is_neutral: bool = False  # A finding that is neither good nor bad, and has no colour of a status.


Part = Heading | Paragraph | Table | Figure | Photographs | Notes | Verdict | Signatures | Appendix


@dataclass(frozen=True)
class Document:
    title: str
    subject: str
    language: Language
    project: Project  # Its letterhead, its time zone, and the names of its parts.
    logo: bytes | None  # A PNG.
    facts: Sequence[tuple[str, str]]
    parts: Sequence[Part]
    is_simulated: bool
    made: int = field(default_factory=times.now)

    @property
    def zone(self) -> ZoneInfo:
        return self.project.zone

    @property
    def particulars(self) -> list[tuple[str, str]]:
        """The facts, after those of the letterhead."""
        letterhead = self.project.report
        stated = [
            (Phrase("Report number"), letterhead.number),
            (Phrase("Client"), letterhead.client),
            (Phrase("Location"), letterhead.location),
            (Phrase("Engineer"), letterhead.engineer),
        ]
        return [(name, value) for name, value in (*stated, *self.facts) if value]

    def say(self, text: str) -> str:
        """In the report's language, and without the characters that no format can hold."""
        words = in_print(text, self.language, self.project)
        return "".join(each if each.isprintable() or each == "\n" else " " for each in words)

    @property
    def imprint(self) -> str:
        return Phrase(
            "Made {time} by shm {version}. Times are in {zone}.",
            time=times.wall_clock(self.made, self.zone),
            version=version("shm"),
            zone=zone_name(self.zone, self.made),
        )


def formula_of(step: Step) -> str:
    return step.formula if isinstance(step.formula, Phrase) else Numeric(step.formula)


def number_text(value: float, decimals: int | None, digits: int = 5) -> str:
    if not math.isfinite(value):
        return "–"
    if decimals is None:
        digits = min(digits, 5 if abs(value) >= 10 else 4 if abs(value) >= 1 else 3)
        text = f"{value:.0f}" if 10**digits - 1 <= abs(value) < 1e9 else f"{value:.{digits}g}"
    else:
        text = f"{value:.{decimals}f}" if abs(value) < 1e9 else f"{value:.5g}"
    return Numeric(text.removeprefix("-") if float(text) == 0 else text)


def cell_number(cell: float, column: Column) -> str:
    if isinstance(cell, Shown):
        return cell.text
    return number_text(cell, 0 if isinstance(cell, int) else column.decimals, column.digits)
