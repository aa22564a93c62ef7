"""One answer for the crew: continue, hold or stop."""

import math
from collections.abc import Iterator

from shm.analysis.load_tests.findings.distress import next_value, reasons_to_stop
from shm.analysis.load_tests.findings.gauges import beyond_prediction
from shm.analysis.load_tests.findings.holding import hold_left, problem_of, reasons_to_hold, set_aside
from shm.analysis.load_tests.plan.stop_limits import already_exceeded
from shm.analysis.load_tests.record.marks import MarkKind, count_steps, standing
from shm.analysis.load_tests.results import Answer, Guidance, LiveSensor, Phase
from shm.analysis.load_tests.situation import Situation
from shm.language import Phrase


def guide(now: Situation) -> Guidance:
    """Stop outranks hold, and hold outranks continue."""
    record, phase = now.record, _phase(now)
    next_mark, instruction = _next_step(now)
    watched = set(now.structural) - set_aside(now)
    is_settled = all(now.is_settled(name) for name in watched)
    answer: Answer
    if stops := list(dict.fromkeys(reasons_to_stop(now))):
        answer, reason = "stop", stops[0]
        next_mark, instruction = _after_a_stop(now) or (next_mark, instruction)
    elif next_mark is None:
        answer, reason = "hold", Phrase("The test is finished.")
    elif wait := next(reasons_to_hold(now), None):
        answer, reason = "hold", wait
    elif is_settled:
        answer, reason = "continue", Phrase("The readings are fresh and settled, and no stop criterion is met.")
    else:
        answer, reason = "continue", Phrase("The readings are moving. If nobody is changing the load, stop.")
    return Guidance(
        *(record.test_id, now.now, answer, reason, phase, count_steps(record.marks), instruction, next_mark),
        stage=now.stages[-1].name if now.stages else "",
        stage_number=max(len(now.stages) - 1, 0),
        load_kN=now.load,
        next_load_kN=now.next_load,
        hold_left=hold_left(now),
        is_settled=is_settled and all(now.values[name] is not None for name in watched),
        sensors={name: _live(now, name) for name in record.traces},
        warnings=(*stops[1:], *_warnings(now), *now.plan.warnings),
    )


def _warnings(now: Situation) -> Iterator[str]:
    record, read = now.record, now.stages[:-1] if now.is_open else now.stages
    if highest := max(read, key=lambda stage: stage.load_kN or 0.0, default=None):
        load = highest.load_kN or 0.0
        near = [each for each in now.plan.stages if math.isclose(each.load_kN, load, rel_tol=0.03)]
        yield from beyond_prediction(record, highest, near[0].predicted if near else {})
    if old := already_exceeded(record.project, record.test_id):
        yield Phrase(
            "Beyond the allowable since before the test: {sensors}. That alarm stands, but does not stop the test.",
            sensors=", ".join(old),
        )
    for name in dict.fromkeys(each.sensor for each in record.exclusions):
        yield Phrase("Some readings of {sensor} are left out: see the exclusions.", sensor=name)


def _live(now: Situation, name: str) -> LiveSensor:
    sensor, value, limit = now.record.project.sensors[name], now.values[name], now.plan.stop_limits.get(name)
    return LiveSensor(
        sensor.value_unit,
        value,
        cumulative=None if value is None or sensor.existing is None else sensor.existing + value,
        limit=limit.value if limit else None,
        forecast=next_value(now, name),
        is_settled=value is not None and now.is_settled(name),
        problem=problem_of(now, name),
    )


def _phase(now: Situation) -> Phase:
    course = now.record.course
    if course.aborted:
        return "aborted"
    if not course.legs:
        return "not-started"
    if course.is_over:
        return "finished"
    loads = [stage.load_kN or 0.0 for stage in now.stages]
    if len(loads) > 1 and course.legs[-1].load == 0 and course.next_load is None:
        return "recovery"
    if len(loads) > 1 and loads[-1] < 0.98 * loads[-2]:
        return "unloading"
    return "peak" if now.plan.peak_load_kN and loads[-1] >= 0.98 * now.plan.peak_load_kN else "loading"


def _next_step(now: Situation) -> tuple[MarkKind | None, str]:
    course = now.record.course
    if not course.legs:
        return (None, "") if course.aborted else ("reading", Phrase("With no load on, take the zero reading."))
    if now.is_open:
        return "reading", Phrase("When the hold is over and the readings have settled, take the reading.")
    if course.is_over or (course.aborted and course.next_load is None):
        peak = max(now.stages, key=lambda stage: stage.load_kN or 0.0)
        seen = any(
            mark.kind in ("inspected", "damage") and mark.time >= peak.start for mark in standing(now.record.marks)
        )
        return (
            (None, "")
            if seen
            else ("inspected", Phrase("Inspect for spalling, crushing and shear cracks, and record it."))
        )
    if course.next_load is None:
        return "placed", Phrase("The plan has no next stage. Change the load, and mark it as placed with its amount.")
    return "placed", _change_of_load(now, course.next_load)


def _change_of_load(now: Situation, target: float) -> str:
    on = now.record.legs[-1].load or 0.0
    (change, unit), (total, _) = (now.record.test.amount_of(load * 1e3) for load in (abs(target - on), target))
    if math.isclose(target, on):
        return Phrase("Leave the load as it is, and mark the next stage as placed.")
    if target == 0:
        return Phrase("Take all the load off, and mark that as placed.")
    name = {"bags": Phrase("bags"), "mm": Phrase("mm of water")}.get(unit, unit)
    amounts = {"change": round(change, 2), "total": round(total, 2), "unit": name}
    if target > on:
        return Phrase("Put on {change:g} {unit}, making {total:g}, and mark that as placed.", **amounts)
    return Phrase("Take off {change:g} {unit}, leaving {total:g}, and mark that as placed.", **amounts)


def _after_a_stop(now: Situation) -> tuple[MarkKind, str] | None:
    """None where the next step is already on the way down."""
    course = now.record.course
    if course.aborted:
        is_loaded = bool(course.legs) and course.legs[-1].load != 0
        is_due = is_loaded and now.is_open
        return ("reading", Phrase("Take a last reading, and then take all the load off.")) if is_due else None
    if _phase(now) in ("unloading", "recovery", "finished") and not now.is_adding_load:
        return None
    return "abort", Phrase("Add no load. Clear everyone from under the structure, abort the test and unload.")
