"""The stages that a test's marks tell of, and where that leaves its plan."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from shm.analysis.load_tests.plan.schedule import planned_loads
from shm.analysis.load_tests.record.marks import Mark, standing
from shm.project.load_tests import LoadTest
from shm.times import EARLIEST

_NEARLY = 0.75  # A stage that makes this share of the planned change stands for the planned one.


@dataclass(frozen=True)
class Leg:
    """A stage before its values are known. The first is the zero."""

    load: float | None  # kN.
    after: int  # The reading before.
    placed: int | None = None
    read: int | None = None
    planned: int | None = None  # Its place among the planned loads.
    is_assumed: bool = False  # Neither the project's stages nor a mark state its load.


@dataclass(frozen=True)
class Course:
    legs: tuple[Leg, ...]
    next_load: float | None  # None when the plan has no more.
    aborted: Mark | None

    @property
    def is_over(self) -> bool:
        """Whether the load is off, and that has been read."""
        if len(self.legs) < 2 or self.next_load is not None:
            return False
        return self.legs[-1].read is not None and self.legs[-1].load == 0


def course_of(test: LoadTest, marks: Sequence[Mark]) -> Course:
    plan, legs = planned_loads(test), list[Leg]()
    aborted: Mark | None = None
    for mark in standing(marks):
        if mark.kind == "abort":
            aborted = aborted or mark
        elif mark.kind == "reading" and not legs:
            legs.append(Leg(0.0, EARLIEST, read=mark.time, planned=-1))
        elif mark.kind in ("placed", "reading") and legs:
            open_leg = legs.pop() if legs[-1].read is None else None
            if open_leg is None or mark.load is not None:
                leg = _next_leg(plan, legs, mark.load, aborted is not None)
                is_assumed = mark.load is None and not test.stages and bool(leg.load)
                open_leg = replace(leg, placed=open_leg.placed if open_leg else None, is_assumed=is_assumed)
            time = mark.time
            legs.append(replace(open_leg, placed=time) if mark.kind == "placed" else replace(open_leg, read=time))
    if aborted:
        return Course(tuple(legs), 0.0 if legs and legs[-1].load != 0 else None, aborted)
    following = _following(legs)
    return Course(tuple(legs), plan[following] if following < len(plan) else None, None)


def _following(legs: Sequence[Leg]) -> int:
    return max((leg.planned for leg in legs if leg.planned is not None), default=-1) + 1


def _next_leg(plan: list[float], legs: Sequence[Leg], stated: float | None, is_aborted: bool) -> Leg:
    last, following = legs[-1], _following(legs)
    assert last.read is not None
    if stated is not None:
        place = None if is_aborted else _place_in_plan(plan, following, last.load or 0.0, stated / 1e3)
        return Leg(stated / 1e3, last.read, planned=place)
    if is_aborted:
        return Leg(0.0, last.read)
    if following < len(plan):
        return Leg(plan[following], last.read, planned=following)
    return Leg(last.load if plan else None, last.read)


def _place_in_plan(plan: list[float], following: int, before: float, load: float) -> int | None:
    """The last planned stage that a departure from the plan has dealt with. None for a part of one, or a repeat."""
    if following >= len(plan):
        return None
    if math.isclose(load, before):
        return following if math.isclose(plan[following], load) else None
    if load < before <= plan[following]:
        # Unloading ahead of the plan: what is left is the final way down.
        return max((n for n, each in enumerate(plan) if each >= load and each > 0), default=len(plan) - 1) + (
            load == 0 and plan[-1] == 0
        )
    place, direction = None, math.copysign(1, load - before)
    for number in range(following, len(plan)):
        change = (plan[number] - before) * direction
        if change <= 0 or (load - before) * direction < _NEARLY * change:
            break
        place, before = number, plan[number]
    return place
