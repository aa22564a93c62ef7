"""Whether a test was the one that its protocol asks for. A condition that is not met says what is lacking."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from shm.analysis.load_tests.findings.gauges import describe_jump, jumps_under_load, out_of_range, unresponsive
from shm.analysis.load_tests.plan.planning import count_increments, unknown_load
from shm.analysis.load_tests.protocols import standards as protocols
from shm.analysis.load_tests.protocols.criteria import recovery_time
from shm.analysis.load_tests.protocols.cycles import cycles_in, pairs_in
from shm.analysis.load_tests.protocols.standards import HOUR, clause, protocol_of, required_load, span_of
from shm.analysis.load_tests.record.marks import standing
from shm.analysis.load_tests.record.record import Record
from shm.analysis.load_tests.record.stage_table import deflection
from shm.analysis.load_tests.results import Evaluation, Stage
from shm.analysis.load_tests.setup import judged_sensors
from shm.checks import Check
from shm.language import Phrase
from shm.times import SECOND

_AT_PEAK = 0.97  # Measured loads above this share of the greatest are the same load.


def procedure(record: Record, stages: Sequence[Stage], first_test: Evaluation | None) -> Iterator[Check]:
    """Load, increments and times."""
    test, protocol = record.test, protocol_of(record.test)
    yield from _load(record, stages)
    if protocol.increments > 1:
        count = count_increments([stage.load_kN or 0.0 for stage in stages])
        lack = Phrase(
            "The load goes on in {count} increments; {least} are required.", count=count, least=protocol.increments
        )
        yield _at_least(record, Phrase("Load increments"), "increments", count, protocol.increments, "", lack)
    if test.protocol == "ACI 437.2":
        count, least = len(pairs_in(cycles_in(stages))), len(test.cycles.levels)
        lack = Phrase("{count} pairs of cycles were completed; {least} are required.", count=count, least=least)
        yield _at_least(record, Phrase("Pairs of cycles"), "cycles", count, least, "", lack)
    if protocol.hold:
        held = _longest_hold(record, stages)
        lack = Phrase(
            "The peak load was held for {time}; {least} are required.",
            time=_duration(held),
            least=_duration(protocol.hold),
        )
        yield _at_least(record, Phrase("Hold at the peak load"), "hold", held / HOUR, protocol.hold / HOUR, "h", lack)
    # A cyclic test's residual may be read sooner: one that is already small enough only gets smaller.
    if protocol.recovery and test.protocol != "ACI 437.2":
        yield _recovery(record, recovery_time(record, stages), protocol.recovery)
    if protocol.combinations and len(stages) > 1:
        yield _zero(record, stages)
    if first_test:
        yield from _retest(record, stages, first_test)


def evidence(record: Record, stages: Sequence[Stage]) -> Iterator[Check]:
    """Sound readings at every stage, and an inspection."""
    for member, names in judged_sensors(record.project, record.test_id).items():
        if not names:
            lack = Phrase("{member} has no deflection sensor, so it cannot be judged.", member=member)
            check = _at_least(record, Phrase("Stages with a sound reading"), "readings", None, len(stages), "", lack)
            yield replace(check, subject=member)
        for name in names:
            yield _readings(record, stages, name)
    if record.test.criteria is None or record.test.criteria.inspection:
        since = _at_test_load(record, stages)
        count = sum(
            mark.kind == "inspected" and bool(since) and mark.time >= since[0].start for mark in standing(record.marks)
        )
        lack = Phrase("No inspection for spalling, crushing or shear cracking is recorded since the peak load was on.")
        yield _at_least(record, Phrase("Inspections"), "inspection", count, 1, "", lack)


def _lacking(check: Check, lack: str) -> Check:
    return check if check.status == "pass" else replace(check, doubt=lack)


def _at_least(
    record: Record, name: str, topic: str, found: float | None, least: float | None, unit: str, lack: str
) -> Check:
    return _lacking(Check(name, record.test_id, found, least, unit, clause(record.test, topic), at_least=True), lack)


def _load_tolerance(record: Record, required: float) -> float:
    """A load cell's noise must not fail a load that is just right."""
    return min(3 * record.traces[record.test.load].noise, 0.005 * required) if record.test.load else 0.0


def _load(record: Record, stages: Sequence[Stage]) -> Iterator[Check]:
    required, working = required_load(record.test)
    peak = max((stage.load_kN for stage in stages[1:] if stage.load_kN is not None), default=None)
    if peak and required and peak + _load_tolerance(record, required) >= required:
        peak = max(peak, required)
    check = Check(
        Phrase("Test load"), record.test_id, peak, required, "kN", clause(record.test, "load"), True, working=working
    )
    if not peak or (not record.test.load and any(leg.is_assumed for leg in record.legs)):
        yield replace(
            check, doubt=Phrase('No load is on record. It comes from "stages", a "load" sensor, or the marks.')
        )
    elif required is not None:
        lack = Phrase(
            "The load was {peak:.1f} kN, {share:.1%} of the required {required:.1f} kN.",
            **{"peak": peak, "share": min(peak / required, 0.999) if required else 1.0, "required": required},
        )
        yield _lacking(check, lack)
    elif protocol_of(record.test).combinations:
        yield replace(check, doubt=unknown_load())


def _at_test_load(record: Record, stages: Sequence[Stage]) -> list[Stage]:
    """The stages under the required load; in a test that never reached it, those under its peak."""
    required, peak = required_load(record.test)[0], max((stage.load_kN or 0.0 for stage in stages), default=0.0)
    least = peak * (_AT_PEAK if record.test.load else 1)
    if required and peak + (tolerance := _load_tolerance(record, required)) >= required * (1 - 1e-9):
        least = required - tolerance
    return [stage for stage in stages if stage.load_kN and stage.load_kN >= least * (1 - 1e-9)]


def _longest_hold(record: Record, stages: Sequence[Stage]) -> float:
    held = {stage.name for stage in _at_test_load(record, stages)}
    longest, start, last = 0, None, 0
    for stage in stages:
        if stage.name not in held:
            start = None
        elif start is None or not _stayed_on(record, stage, last):
            start = stage.start
        longest, last = max(longest, 0 if start is None else stage.time - start), stage.time
    return longest / SECOND


def _stayed_on(record: Record, stage: Stage, since: int) -> bool:
    if not record.test.load:
        return True
    return bool(
        (record.traces[record.test.load].between(since, stage.time).values > 0.9 * (stage.load_kN or 0.0)).all()
    )


def _recovery(record: Record, seconds: float | None, least: float) -> Check:
    lack, hours = Phrase("There is no reading with the load off."), None
    if seconds is not None:
        times = {"time": _duration(seconds), "least": _duration(least)}
        lack, hours = (
            Phrase("The residual was read {time} after unloading; {least} are required.", **times),
            seconds / HOUR,
        )
    return _at_least(record, Phrase("Recovery time"), "recovery", hours, least / HOUR, "h", lack)


def _zero(record: Record, stages: Sequence[Stage]) -> Check:
    first = _first_loaded(stages)
    loaded = first.start
    if all(leg.placed != loaded for leg in record.legs):
        # Without a mark, the load is known to be on only from the next row.
        rows = (trace.between(loaded + 1, first.time).time[:1] for trace in record.traces.values())
        loaded = min((int(time) for each in rows for time in each), default=first.time)
    wait, source = (loaded - stages[0].time) / SECOND, clause(record.test, "zero")
    check = Check(
        Phrase("Zero reading before loading"), record.test_id, wait / HOUR, protocols.ZERO_WITHIN / HOUR, "h", source
    )
    return _lacking(check, Phrase("The zero was read {time} before loading; 1 h is the most.", time=_duration(wait)))


def _duration(seconds: float) -> str:
    """Rounded down, so that what falls short looks short."""
    hours, minutes = divmod(int(seconds) // 60, 60)
    if not hours:
        return Phrase("{minutes} min", minutes=minutes) if minutes else Phrase("{seconds} s", seconds=int(seconds))
    return (
        Phrase("{hours} h {minutes} min", hours=hours, minutes=minutes) if minutes else Phrase("{hours} h", hours=hours)
    )


def _first_loaded(stages: Sequence[Stage]) -> Stage:
    return next((stage for stage in stages[1:] if stage.load_kN != 0), stages[-1])


def _retest(record: Record, stages: Sequence[Stage], first: Evaluation) -> Iterator[Check]:
    peak = max((stage.load_kN or 0.0 for stage in first.stages), default=0.0)
    loaded = [number for number, stage in enumerate(first.stages) if (stage.load_kN or 0.0) > 0.05 * peak]
    hours = None
    if loaded and loaded[-1] + 1 < len(first.stages) and stages:
        hours = (_first_loaded(stages).start - first.stages[loaded[-1] + 1].start) / SECOND / HOUR
    lack = Phrase("A retest may begin 72 h after the load of {test} came off, and no sooner.", test=first.test)
    yield _at_least(record, Phrase("Wait before the retest"), "wait", hours, protocols.RETEST_AFTER / HOUR, "h", lack)
    if record.test.protocol != "ACI 437.2":
        return
    for member, names in judged_sensors(record.project, first.test).items():
        peaks = [abs(each.peak_net or each.peak or 0.0) for each in map(first.sensors.__getitem__, names)]
        span = span_of(record.project, record.test, member)
        limit = span / protocols.RETEST_SPAN_SHARE if span else None
        check = Check(
            Phrase("Deflection in the first test"),
            member,
            max(peaks, default=None),
            limit,
            "mm",
            clause(record.test, "wait"),
        )
        yield _lacking(check, Phrase("A retest is allowed only if the first test stayed within span / 180."))


def _readings(record: Record, stages: Sequence[Stage], name: str) -> Check:
    missing = [stage for stage in stages if deflection(stage, name) is None]
    doubts = [
        *(Phrase("{sensor} has no sound reading at {stage}.", sensor=name, stage=stage.name) for stage in missing),
        *(out_of_range(record, name, stage.values[name]) for stage in stages),
        unresponsive(record, stages, name),
        # A gauge that slips back hides deflection.
        *(
            describe_jump(record, jump)
            for jump, is_outward in jumps_under_load(record, stages)
            if not is_outward and jump.sensor in record.project.measured_inputs(name)
        ),
    ]
    return Check(
        *(Phrase("Stages with a sound reading"), name, len(stages) - len(missing), len(stages), ""),
        *(clause(record.test, "readings"), True, next(filter(None, doubts), "")),
    )
