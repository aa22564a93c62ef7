"""The reasons to stop. Each holds whatever else is wrong with the data: a doubt never hides a stop."""

from collections.abc import Iterator

import numpy as np

from shm.analysis.load_tests.findings.gauges import describe_jump, jumps_under_load, resolution
from shm.analysis.load_tests.plan.forecast import backbone, forecast, predicted_backbone, softening
from shm.analysis.load_tests.plan.stop_limits import CRACK_GROWTH, NEW_CRACK
from shm.analysis.load_tests.protocols.cycles import cycles_in, deviation_from_linearity, pairs_in, permanency_ratio
from shm.analysis.load_tests.protocols.standards import GREATEST_DEVIATION, GREATEST_PERMANENCY_RATIO
from shm.analysis.load_tests.record.marks import standing
from shm.analysis.load_tests.situation import Situation
from shm.language import Phrase
from shm.times import MINUTE, SECOND, wall_clock

_LEAST_TANGENT = 0.5  # Of the first stiffness.
_OVERLOAD = 1.1  # Of the planned peak.
_SETTLES_WITHIN = 10 * MINUTE  # Or five holds, if they are longer.


def reasons_to_stop(now: Situation) -> Iterator[str]:
    """The weightiest first."""
    record = now.record
    if any(mark.kind == "damage" for mark in standing(record.marks)):
        yield Phrase("Spalling, crushing or shear cracking was found.")
    yield from _limits_reached(now)
    yield from now.watch.alarms
    if record.test.protocol != "to-failure":
        yield from (
            describe_jump(record, jump) for jump, is_outward in jumps_under_load(record, now.stages) if is_outward
        )
        yield from _cracks(now)
        yield from _running_away(now)
        yield from _unexplained(now)
        yield from _overload(now)
        yield from _non_linearity(now)
        yield from _cycles(now)
    if record.course.aborted:
        yield Phrase(
            "The test was aborted at {time}.", time=wall_clock(record.course.aborted.time, record.project.zone)
        )
    if now.is_adding_load:
        yield from _limits_ahead(now)


def next_value(now: Situation, sensor_id: str) -> float | None:
    if now.next_load is None or now.record.project.sensors[sensor_id].kind == "temperature":
        return None
    return forecast(now.stages, sensor_id, now.next_load, resolution(now.record, sensor_id))


def _limits_reached(now: Situation) -> Iterator[str]:
    """Unfiltered, and for the rest of the test. Only a disturbance that is over, or an exclusion, is let off."""
    record = now.record
    for name, limit in now.plan.stop_limits.items():
        trace = record.traces[name].between(*record.period)
        if not now.stages or not len(trace) or (worst := float(np.abs(trace.values).max())) < limit.value:
            continue
        reason = Phrase(
            "{sensor} has reached {value:.4g} {unit}; its stop limit is {limit:.4g} {unit} ({basis}).",
            **{"sensor": name, "value": worst, "limit": limit.value, "basis": limit.basis},
            unit=record.project.sensors[name].value_unit,
        )
        crossing = int(np.argmax(np.abs(trace.values) >= limit.value))
        is_sudden = crossing and abs(trace.values[crossing - 1]) < 0.8 * limit.value and trace.interval <= 10 * SECOND
        yield (
            Phrase("{reason} It came as a jump: a failure, or a knock to the gauge.", reason=reason)
            if is_sudden
            else reason
        )


def _limits_ahead(now: Situation) -> Iterator[str]:
    is_model_sound = _is_model_sound(now)
    planned = next((stage for stage in now.plan.stages if stage.load_kN == now.next_load), None)
    for name, limit in now.plan.stop_limits.items():
        value = next_value(now, name)
        if value is None and name == now.record.test.load:
            value = now.next_load
        elif value is None and is_model_sound and planned and name in planned.predicted:
            value = planned.predicted[name].value
        if value is not None and abs(value) >= limit.value:
            yield Phrase(
                "The next stage would take {sensor} to {value:.4g} {unit}; its stop limit is {limit:.4g} {unit}.",
                **{"sensor": name, "value": abs(value), "limit": limit.value},
                unit=now.record.project.sensors[name].value_unit,
            )
    capacity = now.plan.capacity_kN
    if is_model_sound and capacity is not None and (now.next_load or 0.0) >= capacity:
        yield Phrase("The next stage passes the computed capacity of {capacity:.1f} kN.", capacity=capacity)


def _is_model_sound(now: Situation) -> bool:
    """A model can stop a test unless its supports are a guess, or the member has proved far stiffer than it can be."""
    record = now.record
    members = [record.project.members[name] for name in record.test.members]
    if record.test.protocol == "to-failure":
        return False
    if any(each.kind == "beam" and "supports" not in each.model_fields_set for each in members):
        return False
    compared = [
        abs(value) >= min(abs(each.low), abs(each.high)) / 2
        for stage, planned in ((s, p) for s in now.stages[1:] for p in now.plan.stages if s.load_kN)
        if abs((stage.load_kN or 0.0) - planned.load_kN) <= 0.05 * planned.load_kN
        for name in now.judged
        if (each := planned.predicted.get(name)) and (value := stage.values[name]) is not None
    ]
    return not compared or any(compared)


def _cracks(now: Situation) -> Iterator[str]:
    """A crack that was read before any load went on is an old one."""
    legs = now.record.legs
    loaded = (legs[1].placed or legs[0].read or 0) if len(legs) > 1 else now.now
    old: dict[str, float] = {}
    for mark in standing(now.record.marks):
        if mark.kind != "crack" or mark.value is None:
            continue
        if mark.time <= loaded:
            old[mark.name] = mark.value
        elif mark.name in old and (growth := mark.value - old[mark.name]) >= CRACK_GROWTH - 1e-9:
            yield Phrase(
                "Crack {name} has widened by {growth:.2f} mm; 0.3 mm is the limit.", name=mark.name, growth=growth
            )
        elif mark.name not in old and mark.value >= NEW_CRACK:
            yield Phrase(
                "The new crack {name} is {width:.2f} mm wide; 0.5 mm is the limit.", name=mark.name, width=mark.value
            )


def _running_away(now: Situation) -> Iterator[str]:
    """Sound creep slows down. Movement under a steady load that does not is how a failure begins."""
    if not now.load or now.is_load_steady is False or not (now.is_open or now.is_load_steady):
        return
    start = now.stages[-1].start
    patience = max(_SETTLES_WITHIN, int(5 * now.record.test.holds.stage * SECOND))
    for name in now.structural:
        if (value := now.values[name]) is None:
            continue
        end, window, least = int(now.record.traces[name].time[-1]), now.window(name), now.tolerance(name)
        # The second, over the whole hold, must stand out from the warmth of a day.
        spans = [(window, least), *([((end - start) // 4, max(least, 0.05 * abs(value)))] * now.is_open)]
        for span, noticeable in spans:
            levels = [now.level_at(name, end - count * span) for count in (3, 2, 1, 0)]
            if span < window or end - 3 * span < start or None in levels:
                continue
            moves = np.diff(np.abs(np.array(levels, float)))
            is_overdue = span == window and end - start > patience
            is_moving = moves[-1] > noticeable and (moves > max(noticeable / 4, resolution(now.record, name))).all()
            if is_moving and (moves[-1] >= 0.9 * moves[:-1].max() or is_overdue):
                yield Phrase("{sensor} keeps moving under a steady load, and is not settling.", sensor=name)


def _unexplained(now: Situation) -> Iterator[str]:
    """Between a reading and the next mark the load may be going on. That explains only so much."""
    if now.is_open or len(now.stages) < 2:
        return
    for name in now.judged:
        value, last = now.values[name], now.stages[-1].values[name]
        load = now.values[now.record.test.load] if now.record.test.load else now.next_load
        if value is None or last is None or load is None or not any(stage.load_kN for stage in now.stages):
            continue
        least = resolution(now.record, name)
        if (due := forecast(now.stages, name, load, least)) is None:
            continue
        if abs(value) - abs(last) > 2 * max(abs(due) - abs(last), 0.0) + max(0.1 * abs(last), 10 * least):
            yield Phrase("{sensor} has moved further since the last reading than the load explains.", sensor=name)


def _overload(now: Situation) -> Iterator[str]:
    load, peak = now.values.get(now.record.test.load or ""), now.plan.peak_load_kN
    if now.stages and load and peak and load > _OVERLOAD * peak:
        yield Phrase("The load is {load:.1f} kN, well above the planned peak of {peak:.1f} kN.", load=load, peak=peak)


def _non_linearity(now: Situation) -> Iterator[str]:
    """At any stage so far, beyond the softening that the design model predicts from cracking."""
    for name in now.judged:
        points, least = backbone(now.stages, name, net=True), resolution(now.record, name)
        for count in range(3, len(points) + 1):
            so_far = points[:count]
            # A first stage is often soft while things bed in, and a small one is mostly noise.
            clear = [number for number, each in enumerate(so_far[:-1]) if each.value > 10 * least]
            if not clear:
                continue
            reference = max(clear, key=lambda number: points[number].load / points[number].value)
            secant, tangent = softening(so_far, reference)
            if predicted := predicted_backbone(now.plan, name, so_far):
                due_secant, due_tangent = softening(predicted, reference)
                secant, tangent = secant / min(due_secant, 1.0), tangent / min(due_tangent, 1.0)
            is_clear = so_far[-1].value - so_far[-2].value > 10 * least
            if secant < 1 - GREATEST_DEVIATION or (is_clear and tangent < _LEAST_TANGENT):
                yield Phrase(
                    "{sensor} is clearly non-linear: at {load:.1f} kN the stiffness is down to {share:.0%}.",
                    **{"sensor": name, "load": so_far[-1].load, "share": min(softening(so_far, reference))},
                )
                break


def _cycles(now: Situation) -> Iterator[str]:
    read = now.stages[:-1] if now.is_open else now.stages
    cycles = cycles_in(read) if now.record.test.protocol == "ACI 437.2" else []
    for name in now.judged:
        least = resolution(now.record, name)
        if not cycles or abs(cycles[0].peak.values[name] or 0.0) < 10 * least:
            continue
        deviations = [deviation_from_linearity(each, cycles[0], name) or 0.0 for each in cycles]
        # The last cycle is over only when its load is down to where it began.
        pairs = [pair for pair in pairs_in(cycles) if pair[1] is not cycles[-1] or now.is_adding_load]
        ratios = [permanency_ratio(*pair, name, least / 2) or 0.0 for pair in pairs]
        if max(deviations) > GREATEST_DEVIATION or max(ratios, default=0.0) > GREATEST_PERMANENCY_RATIO:
            yield Phrase("At {sensor}, the cycles so far do not meet the acceptance of ACI 437.2.", sensor=name)
