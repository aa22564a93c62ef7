"""A test's marks as the journal tells them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from shm.journal import Event
from shm.language import Phrase

MARK = "mark"  # Subject: a test.
GUIDANCE = "guidance"  # Subject: a test. The answer changed; data has "answer", and "reason" by language.

MarkKind = Literal["placed", "reading", "inspected", "damage", "abort", "note", "crack", "dial", "retract"]
MARK_NAMES: dict[MarkKind, Phrase] = {
    "placed": Phrase("Load placed"),
    "reading": Phrase("Reading taken"),
    "inspected": Phrase("Inspected: no spalling, crushing or shear cracking"),
    "damage": Phrase("Inspected: spalling, crushing or shear cracking found"),
    "abort": Phrase("Test aborted"),
    "note": Phrase("Note"),
    "crack": Phrase("Crack width read by eye"),
    "dial": Phrase("Dial gauge read by eye"),
    "retract": Phrase("Mark retracted"),
}
# The marks that move a test on, or back. Their number is the `expected` of the next one.
STEPS: tuple[MarkKind, ...] = ("placed", "reading", "inspected", "damage", "abort", "retract")


@dataclass(frozen=True)
class Mark:
    number: int  # From 1, in the order of writing.
    kind: MarkKind
    time: int
    author: str
    note: str = ""
    load: float | None = None  # N in all, where the stage departs from the plan.
    name: str = ""  # Of a crack or a dial gauge.
    value: float | None = None  # Its reading, mm.
    retracts: int | None = None  # The number of a mark.
    is_retracted: bool = False


def marks_in(events: Iterable[Event], test_id: str) -> list[Mark]:
    """All of a test's marks in the order of writing, retracted ones too."""
    own = [event for event in events if event.kind == MARK and event.subject == test_id]
    numbers = {event.id: number for number, event in enumerate(own, 1)}
    retracted = {event.data.get("retracts") for event in own}
    return [
        Mark(
            *(numbers[event.id], event.data["mark"], event.time, event.author),
            **{key: event.data[key] for key in ("note", "load", "name", "value") if key in event.data},
            retracts=numbers.get(event.data.get("retracts", "")),
            is_retracted=event.id in retracted,
        )
        for event in own
    ]


def standing(marks: Iterable[Mark]) -> list[Mark]:
    """The marks that count, in time order."""
    return sorted((mark for mark in marks if not mark.is_retracted and mark.kind != "retract"), key=lambda m: m.time)


def count_steps(marks: Iterable[Mark]) -> int:
    return sum(mark.kind in STEPS for mark in marks)
