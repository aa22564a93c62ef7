"""The reasons to change nothing: data that cannot be trusted, and waits that are not over."""

from collections.abc import Iterator

from shm.analysis.load_tests.findings.gauges import describe_jump, jumps_under_load, out_of_range, unresponsive
from shm.analysis.load_tests.plan.planning import curing_warnings
from shm.analysis.load_tests.plan.schedule import planned_holds
from shm.analysis.load_tests.protocols.standards import ZERO_WITHIN, protocol_of
from shm.analysis.load_tests.setup import judged_sensors
from shm.analysis.load_tests.situation import Situation
from shm.language import Phrase
from shm.times import SECOND

_FROZEN_ROWS = 30


def set_aside(now: Situation) -> set[str]:
    """The sensors that a person has excluded for the present. The test goes on without them, if it can."""
    record = now.record
    out = {each.sensor for each in record.exclusions if each.author and each.start <= now.now <= each.end}
    return {name for name in record.traces if out & {name, *record.project.measured_inputs(name)}}


def problem_of(now: Situation, sensor_id: str) -> str:
    """Why a sensor cannot be trusted just now, or nothing."""
    record, trace = now.record, now.record.traces[sensor_id]
    inputs = (sensor_id, *record.project.measured_inputs(sensor_id))
    if sensor_id in set_aside(now):
        return Phrase("{sensor} is excluded.", sensor=sensor_id)
    if fault := next((now.watch.faults[name] for name in inputs if name in now.watch.faults), ""):
        return fault
    if now.stages and sensor_id not in record.zeros:
        return Phrase(
            "{sensor} had no reading at the zero. Mend it and read the zero again, or exclude it.", sensor=sensor_id
        )
    if now.values[sensor_id] is None:
        return Phrase("{sensor} has no fresh reading. Check the logger and its cable.", sensor=sensor_id)
    if any(each.sensor in inputs and now.now - each.end < now.window(sensor_id) for each in record.exclusions):
        return Phrase("{sensor} has just been disturbed. Let it come to rest.", sensor=sensor_id)
    recent = trace.between(now.now - max(now.window(sensor_id), 5 * SECOND), now.now).values
    # A reading that always flickered and now stands still is a logger repeating its last value.
    if len(recent) >= _FROZEN_ROWS and recent.min() == recent.max() and _was_noisy(now, sensor_id):
        return Phrase("{sensor} is frozen at one value. Check the gauge.", sensor=sensor_id)
    is_watched = sensor_id in now.judged or (sensor_id in now.structural and sensor_id in now.plan.stop_limits)
    is_loaded = is_watched and (not now.is_open or hold_left(now) == 0)
    return out_of_range(record, sensor_id, float(trace.values[-1])) or (
        unresponsive(record, now.stages, sensor_id) if is_loaded else ""
    )


def reasons_to_hold(now: Situation) -> Iterator[str]:
    record, aside = now.record, set_aside(now)
    needed = [
        name for name in record.traces if name not in aside and record.project.sensors[name].kind != "temperature"
    ]
    yield from filter(None, (problem_of(now, name) for name in needed))
    if record.test.load in aside:
        yield problem_of(now, str(record.test.load))
    for member, names in judged_sensors(record.project, record.test_id).items():
        if not set(names) - aside and (record.test.protocol != "to-failure" or not needed):
            yield Phrase("No deflection sensor is watching {member}.", member=member)
    if record.test.protocol != "to-failure":
        yield from (
            describe_jump(record, jump) for jump, _ in jumps_under_load(record, now.stages) if jump.sensor in needed
        )
    if len(record.legs) < 2:
        yield from _before_loading(now)
    elif now.load is None:
        yield Phrase("The load of this stage is not known. Give it with the mark.")
    if (left := hold_left(now)) > 0:
        yield (
            Phrase("Hold the load: {time} to go.", time=_clock(left))
            if now.load
            else Phrase("Wait: {time} to go.", time=_clock(left))
        )
    for name in unsettled(now):
        yield Phrase("{sensor} has not settled yet.", sensor=name)


def unsettled(now: Situation) -> list[str]:
    """After a reading, movement is the next load going on, unless it never stopped or a load sensor denies it."""
    names = [name for name in now.structural if name not in set_aside(now) and not now.is_settled(name)]
    if now.is_open or not now.stages or now.is_load_steady:
        return names
    return [name for name in names if not now.is_settled(name, now.stages[-1].time)]


def hold_left(now: Situation) -> float:
    """Seconds. A hold counts from when its load was reached, even through an early reading."""
    legs, test = now.record.legs, now.record.test
    if len(legs) < 2:
        return 0.0
    leg, first = legs[-1], len(legs) - 1
    while first > 1 and leg.load is not None and legs[first - 1].load == leg.load:
        first -= 1
    holds = planned_holds(test, [stage.load_kN for stage in now.plan.stages])
    planned = [each.planned for each in legs[first:] if each.planned is not None]
    hold = holds[planned[-1]] if planned else test.holds.stage
    if now.record.course.aborted:
        hold = test.holds.stage if leg.load == 0 else 0.0
    ends = now.stages[first].start + hold * SECOND
    if now.is_open:
        ends = max(ends, now.stages[-1].start + min(hold, test.holds.stage) * SECOND)
    return max((ends - now.now) / SECOND, 0.0)


def _before_loading(now: Situation) -> Iterator[str]:
    record = now.record
    yield from curing_warnings(record.project, record.test, now.now)
    if now.stages and protocol_of(record.test).combinations and now.now - now.stages[0].time > ZERO_WITHIN * SECOND:
        yield Phrase("The zero is more than 1 h old. Retract it, and read it again.")


def _was_noisy(now: Situation, sensor_id: str) -> bool:
    """Whether it changed from row to row while the structure was at rest, before the zero."""
    rest = now.record.traces[sensor_id].between(now.record.period[0] - 60 * SECOND, now.record.period[0]).values
    return len(rest) > 5 and float((rest[1:] != rest[:-1]).mean()) > 0.5


def _clock(seconds: float) -> str:
    whole = int(seconds + 0.999)
    return f"{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}"
