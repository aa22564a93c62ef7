"""Where a logger's stored rows stand in its history.

Every row is stored under the time that its logger gave it, on a *track*. The logger's own track takes all rows while
its clock can be believed. After a leap of the clock they go onto a new track, so that they meet no others. The journal
cuts each track into *stretches*, and says by how much each is shifted, and whether it counts.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

from shm import journal
from shm.journal import Event
from shm.times import EARLIEST, LATEST

Standing = Literal["believed", "doubtful", "withdrawn"]  # Doubtful: placed by shm, and confirmed by nobody.


class Stretch(NamedTuple):
    track: str
    first: int = EARLIEST  # By the logger's clock.
    last: int = LATEST
    shift: int = 0
    standing: Standing = "believed"

    @property
    def start(self) -> int:
        return self.first + self.shift

    @property
    def end(self) -> int:
        return self.last + self.shift

    @property
    def is_after_leap(self) -> bool:
        return "/leap-" in self.track

    @property
    def is_as_dated(self) -> bool:
        return not self.is_after_leap and not self.shift and self.standing == "believed"

    @property
    def is_open(self) -> bool:
        """Whether the logger's clock is still the one that leapt."""
        return self.is_after_leap and self.last == LATEST

    def within(self, start: int, end: int) -> "Stretch | None":
        """The part that shows in this period."""
        first, last = max(self.first, start - self.shift), min(self.last, end - self.shift)
        return self._replace(first=first, last=last) if first <= last else None


def logger_of(track: str) -> str:
    return track.partition("/")[0]  # A logger's id has no slash.


def leap_track(logger: str, name: str) -> str:
    return f"{logger}/leap-{name}"


def own_track(logger: str, layer: int) -> str:
    """A layer above the first takes believed rows whose place below has been shifted or withdrawn."""
    return f"{logger}/{layer}" if layer else logger


def replaced(stretches: Iterable[Stretch], new: Stretch) -> Iterator[Stretch]:
    """The stretches with `new` in the place of whatever it covers."""
    for old in stretches:
        if old.track != new.track:
            yield old
            continue
        if old.first < new.first:
            yield old._replace(last=min(old.last, new.first - 1))
        if old.last > new.last:
            yield old._replace(first=max(old.first, new.last + 1))
    yield new


def placed_zeros(events: Iterable[Event]) -> list[Event]:
    """The zeros, each where the row that it was taken from stands now."""
    kept: list[Event] = []
    for event in events:
        if event.kind == journal.ZERO:
            kept.append(event)
        elif event.kind == journal.PLACEMENT and (moved := event.data)["by"]:
            for index, zero in enumerate(kept):
                if zero.subject in moved["sensors"] and moved["start"] <= zero.time <= moved["end"]:
                    kept[index] = replace(zero, time=zero.time + moved["by"])
    return kept


class Placement:
    """Each logger's stretches, as the journal's events give them. An event has all stretches of the tracks it names."""

    def __init__(self) -> None:
        self._tracks: dict[str, dict[str, list[Stretch]]] = {}

    def take(self, event: Event) -> None:
        tracks = self._tracks.setdefault(event.subject, {event.subject: [Stretch(event.subject)]})
        for track, stretches in event.data["tracks"].items():
            tracks[track] = [Stretch(track, *stretch) for stretch in stretches]

    def only(self, logger: str, stretches: Iterable[Stretch]) -> "Placement":
        """A copy, for reading, in which the logger has no other stretches."""
        copy = Placement()
        copy._tracks = self._tracks | {logger: {logger: list(stretches)}}
        return copy

    def of(self, logger: str) -> list[Stretch]:
        if logger not in self._tracks:
            return [Stretch(logger)]
        return [stretch for stretches in self._tracks[logger].values() for stretch in stretches]
