"""What sources without a clock of their own need: when to ask, how to date the answers, and when to complain."""

import time
from collections import Counter

import numpy as np

from shm import times
from shm.language import Phrase
from shm.readings.block import Times

_CLOCK_WAS_SET = 2 * times.SECOND
_COMPLAIN_AGAIN_SECONDS = 30.0


class Schedule:
    """Due at once, and then at every interval. Turns that were missed are not made up for."""

    def __init__(self, interval: float) -> None:
        self._interval, self._next = interval, time.monotonic()

    def is_due(self) -> bool:
        late = time.monotonic() - self._next
        if late >= 0:
            self._next += (late // self._interval + 1) * self._interval
        return late >= 0


class Complaints:
    """A fault that comes with every row is told at once, and then twice a minute with a count."""

    def __init__(self) -> None:
        self._due: list[str] = []
        self._quiet_until: dict[str, float] = {}
        self._untold: Counter[str] = Counter()

    def add(self, kind: str, message: str) -> None:
        if time.monotonic() < self._quiet_until.get(kind, 0.0):
            self._untold[kind] += 1
            return
        self._quiet_until[kind] = time.monotonic() + _COMPLAIN_AGAIN_SECONDS
        untold = self._untold.pop(kind, 0)
        self._due.append(
            Phrase("{message} ({count} more like it.)", message=message, count=untold) if untold else message
        )

    def take(self) -> tuple[str, ...]:
        due, self._due = tuple(self._due), []
        return due


class ArrivalClock:
    def __init__(self, complaints: Complaints) -> None:
        self._complaints = complaints
        self._looked = times.now()

    def date(self, rows: int) -> Times:
        """Distinct instants for the rows that came since the last call, spread evenly up to now."""
        now = times.now()
        if now < self._looked - _CLOCK_WAS_SET:
            seconds = (self._looked - now) / times.SECOND
            self._complaints.add(
                "clock", Phrase("This computer's clock went back {seconds:.0f} s. Readings follow it.", seconds=seconds)
            )
            self._looked = now
        step = max((now - self._looked) // max(rows, 1), 1)
        instants = self._looked + step * np.arange(1, rows + 1, dtype=np.int64)
        self._looked += step * max(rows, 1)
        return instants
