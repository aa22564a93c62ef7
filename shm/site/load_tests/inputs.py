"""What a test's results rest on outside the test: the typed inputs, and imports that contradict each other."""

from dataclasses import replace

from shm.analysis.load_tests.record.record import needed_sensors
from shm.analysis.load_tests.results import Evaluation
from shm.project.basis import Basis, basis_of
from shm.site.corrections import standing_disputes
from shm.site.site import Site
from shm.times import EARLIEST, LATEST


def basis_of_test(site: Site, test_id: str) -> Basis:
    project = site.project
    sensors = needed_sensors(project, test_id)
    measured = (name for sensor in sensors for name in project.measured_inputs(sensor))
    return basis_of(site.file.path, test_id, dict.fromkeys([*sensors, *measured]))


def with_disputes(site: Site, evaluation: Evaluation) -> Evaluation:
    """Disputed readings earn no pass. A fail stands, which is the safe side, and says that it is disputed."""
    project, (start, end) = site.project, evaluation.period or (EARLIEST, LATEST)
    loggers = {logger for name in needed_sensors(project, evaluation.test) for logger in project.loggers_of(name)}
    disputes = [
        each.text
        for each in standing_disputes(site)
        if each.logger in loggers and each.start <= end and start <= each.end
    ]
    if not disputes:
        return evaluation
    if evaluation.verdict == "pass":
        return replace(evaluation, verdict="inconclusive", reasons=tuple(disputes))
    return replace(evaluation, reasons=(*disputes, *evaluation.reasons))
