"""A test's readings made ready: counted from its zero, without disturbances, and divided into stages."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from shm.analysis.load_tests.record.course import Course, Leg, course_of
from shm.analysis.load_tests.record.disturbances import Jump, find_disturbances
from shm.analysis.load_tests.record.exclusions import RESTORATION, Exclusion, exclusions_in, is_excluded
from shm.analysis.load_tests.record.load_signal import legs_in
from shm.analysis.load_tests.record.marks import Mark, marks_in
from shm.analysis.load_tests.record.traces import Trace
from shm.analysis.load_tests.setup import sensors_of, support_shares
from shm.journal import Event
from shm.project.load_tests import LoadTest
from shm.project.project import Project
from shm.readings.block import Block
from shm.times import EARLIEST, LATEST


@dataclass(frozen=True, eq=False)
class Record:
    project: Project
    test_id: str
    marks: Sequence[Mark]
    course: Course
    legs: Sequence[Leg]  # The course's, or those of the load signal.
    is_from_load: bool
    period: tuple[int, int]  # From the zero.
    traces: Mapping[str, Trace]  # Of the test's sensors. Empty for one that has no zero.
    zeros: Mapping[str, float]  # What was subtracted.
    exclusions: Sequence[Exclusion]
    jumps: Sequence[Jump]  # Those that nobody has accepted by restoring them.
    is_load_reversed: bool

    @property
    def test(self) -> LoadTest:
        return self.project.tests[self.test_id]

    def reading(self, sensor_id: str, number: int) -> float | None:
        """At a stage that has been read."""
        trace = self.traces[sensor_id]
        if number == 0:
            return 0.0 if sensor_id in self.zeros else None
        return _reading(trace, self.legs, number)

    def net_trace(self, sensor_id: str) -> Trace:
        """Less the settlement of its supports."""
        trace = self.traces[sensor_id]
        values = trace.values
        for support, share in support_shares(self.project, self.test, sensor_id).items():
            if not len(settlement := self.traces[support]):
                return settlement
            values = values - share * np.interp(trace.time, settlement.time, settlement.values)
        return Trace(trace.time, values)


def needed_sensors(project: Project, test_id: str) -> list[str]:
    """The test's, and those that its formulas rest on."""
    own = sensors_of(project, test_id)
    return list(dict.fromkeys([*own, *(name for each in own for name in project.measured_inputs(each))]))


def finds_stages_in_load(test: LoadTest, course: Course) -> bool:
    return test.load is not None and len(course.legs) < 2


def make_record(
    project: Project, test_id: str, blocks: Sequence[Block], events: Sequence[Event], end: int, is_live: bool = False
) -> Record:
    """`blocks` hold `needed_sensors`, and reach a little beyond the test, which lasts until `end`."""
    test, marks = project.tests[test_id], marks_in(events, test_id)
    course = course_of(test, marks)
    traces = {name: Trace(*block.valid(name)) for block in blocks for name in block.values}
    is_reversed = test.load is not None and _goes_negative(traces[test.load], course.legs)
    if test.load and is_reversed:
        traces[test.load] = Trace(traces[test.load].time, -traces[test.load].values)
    exclusions, jumps = _exclusions(project, test, traces, course.legs, events)
    sound = {name: _without(project, name, traces[name], exclusions) for name in sensors_of(project, test_id)}
    legs, is_from_load = list(course.legs), not is_live and finds_stages_in_load(test, course)
    if test.load and is_from_load:
        legs = legs_in(sound[test.load].between(EARLIEST, end), legs[0].read if legs else None)
    zeros = {name: zero for name, trace in sound.items() if legs and (zero := _reading(trace, legs, 0)) is not None}
    if is_live and not legs:
        zeros = {name: trace.level() for name, trace in sound.items() if len(trace)}
    start = legs[0].read or 0 if legs else end
    return Record(
        *(project, test_id, marks, course, legs, is_from_load, (start, max(start, end))),
        traces={
            name: Trace(trace.time, trace.values - zeros[name]) if name in zeros else trace.take(slice(0))
            for name, trace in sound.items()
        },
        zeros=zeros,
        exclusions=[
            replace(each, extreme=each.extreme - zeros.get(each.sensor, 0.0)) if each.extreme is not None else each
            for each in exclusions
            if each.sensor in traces and each.end >= start and each.start <= end
        ],
        jumps=[jump for jump in jumps if start < jump.time <= end and jump.sensor in sound],
        is_load_reversed=is_reversed,
    )


def _reading(trace: Trace, legs: Sequence[Leg], number: int) -> float | None:
    leg = legs[number]
    assert leg.read is not None
    following = legs[number + 1].placed or legs[number + 1].read if number + 1 < len(legs) else None
    until = LATEST if following is None else leg.read + (following - leg.read) // 2 - 1
    return trace.reading(leg.read, min(max(leg.after + 1, leg.placed or EARLIEST), leg.read), max(until, leg.read))


def _from_start(trace: Trace, legs: Sequence[Leg]) -> Trace:
    """Roughly zeroed, so that "further out" has a meaning."""
    if not len(trace):
        return trace
    before = trace.between(EARLIEST, legs[0].read or 0).values[-5:] if legs else trace.values[:0]
    return Trace(trace.time, trace.values - np.median(before if len(before) else trace.values[:3]))


def _goes_negative(load: Trace, legs: Sequence[Leg]) -> bool:
    """A load cell in compression often counts downwards."""
    if len(load) < 2:
        return False
    low, high = np.percentile(_from_start(load, legs).values, [2, 98])
    return bool(-low > 2 * abs(high) and -low > 20 * load.noise and -load.values.min() > load.values.max())


def _exclusions(
    project: Project, test: LoadTest, traces: Mapping[str, Trace], legs: Sequence[Leg], events: Sequence[Event]
) -> tuple[list[Exclusion], list[Jump]]:
    by_people = exclusions_in(events)
    measured = {
        name: _without(project, name, trace, by_people)
        for name, trace in traces.items()
        if name not in project.formulas or name == test.load
    }
    zeroed = {name: _from_start(trace, legs) for name, trace in measured.items()}
    kinds = {name: project.sensors[name].kind for name in measured}
    found, jumps = find_disturbances(zeroed, kinds, test.load, legs)
    offsets = {name: float(trace.values[0] - zeroed[name].values[0]) for name, trace in measured.items() if len(trace)}
    found = [replace(each, extreme=(each.extreme or 0.0) + offsets[each.sensor]) for each in found]
    restored = [event for event in events if event.kind == RESTORATION]
    jumps = [
        jump
        for jump in jumps
        if not any(
            each.subject == jump.sensor and each.data["start"] <= jump.time <= each.data["end"] for each in restored
        )
    ]
    return exclusions_in(events, found), jumps


def _without(project: Project, sensor_id: str, trace: Trace, exclusions: Sequence[Exclusion]) -> Trace:
    excluded = is_excluded(exclusions, [sensor_id, *project.measured_inputs(sensor_id)], trace.time)
    return trace.take(~excluded) if excluded.any() else trace
