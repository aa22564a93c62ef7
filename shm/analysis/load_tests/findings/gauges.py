"""What the stages show of a sensor that cannot be trusted, and of movement that should not be."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from shm.analysis.alarms.rules import possible_range
from shm.analysis.load_tests.record.disturbances import Jump
from shm.analysis.load_tests.record.record import Record
from shm.analysis.load_tests.record.traces import RESOLUTIONS, WINDOW
from shm.analysis.load_tests.results import Expected, Stage
from shm.language import Phrase
from shm.project.members import Beam
from shm.times import MINUTE, SECOND, wall_clock

_BEYOND_THE_BAND = 1.1
_SUDDEN = 0.1  # Of the stage's value.
_LOADED = 0.05  # Of the peak load.
_STEADY = 0.02  # Of the stage's load.


def resolution(record: Record, sensor_id: str) -> float:
    """The least change that means something."""
    return max(RESOLUTIONS[record.project.sensors[sensor_id].kind], 3 * record.traces[sensor_id].noise)


def unresponsive(record: Record, stages: Sequence[Stage], sensor_id: str) -> str:
    """Why the sensor seems not to follow the load, or nothing. A dead gauge would pass any limit."""
    known = [
        (each.load_kN, value)
        for each in stages
        if each.load_kN is not None and (value := each.values[sensor_id]) is not None
    ]
    least, is_lost = resolution(record, sensor_id), False
    for number, ((load, value), (next_load, next_value)) in enumerate(pairwise(known), 1):
        highest, response = max(known[:number])
        if highest > _LOADED * next_load and next_load > load + _LOADED * highest > 0:
            due = abs(response) * (next_load - load) / highest
            is_lost |= due > 10 * least and abs(next_value - value) < 0.05 * due
    has_load = any(load > 0 for load, _ in known)
    is_dead = has_load and all(abs(value) < least for _, value in known) and _should_move(record, sensor_id)
    return Phrase("{sensor} does not follow the load. Check the gauge.", sensor=sensor_id) if is_lost or is_dead else ""


def out_of_range(record: Record, sensor_id: str, value: float | None) -> str:
    ends = possible_range(record.project.sensors[sensor_id])
    if ends is None or value is None or ends[0] <= value + record.zeros[sensor_id] <= ends[1]:
        return ""
    return Phrase("{sensor} is outside its instrument's range.", sensor=sensor_id)


def beyond_prediction(record: Record, stage: Stage, predicted: Mapping[str, Expected]) -> list[str]:
    """A warning if sensors read clearly more than the softest that the model allows."""
    names = [
        name
        for name, each in predicted.items()
        if abs(stage.net.get(name, stage.values.get(name)) or 0.0)
        > _BEYOND_THE_BAND * max(abs(each.low), abs(each.high)) + 10 * resolution(record, name)
    ]
    if not names or record.test.protocol == "to-failure":
        return []
    words = Phrase(
        "Above the predicted range: {sensors}. The structure is softer than its model, so the computed capacity may be "
        "too high.",
        sensors=", ".join(names),
    )
    return [words]


def jumps_under_load(record: Record, stages: Sequence[Stage]) -> Iterator[tuple[Jump, bool]]:
    """Jumps that lasted, while a load was held; and whether each went further out."""
    peak = max((stage.load_kN or 0.0 for stage in stages), default=0.0)
    for last, stage, leg in zip(stages, stages[1:], record.legs[1:], strict=False):
        if (stage.load_kN or 0.0) <= _LOADED * peak:
            continue
        is_dated = leg.placed is not None or record.test.load is not None or stage.load_kN == last.load_kN
        grace = min(WINDOW, record.test.holds.stage * SECOND / 4) if is_dated else (stage.time - stage.start) / 4
        for jump in record.jumps:
            if stage.start + grace < jump.time <= stage.time and jump.sensor != record.test.load:
                yield from _unexplained(record, last, stage, jump)


def _unexplained(record: Record, last: Stage, stage: Stage, jump: Jump) -> Iterator[tuple[Jump, bool]]:
    trace = record.traces[jump.sensor]
    if len(trace.between(jump.time - MINUTE, jump.time)) < 2:
        return  # Between rows so far apart, it may have been slow.
    before = trace.last_before(jump.time - SECOND - 1)
    size = min(abs(jump.size), abs((stage.values[jump.sensor] or 0.0) - before))
    least, is_outward = resolution(record, jump.sensor), abs(before + jump.size) > abs(before)
    # The mark may have come a little before its load.
    has_moved = abs(before - (last.values[jump.sensor] or 0.0)) > max(least, _LOADED * size)
    is_the_stage = not has_moved and not record.test.load and stage.load_kN != last.load_kN
    is_explained = is_the_stage or _load_explains(record, stage, jump, is_outward)
    if size > max(_SUDDEN * abs(before), 10 * least) and not is_explained:
        yield jump, is_outward


def describe_jump(record: Record, jump: Jump) -> str:
    return Phrase(
        "{sensor} jumped by {size:.3g} {unit} at {time} while the load was held, and stayed there.",
        sensor=jump.sensor,
        size=jump.size,
        unit=record.project.sensors[jump.sensor].value_unit,
        time=wall_clock(jump.time, record.project.zone),
    )


def _load_explains(record: Record, stage: Stage, jump: Jump, is_outward: bool) -> bool:
    if not record.test.load or not len(load := record.traces[record.test.load]):
        return False
    change = load.last_before(jump.time + SECOND) - load.last_before(jump.time - WINDOW)
    return change * (1 if is_outward else -1) > _STEADY * (stage.load_kN or 0.0)


def _should_move(record: Record, sensor_id: str) -> bool:
    sensor = record.project.sensors[sensor_id]
    member = record.project.members.get(sensor.member or "")
    if sensor.kind != "deflection" or any(sensor_id in each for each in record.test.settlement.values()):
        return False
    if not isinstance(member, Beam) or sensor.position is None or not member.span:
        return True
    return 0.05 < sensor.position / member.span < (2 if member.supports == "cantilever" else 0.95)
