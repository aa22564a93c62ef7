"""What a report gave, kept in the journal, and what has become different since."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from shm import journal, times
from shm.analysis.load_tests.plan.sensors import needed_sensors
from shm.analysis.load_tests.record.exclusions import EXCLUSION, RESTORATION
from shm.analysis.load_tests.record.marks import MARK, describe_mark
from shm.analysis.load_tests.results import Evaluation
from shm.checks import Status
from shm.journal import Event
from shm.language import Phrase, listed
from shm.project.project import Project

# Subject: a test. Data: "verdict", "figures" and "inputs", as a report gave them.
REPORT = "report"
VERDICT_NAMES: dict[Status, Phrase] = {
    "pass": Phrase("Pass"),
    "fail": Phrase("Fail"),
    "inconclusive": Phrase("Inconclusive"),
}
_MOST_NAMED = 6


def as_reported(project: Project, result: Evaluation) -> dict[str, Any]:
    figures = {"load": result.peak_load_kN, "required load": result.required_load_kN}
    for name, summary in result.sensors.items():
        if summary.kind != "temperature":
            figures |= {f"{name}, peak": summary.peak_net or summary.peak, f"{name}, residual": summary.residual}
    return {
        "verdict": result.verdict,
        "figures": {name: float(f"{value:.4g}") for name, value in figures.items() if value is not None},
        "is_finished": any(summary.residual is not None for summary in result.sensors.values()),
        "inputs": _inputs(project, result.test),
    }


def changes_since_reports(project: Project, events: Sequence[Event], result: Evaluation) -> Iterator[str]:
    """One line for each result that was reported and is no longer so. A test that went on has not changed."""
    reports = [place for place, event in enumerate(events) if event.kind == REPORT and event.subject == result.test]
    now, seen = as_reported(project, result) if reports else {}, []
    for place in reports:
        then = events[place].data
        outcome = then["verdict"], then["figures"]
        if outcome in seen or outcome == (now["verdict"], now["figures"]):
            continue
        seen.append(outcome)
        causes = [*_differences(then["inputs"], now["inputs"]), *_entries(project, events[place + 1 :], result, then)]
        if causes or then["is_finished"]:
            yield Phrase(
                "The report of {time} gave the verdict {then}; it is now {now}. Changed figures: {figures}. "
                "Since then: {causes}.",
                time=times.wall_clock(events[place].time, project.zone),
                then=VERDICT_NAMES[then["verdict"]],
                now=VERDICT_NAMES[result.verdict],
                figures=_some(list(_differences(then["figures"], now["figures"]))) or Phrase("none"),
                causes=_some(causes) or Phrase("other readings, or another release of shm"),
            )


def _inputs(project: Project, test_id: str) -> dict[str, Any]:
    """By their keys, in N, mm and MPa."""
    test = project.tests[test_id]
    wanted = {
        "tests": {test_id},
        "members": set(test.members),
        "sensors": set(needed_sensors(project, test_id)),
        "materials": set(project.materials),
    }
    tables = json.loads(project.model_dump_json(include=wanted, exclude_none=True, warnings=False))
    return dict(_flattened(tables, ""))


def _flattened(value: Any, key: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            if name != "description":
                yield from _flattened(inner, f"{key}.{name}".removeprefix("."))
    elif isinstance(value, list) and any(isinstance(each, dict) for each in value):
        for number, inner in enumerate(value, 1):
            yield from _flattened(inner, f"{key}[{number}]")
    elif value != []:
        yield key, value


def _differences(then: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[str]:
    def shown(value: Any) -> str:
        return "–" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)

    for key in {**then, **now}:
        if then.get(key) != now.get(key):
            yield f"{key} {shown(then.get(key))} → {shown(now.get(key))}"


def _entries(project: Project, events: Sequence[Event], result: Evaluation, then: Mapping[str, Any]) -> Iterator[str]:
    for event in events:
        data, what = event.data, ""
        if event.kind == MARK and event.subject == result.test and data["mark"] != "note":
            what = describe_mark(data) if then["is_finished"] else ""
        elif event.kind in (EXCLUSION, RESTORATION) and event.subject in result.sensors:
            words = Phrase("Readings left out") if event.kind == EXCLUSION else Phrase("Readings restored")
            what = Phrase("{mark}: {detail}", mark=words, detail=event.subject)
        elif event.kind == journal.IMPORT and then["is_finished"]:
            what = Phrase("File {file} imported", file=data.get("file"))
        elif event.kind == journal.WITHDRAWAL:
            what = Phrase("Import of {file} withdrawn", file=data.get("file"))
        if what:
            when = times.wall_clock(event.recorded, project.zone)
            yield Phrase("{what} ({author}, {time})", what=what, author=event.author, time=when)


def _some(parts: Sequence[str]) -> str:
    more = [Phrase("and {count} more", count=len(parts) - _MOST_NAMED)] if len(parts) > _MOST_NAMED else []
    return listed([*parts[:_MOST_NAMED], *more])
