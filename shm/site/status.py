"""Each sensor as it stands now. It is "ok" only if it is fresh, sound, has a limit and is within it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from shm import times
from shm.analysis.alarms.book import Alarm
from shm.analysis.alarms.rules import Rule, limit_rules
from shm.analysis.alarms.signals import signal_of
from shm.analysis.load_tests.record.course import course_of
from shm.analysis.load_tests.record.marks import GUIDANCE, marks_in
from shm.design.defaults import stress_at
from shm.language import Phrase
from shm.readings.block import Block
from shm.site.alarms.handling import list_alarms
from shm.site.health import WorkerStatus
from shm.site.readings import Reading, Readings
from shm.site.site import Site
from shm.times import DAY, HOUR, MINUTE, SECOND

# Worst first.
State = Literal["alarm", "warning", "fault", "stale", "no-data", "unwatched", "unchecked", "ok"]
WORST_FIRST: tuple[State, ...] = get_args(State)
STATE_NAMES: dict[State, Phrase] = {
    "alarm": Phrase("Alarm"),
    "warning": Phrase("Warning"),
    "fault": Phrase("Instrument fault"),
    "stale": Phrase("Stale"),
    "no-data": Phrase("No data"),
    "unwatched": Phrase("Not being checked"),  # Of a whole structure only.
    "unchecked": Phrase("No limit set"),
    "ok": Phrase("Within limits"),
}
CLOCK_TOLERANCE = 2 * MINUTE
_SHORTEST_SILENCE = 30 * SECOND
_MISSED_READINGS = 3
_INSTANT_QUANTITIES = ("value", "cumulative", "stress")


@dataclass(frozen=True)
class SensorStatus:
    sensor: str
    unit: str
    state: State
    latest: Reading | None = None
    age: float | None = None  # Seconds.
    is_stale: bool = True
    cumulative: float | None = None
    stress: float | None = None  # MPa.
    utilisation: float | None = None
    governing: Rule | None = None
    problem: str = ""


@dataclass(frozen=True)
class StructureStatus:
    state: State
    sensors: dict[str, SensorStatus]
    alarms: list[Alarm]  # Those that need attention, the gravest and newest first.
    worker: WorkerStatus
    stopped_tests: list[str]  # Those not yet over, in which the last answer was to stop.

    @property
    def age(self) -> float | None:
        """Seconds since the newest reading."""
        return min((each.age for each in self.sensors.values() if each.age is not None), default=None)


def structure_status(site: Site) -> StructureStatus:
    """As bad as its worst sensor. A passed limit counts until it has been acknowledged, even if it has cleared."""
    alarms = [alarm for alarm in list_alarms(site) if alarm.needs_attention]
    alarms.sort(
        key=lambda each: (each.cleared is not None, not each.is_structural, each.level != "alarm", -each.raised)
    )
    sensors, worker = sensor_statuses(Readings(site), alarms), WorkerStatus.load(site)
    # A load or a temperature without a limit is the usual case, and says nothing about the structure.
    states: list[State] = [
        each.state
        for name, each in sensors.items()
        if each.state != "unchecked" or site.project.sensors[name].kind not in ("load", "temperature")
    ] or ["unchecked" if sensors else "no-data"]
    for alarm in alarms:
        if alarm.is_structural:
            states.append(alarm.level)
        elif alarm.cleared is None:
            states.append("stale" if alarm.kind in ("no-data", "offline") else "fault")
    if not worker.is_alive or worker.problem:
        states.append("unwatched")
    stopped = _stopped_tests(site)
    return StructureStatus("alarm" if stopped else worst(states), sensors, alarms, worker, stopped)


def _stopped_tests(site: Site) -> list[str]:
    events, tests = site.journal(), site.project.tests
    answers = {event.subject: event.data["answer"] for event in events if event.kind == GUIDANCE} if tests else {}
    return [
        name
        for name, test in tests.items()
        if answers.get(name) == "stop" and not course_of(test, marks_in(events, name)).is_over
    ]


def worst(states: Iterable[State]) -> State:
    return min(states, key=WORST_FIRST.index, default="no-data")


def sensor_statuses(readings: Readings, alarms: Sequence[Alarm]) -> dict[str, SensorStatus]:
    project, now = readings.project, times.now()
    # A row dated in the future must not stand in for the present one.
    latest = readings.latest(project.sensors, now + CLOCK_TOLERANCE)
    allowed = {logger: allowed_silence(readings, logger) for logger in readings.by_logger(project.sensors)}
    standing = [alarm for alarm in alarms if alarm.cleared is None or alarm.cleared > now + CLOCK_TOLERANCE]
    statuses = {}
    for name, sensor in project.sensors.items():
        own = [alarm for alarm in standing if alarm.sensor == name]
        problems = [str(readings.problems[each]) for each in project.measured_inputs(name) if each in readings.problems]
        if reading := latest.get(name):
            statuses[name] = _status(
                readings, name, reading, now - reading.time, allowed[project.loggers_of(name)[0]], own
            )
        else:
            state: State = _level([alarm.level for alarm in own if alarm.is_structural]) or "no-data"
            statuses[name] = SensorStatus(name, sensor.value_unit, state, problem=" ".join(problems))
    return statuses


def allowed_silence(readings: Readings, logger: str) -> int:
    """The logger's `no_data_after`, or else three of its usual intervals and at least 30 s."""
    if seconds := readings.project.loggers[logger].no_data_after:
        return int(seconds * SECOND)
    for span in (MINUTE, HOUR, DAY, 100 * DAY):
        steps = np.diff(readings.last_row_times(logger, span, times.now() + CLOCK_TOLERANCE))
        # Rows that share a timestamp are one reading of the clock.
        steps = steps[steps > SECOND // 1000][-9:]
        if len(steps) >= _MISSED_READINGS:
            return max(_SHORTEST_SILENCE, _MISSED_READINGS * int(np.median(steps)))
    return _SHORTEST_SILENCE


def _status(
    readings: Readings, name: str, reading: Reading, age: int, allowed: int, alarms: list[Alarm]
) -> SensorStatus:
    project, sensor = readings.project, readings.project.sensors[name]
    row = Block(np.array([reading.time]), {name: np.array([reading.value])})
    rules = limit_rules(project, name)
    shares = [
        (float(signal_of(project, rule, row).magnitude[0]) / rule.limit, rule)
        for rule in rules
        if rule.quantity in _INSTANT_QUANTITIES
    ]
    # The value is held against its limits here too, so that a stopped worker cannot leave a sensor green.
    passed = [rule.level for share, rule in shares if share > 1 and not rule.delay]
    level = _level([*passed, *(alarm.level for alarm in alarms if alarm.is_structural)])
    faulty = any(alarm.kind in ("stuck", "out-of-range") for alarm in alarms)
    state: State = level or ("fault" if faulty else "stale" if age > allowed else "ok" if rules else "unchecked")
    final = [(share, rule) for share, rule in shares if rule.level == "alarm"] or shares
    utilisation, governing = max(final, key=lambda each: each[0]) if final else (None, None)
    has_stress = sensor.kind == "strain" and sensor.material
    return SensorStatus(
        *(name, sensor.value_unit, state, reading, max(age, 0) / SECOND, age > allowed),
        cumulative=None if sensor.existing is None else sensor.existing + reading.value,
        stress=float(stress_at(project, str(sensor.material), row.values[name] * 1e-6)[0]) if has_stress else None,
        utilisation=utilisation,
        governing=governing,
    )


def _level(levels: Sequence[str]) -> State | None:
    return "alarm" if "alarm" in levels else "warning" if levels else None
