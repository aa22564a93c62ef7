"""The report of one load test. The verdict comes first, and then all that it rests on."""

from collections.abc import Iterator

from shm.analysis.load_tests.findings.wording import excess, with_its_fate
from shm.analysis.load_tests.protocols import protocol_of
from shm.analysis.load_tests.record.marks import GUIDANCE, MARK
from shm.analysis.load_tests.reported import REPORT
from shm.analysis.load_tests.results import Evaluation, Plan
from shm.checks import Check
from shm.language import Language, Phrase
from shm.project.load_tests import LoadTest
from shm.report.behaviour import behaviour_parts
from shm.report.document import Cell, Column, Document, Heading, Notes, Outcome, Part, Table, Verdict, number_text
from shm.report.inputs import input_parts
from shm.report.lab import lab_parts
from shm.report.load_test_plots import load_test_figures
from shm.report.record import checks_table, digest_parts, digest_rows, exclusion_parts, journal_parts
from shm.report.stages import sensors_table, stage_tables
from shm.report.structure import structure_parts
from shm.report.wording import STATUS_NAMES, period_text
from shm.site.journal_text import JournalLine, journal_lines
from shm.site.load_tests.results import plan_test
from shm.site.readings import Readings
from shm.site.site import Site

_AMOUNTS = {"bags": Phrase("bags"), "mm": Phrase("mm of water")}


def load_test_document(site: Site, result: Evaluation, language: Language) -> Document:
    project, test_id = site.project, result.test
    test, plan = project.tests[test_id], plan_test(site, test_id)
    sensors = list(plan.sensors)
    facts = [
        (Phrase("Test"), f"{test_id}: {test.description}" if test.description else test_id),
        (Phrase("Protocol"), protocol_of(test).title),
        (Phrase("Retest of"), test.retest_of or ""),
        (Phrase("Members"), ", ".join(test.members)),
        (Phrase("Period"), period_text(project, *result.period) if result.period else Phrase("No readings")),
        (Phrase("Greatest load"), _force(result.peak_load_kN)),
        (Phrase("Required test load"), _force(result.required_load_kN)),
        (Phrase("Predicted capacity"), _force(result.predicted_peak_load_kN)),
    ]
    parts = [
        *_summary(result),
        *structure_parts(Readings(site), test.members, sensors, test.loading),
        *_loading(test, plan, {name: project.sensors[name].value_unit for name in sensors}),
        *(lab_parts(result.lab) if result.lab else ()),
        Heading(Phrase("Measurements")),
        *stage_tables(result),
        *load_test_figures(result, plan, test.load),
        *behaviour_parts(project, result),
        *_checks(result),
        *input_parts(site, test_id),
        *exclusion_parts(result.exclusions),
        *journal_parts(site, _journal(site, result, language)),
        *digest_parts(digest_rows(site, sensors, result.period)),
    ]
    return Document(
        Phrase("Load test report"), project.title, language, project.zone, facts, parts, result.is_simulated
    )


def _force(kilonewtons: float | None) -> str:
    return "" if kilonewtons is None else f"{number_text(kilonewtons, 2)} kN"


def _summary(result: Evaluation) -> Iterator[Part]:
    words = Phrase("Verdict: {status}", status=STATUS_NAMES[result.verdict])
    peak, capacity = result.peak_load_kN, result.predicted_peak_load_kN
    if result.lab and peak:
        lines = [Phrase("{verdict}. {reason}", verdict=words, reason=reason) for reason in result.reasons]
        if capacity:
            lines.insert(
                0,
                Phrase("That is {ratio:.2f} times the predicted {load}.", ratio=peak / capacity, load=_force(capacity)),
            )
        yield Verdict(
            Outcome(result.verdict, Phrase("Ultimate load: {load}", load=_force(peak))), lines, is_neutral=True
        )
    else:
        yield Verdict(Outcome(result.verdict, words), result.reasons)
    set_aside = [with_its_fate(each) for each in result.findings if each.set_aside]
    if set_aside:
        yield Verdict(Outcome("inconclusive", Phrase("Stops and doubts that were set aside")), set_aside)
    if result.changes:
        yield Verdict(Outcome("inconclusive", Phrase("Changed since an earlier report")), result.changes)
    # Allowables stand beside the verdict. One that is passed must not hide behind a green box.
    if failed := [check for check in result.limits if check.status == "fail"]:
        yield Verdict(Outcome("fail", Phrase("Limits exceeded")), [_exceeded(check) for check in failed])
    notes = [each for each in result.warnings if each not in {*set_aside, *result.changes, *map(excess, failed)}]
    if peak and capacity and peak > capacity and not result.lab:
        notes.append(
            Phrase("The load was above the predicted capacity. See the remarks on the plan for what the model assumes.")
        )
    yield Notes(notes, Phrase("Please note"))
    yield sensors_table(result)


def _exceeded(check: Check) -> str:
    return Phrase(
        "{check}, {subject}: {demand:.5g} {unit} against a limit of {limit:.5g} {unit}.",
        check=check.name,
        subject=check.subject,
        demand=check.demand,
        limit=check.limit,
        unit=check.unit,
    )


def _loading(test: LoadTest, plan: Plan, units: dict[str, str]) -> Iterator[Part]:
    if not protocol_of(test).has_acceptance and not plan.stages:
        yield Notes(plan.warnings, Phrase("Remarks on the plan"))
        return
    if not (plan.working or plan.stages or plan.stop_limits or plan.warnings):
        return
    yield Heading(Phrase("Test load and plan"))
    columns = [Column(Phrase("Quantity")), Column(Phrase("Working"), is_wide=True)]
    columns += [Column(Phrase("Value")), Column(Phrase("Unit"))]
    steps: list[list[Cell]] = [[step.symbol, step.formula, step.value, step.unit] for step in plan.working]
    yield Table(Phrase("Required test load"), columns, steps)
    unit = _AMOUNTS.get(plan.amount_unit, plan.amount_unit)
    columns = [
        *(Column(Phrase("Stage")), Column(Phrase("Put on or taken off"), unit), Column(Phrase("On in all"), unit)),
        *(Column(Phrase("Load"), "kN", 2), Column(Phrase("Held for"), Phrase("min"))),
    ]
    rows: list[list[Cell]] = [[s.name, s.change, s.amount, s.load_kN, s.hold / 60] for s in plan.stages]
    yield Table(Phrase("Planned stages"), columns, rows)
    columns = [Column(Phrase("Sensor")), Column(Phrase("Basis"), is_wide=True)]
    columns += [Column(Phrase("Limit")), Column(Phrase("Unit"))]
    rows = [[name, limit.basis, limit.value, units[name]] for name, limit in plan.stop_limits.items()]
    yield Table(Phrase("Stop limits"), columns, rows, Phrase("Counted from the test's zero."))
    yield Notes(plan.warnings, Phrase("Remarks on the plan"))


def _checks(result: Evaluation) -> Iterator[Part]:
    limits = list(dict.fromkeys([*result.limits, *(result.lab.checks if result.lab else ())]))
    if not (result.criteria or result.conditions or limits):
        return
    yield Heading(Phrase("Checks"))
    note = Phrase("Where the protocol offers two ways to acceptance, one is enough.")
    yield checks_table(Phrase("Acceptance criteria"), result.criteria, note)
    note = Phrase("A test that does not meet these cannot pass.")
    yield checks_table(Phrase("Conditions of the protocol"), result.conditions, note)
    note = Phrase("These stand beside the verdict, and do not decide it.")
    yield checks_table(Phrase("Allowable limits"), limits, note)


def _journal(site: Site, result: Evaluation, language: Language) -> list[JournalLine]:
    """All of the test's own entries, and what else touched its sensors or the structure while it ran."""
    start, end = result.period or (0, -1)
    subjects = {"", *result.sensors, *(logger for name in result.sensors for logger in site.project.loggers_of(name))}

    def belongs(line: JournalLine) -> bool:
        event = line.event
        if event.kind in (MARK, GUIDANCE, REPORT):
            return event.subject == result.test
        covers = event.data.get("start", event.time), event.data.get("end", event.time)
        return line.subject in subjects and covers[0] <= end and covers[1] >= start

    return [line for line in journal_lines(site, language) if belongs(line)]
