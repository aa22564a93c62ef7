"""A protocol's acceptance criteria. Each requirement is a group of checks, of which one must pass."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from shm.analysis.load_tests.protocols import standards as protocols
from shm.analysis.load_tests.protocols.cycles import cycles_in, deviation_from_linearity, pairs_in, permanency_ratio
from shm.analysis.load_tests.protocols.standards import clause, protocol_of, span_of
from shm.analysis.load_tests.record.record import Record
from shm.analysis.load_tests.record.stage_table import deflection, unloaded_stages
from shm.analysis.load_tests.record.traces import RESOLUTIONS
from shm.analysis.load_tests.results import SensorSummary, Stage
from shm.analysis.load_tests.setup import judged_sensors
from shm.checks import Check, Status, Step
from shm.language import Phrase
from shm.times import SECOND

_WAIVER_LEAST = 1.3  # mm
_TELLING = 0.25  # Ratios are judged at the sensors that move this share of their member's most.


@dataclass(frozen=True)
class Requirement:
    ways: tuple[Check, ...]
    is_final: bool = False  # More load or a longer hold could not mend a failure.

    @property
    def status(self) -> Status:
        statuses = {check.status for check in self.ways}
        return "pass" if "pass" in statuses else "inconclusive" if "inconclusive" in statuses else "fail"


@dataclass(frozen=True)
class _Movement:
    """Of one sensor, net of settlement, as magnitudes."""

    sensor: str
    greatest: float | None  # At any moment.
    read: float | None  # At a reading. A passing bounce must not raise the residual that is allowed.
    residual: float | None
    doubt: str  # Why a residual that is too large does not settle the matter.


def requirements(record: Record, stages: Sequence[Stage], sensors: Mapping[str, SensorSummary]) -> list[Requirement]:
    found: list[Requirement] = []
    for member, names in judged_sensors(record.project, record.test_id).items():
        movements = [_movement(record, stages, name, sensors[name]) for name in names]
        most = max((each.read or 0.0 for each in movements), default=0.0)
        for each in movements:
            is_telling = each.read is None or each.read >= _TELLING * most
            if record.test.protocol == "custom":
                found += _custom(record, each, is_telling)
            elif record.test.protocol == "ACI 437.2":
                found += _cyclic(record, stages, each) if is_telling else []
            else:
                found.append(_monotonic(record, member, each))
    return found


def recovery_time(record: Record, stages: Sequence[Stage]) -> float | None:
    unloaded = unloaded_stages(record, stages)
    return (unloaded[-1].time - unloaded[0].start) / SECOND if unloaded else None


def _movement(record: Record, stages: Sequence[Stage], name: str, summary: SensorSummary) -> _Movement:
    greatest = summary.peak_net if name in record.test.settlement else summary.peak
    read = max((value for stage in stages[1:] if (value := deflection(stage, name)) is not None), key=abs, default=None)
    unloaded = unloaded_stages(record, stages)
    residual, doubt = deflection(unloaded[-1], name) if unloaded else None, ""
    if (recovery_time(record, stages) or 0.0) < protocol_of(record.test).recovery:
        doubt = Phrase("The recovery time is not over, so more may come back.")
    elif residual and read and residual * read < 0:
        doubt = Phrase("It ended on the other side of its zero. Check whether the gauge has moved.")
    sizes = (
        None if value is None else abs(value) for value in (greatest if read is not None else None, read, residual)
    )
    return _Movement(name, next(sizes), next(sizes), next(sizes), doubt)


def _residual(record: Record, movement: _Movement, share: float) -> Check:
    topic = "retest" if record.test.retest_of else "residual"
    peak = "Δ2" if record.test.retest_of else "Δ1"
    limit = None if movement.read is None else share * movement.read
    working = (
        ()
        if limit is None
        else (Step(peak, limit / share if share else 0.0, "mm"), Step("Δr,max", limit, "mm", f"{share:g} {peak}"))
    )
    check = Check(
        Phrase("Residual deflection"),
        movement.sensor,
        movement.residual,
        limit,
        "mm",
        clause(record.test, topic),
        working=working,
    )
    return _doubted(check, movement)


def _doubted(check: Check, movement: _Movement) -> Check:
    if check.demand is None:
        return replace(check, doubt=Phrase("There is no reading with the load off."))
    return replace(check, doubt=movement.doubt) if check.status == "fail" else check


def _monotonic(record: Record, member_id: str, movement: _Movement) -> Requirement:
    test, section = record.test, record.project.members[member_id].section
    if test.retest_of:
        return Requirement((_residual(record, movement, protocol_of(test).retest_share),))
    span = span_of(record.project, test, member_id)
    working = [Step("lt", span, "mm")] if span else []
    check = Check(
        Phrase("Maximum deflection"), movement.sensor, movement.greatest, None, "mm", clause(test, "deflection")
    )
    if test.protocol == "ACI 318-19":
        limit = max(_WAIVER_LEAST, (span or 0.0) / 2000)
        check = replace(check, limit=limit, working=(*working, Step("Δ1,max", limit, "mm", "max(1.3, lt / 2000)")))
        is_lacking = not span and check.status == "fail"
    elif span and section:
        limit = span**2 / (20_000 * section.height)
        working += [Step("h", section.height, "mm"), Step("Δ1,max", limit, "mm", "lt² / (20000 h)")]
        check, is_lacking = replace(check, limit=limit, working=tuple(working)), False
    else:
        is_lacking = True
    if is_lacking:
        check = replace(check, doubt=Phrase("Its limit needs the span and the section of {member}.", member=member_id))
    return Requirement((check, _residual(record, movement, protocols.RESIDUAL_SHARE)))


def _cyclic(record: Record, stages: Sequence[Stage], movement: _Movement) -> Iterator[Requirement]:
    test, name, cycles = record.test, movement.sensor, cycles_in(stages)
    source = clause(test, "cycles")
    for cycle in cycles[1:]:
        slopes = (("tan α,ref", cycles[0].secant(name)), ("tan α", cycle.secant(name)))
        check = Check(
            Phrase("Deviation from linearity, cycle {cycle}", cycle=cycle.name),
            name,
            *(deviation_from_linearity(cycle, cycles[0], name), protocols.GREATEST_DEVIATION, "", source),
            working=tuple(Step(symbol, slope, "kN/mm") for symbol, slope in slopes if slope),
        )
        yield Requirement((check,), is_final=True)
    resolution = max(
        RESOLUTIONS["deflection"] / 2,
        2 * record.traces[name].noise if len(record.traces[name]) > 20 * len(stages) else 0.0,
    )
    for first, second in pairs_in(cycles):
        travels = [(each.name, travel) for each in (first, second) if (travel := each.travel(name))]
        check = Check(
            Phrase("Permanency ratio, cycles {first} and {second}", first=first.name, second=second.name),
            name,
            *(permanency_ratio(first, second, name, resolution), protocols.GREATEST_PERMANENCY_RATIO, "", source),
            working=tuple(
                Step(f"Ip,{cycle}", left / peak, "", f"{left:.3f} / {peak:.3f}") for cycle, (peak, left) in travels
            ),
        )
        yield Requirement((check,), is_final=True)
    share = protocol_of(test).retest_share if test.retest_of else protocols.RESIDUAL_SHARE
    yield Requirement((_residual(record, movement, share),))


def _custom(record: Record, movement: _Movement, is_telling: bool) -> Iterator[Requirement]:
    criteria, source = record.test.criteria, clause(record.test, "")
    if criteria and criteria.deflection:
        check = Check(
            Phrase("Maximum deflection"), movement.sensor, movement.greatest, criteria.deflection, "mm", source
        )
        yield Requirement((check,), is_final=True)
    if criteria and criteria.residual:
        check = Check(
            Phrase("Residual deflection"), movement.sensor, movement.residual, criteria.residual, "mm", source
        )
        yield Requirement((_doubted(check, movement),), is_final=True)
    if criteria and criteria.residual_ratio is not None and is_telling:
        yield Requirement((_residual(record, movement, criteria.residual_ratio),))
