"""Upload a logger's file, see what was understood, and import it."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import streamlit as st
from pydantic import ValidationError
from streamlit.runtime.uploaded_file_manager import UploadedFile

from dashboard.actions import act, fresh
from dashboard.markup import NOTHING, draw, notice, table, tag
from dashboard.problems import explain
from dashboard.session import clock, current_site, may_operate, own_key, say
from dashboard.views.setup.columns import Assignment, add_sensors, assign_columns
from dashboard.views.setup.fields import LONGEST_NAME, check_new_name, choose_or_new, heading, row, select
from shm import times
from shm.errors import InputError
from shm.formats import open_recording
from shm.formats.summary import Summary, summarise
from shm.project.project import Project
from shm.project.reading import ReadSettings
from shm.site.alarms.handling import catch_up
from shm.site.editing import Draft, save
from shm.site.importing import import_file, own_settings
from shm.site.site import Site


@dataclass(frozen=True)
class _Understood:
    format: str
    is_dated: bool
    summary: Summary
    warnings: list[str]


@dataclass
class _Upload:
    """On disk for as long as the visitor's session holds it."""

    id: str
    folder: TemporaryDirectory[str]
    path: Path
    read: dict[str, _Understood] = field(default_factory=dict)  # For the latest settings.
    needs_settings: bool | None = None


def show() -> None:
    heading(say("Upload a logger file"), say("CSV or other text, Excel, Campbell TOA5, catman, LabVIEW or TDMS."))
    if not may_operate():
        return
    project = current_site().project
    file = st.file_uploader(say("Logger file"), key=own_key(fresh("upload")), label_visibility="collapsed")
    if file is None:
        st.session_state.pop("upload", None)
        if told := st.session_state.get(own_key("imported")):
            draw(*told)
        return
    upload = _keep(file)
    logger = _logger(project)
    found, options = st.container(), st.container()
    try:
        with options:
            settings = _settings(project, logger, upload)
        understood = _understand(upload, settings, project, logger)
    except InputError as error:
        with found:
            words = explain(error).replace(str(upload.path), upload.path.name)
            draw(notice(words, "bad"), notice(say('Its settings are below, under "How to read the file".')))
        return
    with found:
        _tell(understood)
    heading(say("Assign columns to sensors"), say("Every column is stored, so you can assign others later."))
    assignments = assign_columns(project, logger, understood.summary.channels, upload.id)
    if not understood.is_dated:
        draw(notice(say("The file does not say when it starts. Give the time of its first row above."), "warning"))
    if st.button(say("Import"), type="primary", icon=":material/upload:", disabled=not understood.is_dated):
        with st.spinner(say("Importing, and checking the limits"), show_time=True):
            done = say("Imported {file}.", file=upload.path.name)
            act(lambda site, author: _import(site, author, upload, logger, settings, assignments), done, "upload")


def _keep(file: UploadedFile) -> _Upload:
    upload: _Upload | None = st.session_state.get("upload")
    if upload is None or upload.id != file.file_id:
        folder = TemporaryDirectory(prefix="shm-upload-", ignore_cleanup_errors=True)
        name = re.sub(r"[^\w .()-]", "_", file.name)[-60:].strip(" .") or "readings"
        upload = st.session_state["upload"] = _Upload(file.file_id, folder, Path(folder.name, name))
        upload.path.write_bytes(file.getbuffer())
    return upload


def _logger(project: Project) -> str:
    with row():
        chosen = choose_or_new(say("It comes from"), project.loggers, say("A new logger"), "upload-logger")
        suggested = f"logger-{len(project.loggers) + 1}"
        name = chosen or st.text_input(say("Name of the logger"), suggested, LONGEST_NAME).strip()
    if not chosen:
        check_new_name(name, project.loggers)
    return name


def _settings(project: Project, logger: str, upload: _Upload) -> ReadSettings:
    own = own_settings(project, logger) if logger in project.loggers else ReadSettings()
    # The logger's own start is that of another file.
    own = ReadSettings.model_construct(
        **{key: getattr(own, key) for key in ReadSettings.model_fields if key != "start"}
    )
    if upload.needs_settings is None:
        try:
            first = _understand(upload, own, project, logger)
            upload.needs_settings = not first.is_dated or bool(first.warnings)
        except InputError:
            upload.needs_settings = True
    auto = {None: say("Automatic")}
    orders = {"day-first": say("Day first"), "month-first": say("Month first"), "year-first": say("Year first")}
    choices: dict[str, tuple[str, dict[Any, str]]] = {
        "date_order": (say("Dates"), {**auto, **orders}),
        "decimal": (say("Decimal mark"), {**auto, "point": say("Point"), "comma": say("Comma")}),
        "time_unit": (say("Unit of elapsed time"), {**auto, **{u: u for u in ("us", "ms", "s", "min", "h", "d")}}),
    }
    texts = {"time_column": say("Time column"), "sheet": say("Sheet"), "encoding": say("Text encoding")}
    given: dict[str, Any] = {"no_reading": own.no_reading}
    with st.expander(say("How to read the file"), expanded=upload.needs_settings), row():
        start = st.text_input(
            say("Time of the first row"),
            key=f"{upload.id}/start",
            placeholder="2026-01-05 08:30:00",
            help=say("Only for a file that states no start."),
        )
        for key, (label, options) in choices.items():
            given[key] = select(label, options, getattr(own, key), f"{upload.id}/{logger}/{key}")
        for key, label in texts.items():
            typed = st.text_input(label, getattr(own, key), key=f"{upload.id}/{logger}/{key}", placeholder=auto[None])
            given[key] = (typed or "").strip() or None
    if start.strip():
        given["start"] = times.to_datetime(times.parse_time(start, project.zone), project.zone).isoformat()
    try:
        return ReadSettings.model_validate(given)
    except ValidationError as error:
        raise InputError(error.errors()[0]["msg"].removeprefix("Value error, ")) from None


def _understand(upload: _Upload, settings: ReadSettings, project: Project, logger: str) -> _Understood:
    zone = project.logger_zone(logger) if logger in project.loggers else project.zone
    if (asked := f"{sorted(dict(settings).items())} {zone}") not in upload.read:
        with st.spinner(say("Reading the file"), show_time=True):
            recording = open_recording(upload.path, settings, zone)
            summary = summarise(recording)
        upload.read = {asked: _Understood(recording.format, recording.is_dated, summary, recording.warnings)}
    return upload.read[asked]


def _tell(understood: _Understood) -> None:
    summary = understood.summary
    heading(say("What was understood"))
    words = say(
        "{rows} rows and {columns} columns ({format}).",
        rows=summary.rows,
        columns=len(summary.channels),
        format=understood.format,
    )
    if understood.is_dated and summary.earliest is not None and summary.latest is not None:
        period = {"first": clock(summary.earliest), "last": clock(summary.latest)}
        words += " " + say("From {first} to {last}, {zone}.", **period, zone=current_site().project.timezone)
    rows = [
        [each.name, each.unit or NOTHING, str(each.valid)]
        + [NOTHING if value is None else f"{value:z.6g}" for value in (each.first, each.min, each.max)]
        for each in summary.channels
    ]
    headings = [say("Column"), say("Unit"), say("Readings"), say("First"), say("Least"), say("Greatest")]
    warnings = [notice(warning, "warning") for warning in understood.warnings]
    draw(tag("p", words), table(headings, rows, numeric={2, 3, 4, 5}), *warnings)


def _import(
    site: Site, author: str, upload: _Upload, logger: str, settings: ReadSettings, assignments: list[Assignment]
) -> None:
    draft = Draft(site)
    if logger not in site.project.loggers:
        draft.set(("loggers", logger), {"source": "file", "path": upload.path.name})
    # What its first file needed, the logger's later ones will need too.
    if draft.get("loggers", logger, "path") and not site.store.channels(logger):
        for key, value in settings.model_dump(exclude={"start", "no_reading"}, exclude_none=True).items():
            draft.set(("loggers", logger, key), value)
    add_sensors(draft, logger, assignments)
    save(site, draft, author)
    try:
        imported = import_file(site, logger, upload.path, settings, author)
    except InputError as error:
        raise InputError(str(error).replace(str(upload.path), upload.path.name)) from None
    catch_up(site)
    counts = {"file": upload.path.name, "rows": imported.rows, "added": imported.added}
    told = [notice(say("{file}: {rows} rows, {added} of them new.", **counts), "good")]
    told += [notice(warning, "warning") for warning in imported.warnings]
    if not site.project.members:
        told.append(notice(say("Next, describe the beam in step 2.")))
    st.session_state[own_key("imported")] = told
