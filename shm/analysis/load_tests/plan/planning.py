"""A test's plan, and what is wrong with it."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from shm import times
from shm.analysis.load_tests.plan.expectations import capacity_of, expected_at, model_warnings
from shm.analysis.load_tests.plan.schedule import planned_holds, planned_loads
from shm.analysis.load_tests.plan.stop_limits import already_exceeded, stop_limits
from shm.analysis.load_tests.protocols.standards import HOUR, protocol_of, required_load
from shm.analysis.load_tests.results import Plan, PlannedStage
from shm.analysis.load_tests.setup import judged_sensors, sensors_of
from shm.language import Phrase
from shm.project.load_tests import LoadTest
from shm.project.members import Beam
from shm.project.project import Project


def stage_name(number: int) -> str:
    return Phrase("Stage {number}", number=number) if number else Phrase("Zero")


def make_plan(project: Project, test_id: str) -> Plan:
    """Without `curing_warnings`, which depend on the day."""
    test = project.tests[test_id]
    loads, (required, working) = planned_loads(test), required_load(test)
    amounts = [round(test.amount_of(load * 1e3)[0], 6) for load in (0.0, *loads)]
    rows = zip(loads, pairwise(amounts), planned_holds(test, loads), expected_at(project, test_id, loads), strict=True)
    stages = tuple(
        PlannedStage(stage_name(number), load, round(amount - before, 6), amount, hold, expected)
        for number, (load, (before, amount), hold, expected) in enumerate(rows, 1)
    )
    capacity, limits = capacity_of(project, test), stop_limits(project, test_id)
    warnings = [*_shortfalls(test, required, stages)]
    peak = max(loads, default=None)
    if capacity and peak and test.protocol != "to-failure" and peak >= capacity.least / 1e3:
        warnings.insert(
            0,
            Phrase(
                "The planned {peak:.1f} kN passes the computed capacity of {capacity:.1f} kN.",
                peak=peak,
                capacity=capacity.least / 1e3,
            ),
        )
    for name, limit in limits.items():
        over = (each for each in stages if name in each.predicted and abs(each.predicted[name].value) >= limit.value)
        if stage := next(over, None):
            warnings.append(
                Phrase("{sensor} is predicted to pass its stop limit at {stage}.", sensor=name, stage=stage.name)
            )
    warnings += [
        Phrase("{member} has no deflection sensor, so it cannot be judged.", member=member)
        for member, judged in judged_sensors(project, test_id).items()
        if not judged and test.protocol != "to-failure"
    ]
    return Plan(
        *(test_id, test.protocol, tuple(sensors_of(project, test_id)), required, working, peak),
        capacity_kN=capacity.peak / 1e3 if capacity else None,
        amount_unit=test.amount_of(0.0)[1],
        stages=stages,
        stop_limits=limits,
        warnings=(*warnings, *already_exceeded(project, test_id).values(), *model_warnings(project, test)),
    )


def curing_warnings(project: Project, test: LoadTest, time: int) -> list[str]:
    """For loading that begins at `time`."""
    warnings: list[str] = []
    for name in test.members:
        member = project.members[name]
        if isinstance(member, Beam) and (frp := member.bonded_frp) and frp.installed:
            cured = times.from_datetime(frp.installed, project.zone) + int(frp.cure * times.SECOND)
            if time < cured:
                when = times.wall_clock(cured, project.zone)
                warnings.append(Phrase("The FRP on {member} has not cured until {time}.", member=name, time=when))
    return warnings


def count_increments(loads: Sequence[float]) -> int:
    """The steps up to the peak, each to a load that is higher than any before it."""
    count, highest, least = 0, 0.0, 0.02 * max(loads, default=0.0)
    for load in loads:
        if load > highest + least:
            count, highest = count + 1, load
    return count


def unknown_load() -> str:
    return Phrase('The required test load is not known. Give "design_load" and the loaded "area", or "test_load".')


def _shortfalls(test: LoadTest, required: float | None, stages: Sequence[PlannedStage]) -> Iterator[str]:
    protocol, loads = protocol_of(test), [stage.load_kN for stage in stages]
    if required is None and protocol.combinations:
        yield unknown_load()
    if not stages or test.protocol == "to-failure":
        return
    if not test.stages and not test.load:
        yield Phrase('These stages are a proposal. Write them into the project file as "stages" before the test.')
    if required and max(loads) < required * (1 - 1e-9):
        yield Phrase(
            "The planned {peak:.1f} kN is {share:.0%} of the required {required:.1f} kN. The test cannot pass.",
            **{"peak": max(loads), "share": max(loads) / required, "required": required},
        )
    if (count := count_increments(loads)) < protocol.increments:
        yield Phrase(
            "The load goes on in {count} increments; {least} are required.", count=count, least=protocol.increments
        )
    if test.holds.peak is not None and test.holds.peak < protocol.hold:
        yield Phrase(
            "The planned hold at the peak is shorter than the required {hours:g} h.", hours=protocol.hold / HOUR
        )
    if loads[-1]:
        yield Phrase("The plan does not take the load off, so it gives no residual.")
    elif stages[-1].hold < protocol.recovery:
        yield Phrase("The planned recovery is shorter than the required {hours:g} h.", hours=protocol.recovery / HOUR)
