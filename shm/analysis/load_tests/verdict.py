"""From a test's record to its verdict."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from shm.analysis import lab
from shm.analysis.load_tests.allowables import allowable_checks
from shm.analysis.load_tests.findings.gauges import beyond_prediction, describe_jump, jumps_under_load
from shm.analysis.load_tests.findings.procedure import evidence, procedure
from shm.analysis.load_tests.plan.expectations import capacity_of, expected_at, rig_of
from shm.analysis.load_tests.plan.planning import curing_warnings
from shm.analysis.load_tests.plan.stop_limits import already_exceeded
from shm.analysis.load_tests.protocols.criteria import Requirement, requirements
from shm.analysis.load_tests.protocols.standards import clause, protocol_of, required_load
from shm.analysis.load_tests.record.marks import standing
from shm.analysis.load_tests.record.record import Record
from shm.analysis.load_tests.record.stage_table import series_of, stage_table, summaries
from shm.analysis.load_tests.record.traces import Trace
from shm.analysis.load_tests.results import Evaluation, Stage
from shm.checks import Check, Status
from shm.language import Phrase
from shm.readings.block import Block, Times, Values
from shm.times import SECOND, wall_clock


def evaluate(record: Record, first_test: Evaluation | None = None) -> Evaluation:
    """`first_test` is the one that this repeats."""
    project, test, stages = record.project, record.test, stage_table(record)
    expected = expected_at(project, record.test_id, [stage.load_kN for stage in stages])
    stages = [replace(stage, predicted=each) for stage, each in zip(stages, expected, strict=True)]
    sensors, capacity = summaries(record, stages), capacity_of(project, test)
    limits = tuple(allowable_checks(project, sensors, warnings=test.protocol != "to-failure"))
    loads = [leg.load for leg in record.legs[1:] if leg.load is not None]
    result = Evaluation(
        *(record.test_id, test.protocol, "inconclusive", ()),
        warnings=tuple(dict.fromkeys(_warnings(record, stages, limits))),
        period=record.period if stages else None,
        stages_from="load" if record.is_from_load else "marks",
        required_load_kN=required_load(test)[0],
        peak_load_kN=sensors[test.load].peak if test.load else max(loads, default=None),
        predicted_peak_load_kN=capacity.peak / 1e3 if capacity else None,
        stages=tuple(stages),
        sensors=sensors,
        limits=limits,
        exclusions=tuple(record.exclusions),
        marks=tuple(record.marks),
        series=series_of(record, stages),
        is_simulated=project.is_simulated,
    )
    if not stages:
        lack = Phrase("The load sensor has no readings.") if test.load else Phrase("The test has no zero reading yet.")
        return replace(result, reasons=(lack,))
    if test.protocol == "to-failure":
        reason = Phrase("A test to failure has no acceptance criteria. Its result is the peak load and the curve.")
        return replace(result, reasons=(reason,), lab=_laboratory(record, stages))
    wanted = [*_damage(record), *requirements(record, stages, sensors)]
    steps, proof = list(procedure(record, stages, first_test)), list(evidence(record, stages))
    verdict, reasons = _verdict(record, wanted, steps, proof)
    criteria = tuple(check for each in wanted for check in each.ways)
    return replace(
        result, verdict=verdict, reasons=tuple(dict.fromkeys(reasons)), criteria=criteria, conditions=(*steps, *proof)
    )


def _verdict(
    record: Record, wanted: list[Requirement], steps: list[Check], proof: list[Check]
) -> tuple[Status, list[str]]:
    lacks = [check.doubt for check in (*steps, *proof) if check.doubt]
    if aborted := record.course.aborted:
        lacks.insert(0, Phrase("The test was aborted at {time}.", time=wall_clock(aborted.time, record.project.zone)))
    failed = [each for each in wanted if each.status == "fail"]
    excesses = [_excess(check) for each in failed for check in each.ways]
    doubted = {check.subject for check in proof if check.doubt}
    is_complete = not aborted and not any(check.doubt for check in steps)
    if any(
        (each.is_final or is_complete) and each.ways[0].subject not in doubted - {record.test_id} for each in failed
    ):
        return "fail", [*excesses, *lacks]
    undecided = [check for each in wanted if each.status == "inconclusive" for check in each.ways]
    excesses += [_excess(check) for check in undecided if (check.utilisation or 0) > 1]
    lacks += [check.doubt for check in undecided if check.doubt]
    if record.test.protocol == "custom" and not wanted:
        lacks.append(Phrase('The test states no "criteria" to be judged by.'))
    if lacks or failed or undecided or not wanted:
        return "inconclusive", [*excesses, *lacks] or [Phrase("Readings that the criteria need are missing.")]
    source = clause(record.test, "")
    return "pass", [Phrase("The test was complete, and it meets the acceptance of {protocol}.", protocol=source)]


def _excess(check: Check) -> str:
    if check.limit == 0 and not check.unit:
        return Phrase("Spalling, crushing or shear cracking was found.")
    return Phrase(
        "{name} at {subject}: {demand} is beyond the limit of {limit}.",
        name=check.name,
        subject=check.subject,
        demand=f"{check.demand:.4g} {check.unit}".strip(),
        limit=f"{check.limit:.5g} {check.unit}".strip(),
    )


def _damage(record: Record) -> list[Requirement]:
    count = sum(mark.kind == "damage" for mark in standing(record.marks))
    check = Check(Phrase("Reports of damage"), record.test_id, count, 0, "", clause(record.test, "inspection"))
    return [Requirement((check,), is_final=True)] if count else []


def _warnings(record: Record, stages: Sequence[Stage], limits: Sequence[Check]) -> Iterator[str]:
    project, test = record.project, record.test
    yield from (_excess(check) for check in limits if check.status == "fail")
    yield from already_exceeded(project, record.test_id).values()
    if not stages:
        return
    highest = max(stages, key=lambda stage: stage.load_kN or 0.0)
    yield from beyond_prediction(record, highest, highest.predicted)
    if test.protocol != "to-failure":
        yield from (describe_jump(record, jump) for jump, _ in jumps_under_load(record, stages))
    yield from curing_warnings(project, test, stages[0].time)
    for name in record.traces:
        if stage := next((each for each in stages if each.values[name] is None), None):
            yield Phrase("{sensor} has no sound reading at {stage}.", sensor=name, stage=stage.name)
    for name in dict.fromkeys(each.sensor for each in record.exclusions):
        yield Phrase("Some readings of {sensor} are left out: see the exclusions.", sensor=name)
    if record.is_load_reversed:
        yield Phrase("The load sensor counts downwards, so its sign was reversed.")
    if test.protocol in ("ACI 437.2", "custom") and required_load(test)[0] is None:
        yield Phrase('No "test_load" is given, so the verdict holds for the load that was applied.')
    if protocol_of(test).hold and not test.load and any(leg.placed is None for leg in record.legs[1:]):
        yield Phrase('Without a "placed" mark, a hold counts from the last row that still showed the stage before.')


def _laboratory(record: Record, stages: Sequence[Stage]) -> lab.LabResult | None:
    test = record.test
    if test.load:
        time = record.traces[test.load].between(*record.period).time
        columns = {name: _on_rows(trace, time) for name, trace in record.traces.items()}
        if test.axial and test.axial in record.zeros:
            # It is on before the lateral load's zero, and all of it acts.
            columns[test.axial] = columns[test.axial] + record.zeros[test.axial]
    else:
        time = np.array([stage.time for stage in stages])
        columns = {name: np.array([stage.values[name] for stage in stages], float) for name in record.traces}
        columns[""] = np.array([stage.load_kN for stage in stages], float)
    for name in test.settlement:
        columns[name] = (
            _on_rows(record.net_trace(name), time)
            if test.load
            else np.array([each.net[name] for each in stages], float)
        )
    return lab.analyse(
        record.project, test.members[0], rig_of(record.project, test), Block(time, columns), test.load or ""
    )


def _on_rows(trace: Trace, time: Times) -> Values:
    """Another logger's rows are interpolated, but a gap is not bridged."""
    if not len(trace):
        return np.full(len(time), np.nan)
    after = np.minimum(np.searchsorted(trace.time, time), len(trace) - 1)
    gap = trace.time[after] - trace.time[np.maximum(after - 1, 0)]
    is_known = (trace.time[after] == time) | (gap <= max(3 * trace.interval // 2, SECOND // 100))
    origin = trace.time[0]
    return np.where(is_known, np.interp(time - origin, trace.time - origin, trace.values, np.nan, np.nan), np.nan)
