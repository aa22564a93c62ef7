"""Load tests on a site's readings and journal. The results are described in `shm.analysis.load_tests.results`."""

from dataclasses import replace

from shm import times
from shm.analysis.alarms.wording import describe
from shm.analysis.load_tests.guidance import guide
from shm.analysis.load_tests.plan.planning import curing_warnings, make_plan
from shm.analysis.load_tests.record.course import course_of
from shm.analysis.load_tests.record.marks import marks_in
from shm.analysis.load_tests.record.record import Record, needed_sensors
from shm.analysis.load_tests.results import Evaluation, Guidance, Plan
from shm.analysis.load_tests.setup import find_test
from shm.analysis.load_tests.situation import Situation, Watch
from shm.analysis.load_tests.verdict import evaluate
from shm.language import Phrase
from shm.project.project import Project
from shm.site.alarms.handling import list_alarms
from shm.site.load_tests.readings import read_record
from shm.site.readings import Readings
from shm.site.site import Site
from shm.times import DAY, MINUTE, SECOND

_SHORTEST_SILENCE = 10 * SECOND
_LONGEST_SILENCE = 30 * MINUTE
_MISSED_READINGS = 3
_CLOCK_AHEAD = 10 * SECOND
_plans: dict[tuple[str, str], tuple[Project, Plan]] = {}  # The design model is too slow to run at every poll.


def plan_test(site: Site, test_id: str) -> Plan:
    """The stages with their predictions and stop limits, and what is wrong with them."""
    project, test = site.project, find_test(site.project, test_id)
    made_for, plan = _plans.get((project.id, test_id), (None, None))
    if plan is None or made_for != project:
        plan = make_plan(project, test_id)
        _plans[project.id, test_id] = project, plan
    legs = course_of(test, marks_in(site.journal(), test_id)).legs
    planned = times.from_datetime(test.start, project.zone) if test.start else times.now()
    day = (legs[0].read if legs else None) or planned
    return replace(plan, warnings=(*curing_warnings(project, test, day), *plan.warnings))


def evaluate_test(site: Site, test_id: str) -> Evaluation:
    """The stage table, checks and verdict, at any point of a test. It reads the whole test: do not poll it."""
    first = find_test(site.project, test_id).retest_of
    return evaluate(read_record(site, test_id), evaluate(read_record(site, first)) if first else None)


def guidance(site: Site, test_id: str, at: int | None = None) -> Guidance:
    """What to do now, or what the answer was `at` an earlier time. It needs no worker, and is cheap enough to poll."""
    plan, now = plan_test(site, test_id), times.now() if at is None else at
    record = read_record(site, test_id, now, is_past=at is not None)
    return guide(Situation(record, plan, _watch(site, record, now, is_past=at is not None), now))


def _watch(site: Site, record: Record, now: int, is_past: bool) -> Watch:
    project, readings = site.project, Readings(site)
    sensors, faults, alarms = needed_sensors(project, record.test_id), dict[str, str](), list[str]()
    for alarm in list_alarms(site):
        if alarm.sensor not in sensors or alarm.raised > now or (alarm.cleared is not None and alarm.cleared <= now):
            continue
        if alarm.kind in ("stuck", "out-of-range"):
            faults[alarm.sensor] = describe(alarm, project.language)
        elif alarm.is_structural and alarm.level == "alarm" and alarm.quantity in ("rate", "corrected"):
            alarms.append(describe(alarm, project.language))
    for logger, group in readings.by_logger(sensors).items():
        # Its rows for "now" would be old ones, and look fresh.
        if not is_past and any(map(len, site.store.read(logger, [], times.now() + _CLOCK_AHEAD, now + DAY))):
            ahead = Phrase("The clock of {logger} is ahead. Set it, and check its time zone.", logger=logger)
            faults |= dict.fromkeys(group, ahead)
    faults |= {name: str(problem) for name, problem in readings.problems.items()}
    silences = {}
    for name, trace in record.traces.items():
        stated = project.loggers[project.loggers_of(name)[0]].no_data_after
        usual = min(max(_SHORTEST_SILENCE, _MISSED_READINGS * trace.recent_interval), _LONGEST_SILENCE)
        silences[name] = int(stated * SECOND) if stated else usual
    return Watch(silences, faults, alarms)
