"""What lets a reader trace a report: checks with their working, exclusions, the journal and digests of the sources."""

import hashlib
from collections.abc import Iterator, Sequence

import numpy as np

from shm.analysis.alarms.book import ALARM, WORKER
from shm.analysis.load_tests.record.exclusions import Exclusion
from shm.checks import Check, Step
from shm.errors import InputError
from shm.language import Phrase, listed
from shm.report.document import Cell, Code, Column, Heading, Instant, Outcome, Part, Table, number_text
from shm.report.wording import STATUS_NAMES
from shm.site.journal_text import JournalLine
from shm.site.readings import Readings
from shm.site.site import Site
from shm.times import LATEST, MINUTE, wall_clock

ABOUT_ALARMS = Phrase("An alarm gives the greatest value while it stood, and sees excluded readings too.")
_WRITTEN_LATER = 10 * MINUTE


def checks_table(title: str, checks: Sequence[Check], note: str = "") -> Table:
    columns = [
        *(Column(Phrase("Check"), is_wide=True), Column(Phrase("Subject")), Column(Phrase("Found"))),
        *(Column(""), Column(Phrase("Limit")), Column(Phrase("Unit")), Column(Phrase("Result"))),
        *(Column(each, is_detail=True) for each in (Phrase("Clause"), Phrase("Working"), Phrase("Remark"))),
    ]
    rows: list[list[Cell]] = [
        [
            *(check.name, check.subject, check.demand),
            "" if check.limit is None else Phrase("min.") if check.at_least else Phrase("max."),
            *(check.limit, check.unit),
            Outcome(check.status, STATUS_NAMES[check.status]),
            *(check.clause, listed(map(_step, check.working)), check.doubt),
        ]
        for check in checks
    ]
    return Table(title, columns, rows, note)


def _step(step: Step) -> str:
    value = f"{number_text(step.value, None)} {step.unit}".strip()
    result = Phrase("{left} = {right}", left=step.formula, right=value) if step.formula else value
    return Phrase("{left} = {right}", left=step.symbol, right=result)


def exclusion_parts(exclusions: Sequence[Exclusion]) -> Iterator[Part]:
    title = Phrase("Excluded readings")
    columns = [
        *(Column(Phrase("Sensor")), Column(Phrase("From")), Column(Phrase("Until"))),
        *(Column(Phrase("Reason"), is_wide=True), Column(Phrase("Wildest value")), Column(Phrase("By"))),
    ]
    rows: list[list[Cell]] = [
        [
            *(each.sensor, Instant(each.start), Phrase("further notice") if each.end >= LATEST else Instant(each.end)),
            *(each.reason, each.extreme, each.author or Phrase("automatic")),
        ]
        for each in exclusions
    ]
    note = Phrase("These stretches count in no result. The readings themselves are kept.")
    yield Heading(title)
    yield Table(title, columns, rows, note, Phrase("No readings were left out."))


def journal_parts(site: Site, lines: Sequence[JournalLine]) -> Iterator[Part]:
    title = Phrase("Journal")
    columns = [
        *(Column(Phrase("Time")), Column(Phrase("Subject")), Column(Phrase("Entry"), is_wide=True)),
        *(Column(Phrase("By")), Column(Phrase("Remark"), is_detail=True)),
    ]
    rows: list[list[Cell]] = []
    for line in lines:
        event = line.event
        is_late = event.author != WORKER and event.recorded - event.time > _WRITTEN_LATER
        written = Phrase("Entered {time}", time=wall_clock(event.recorded, site.project.zone)) if is_late else ""
        author = Phrase("automatic") if event.author == WORKER else event.author
        rows.append([Instant(event.time), line.subject, line.text, author, written])
    yield Heading(title)
    note = ABOUT_ALARMS if any(line.event.kind == ALARM for line in lines) else ""
    yield Table(title, columns, rows, note, Phrase("The journal has no entries for this."))


def settle_project(site: Site) -> None:
    """A report gives the digest of the project file, so the file must be the one that is in force."""
    site.file.refresh()
    if site.file.problem:
        raise InputError(f"{site.file.problem} Mend the project file, then make the report.")


def digest_rows(site: Site, sensor_ids: Sequence[str], period: tuple[int, int] | None) -> list[list[Cell]]:
    readings = Readings(site)
    channels: dict[str, set[str]] = {}
    for name in {each for sensor_id in sensor_ids for each in site.project.measured_inputs(sensor_id)}:
        if wiring := readings.wirings.get(name):
            channels.setdefault(wiring.logger, set()).add(wiring.channel)
    file = site.file.path
    rows: list[list[Cell]] = [
        [Phrase("Project file {name}", name=file.name), None, Code(hashlib.sha256(file.read_bytes()).hexdigest())]
    ]
    for logger in sorted(channels) if period else ():
        count, digest = raw_digest(site, logger, sorted(channels[logger]), *period or ())
        rows.append([Phrase("Raw readings of {logger}", logger=logger), count, Code(digest)])
    return rows


def digest_parts(rows: Sequence[Sequence[Cell]]) -> Iterator[Part]:
    title = Phrase("Digests of the sources")
    columns = [Column(Phrase("Source"), is_wide=True), Column(Phrase("Readings")), Column("SHA-256")]
    note = Phrase(
        "A report made from the same project file and readings has the same digests. Any change to them gives others."
    )
    yield Heading(title)
    yield Table(title, columns, rows, note)


def raw_digest(site: Site, logger: str, channels: Sequence[str], start: int, end: int) -> tuple[int, str]:
    """The number of readings and their digest, which is the same however they were cut into batches."""
    digests, count = {channel: hashlib.sha256() for channel in channels}, 0
    for block in site.store.read(logger, channels, start, end):
        for channel, digest in digests.items():
            time, values = block.valid(channel)
            digest.update(np.column_stack([time.astype("<i8"), values.astype("<f8").view("<i8")]).tobytes())
            count += len(time)
    lines = "".join(f"{digest.hexdigest()} {channel}\n" for channel, digest in digests.items())
    return count, hashlib.sha256(lines.encode()).hexdigest()
