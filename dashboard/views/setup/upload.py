"""Upload a logger's file, see what was understood, and import it."""

import re
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from dashboard.actions import act, fresh
from dashboard.markup import NOTHING, draw, notice, table, tag
from dashboard.problems import explain
from dashboard.session import clock, current_site, may_operate, own_key, say, translated
from dashboard.views.setup.columns import Assignment, add_sensors, assign_columns
from dashboard.views.setup.fields import LONGEST_NAME, check_new_name, choose_or_new, heading, row
from dashboard.views.setup.reading import ask_settings
from dashboard.views.setup.sheet_test import SheetTest, ask_for_test, offer_blank_sheet
from shm.analysis.load_tests.findings.disputes import standing_disputes
from shm.errors import InputError
from shm.formats import open_recording
from shm.formats.proposal import propose_sensors, propose_test
from shm.formats.summary import Summary, summarise
from shm.project.project import Project
from shm.project.reading import ReadSettings
from shm.site.alarms.handling import catch_up
from shm.site.corrections import earlier_versions, withdraw
from shm.site.editing import Draft, save
from shm.site.importing import import_file, own_settings
from shm.site.site import Site


@dataclass(frozen=True)
class _Understood:
    format: str
    is_dated: bool
    series_column: str | None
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


@dataclass(frozen=True)
class _Choices:
    upload: _Upload
    logger: str
    settings: ReadSettings
    assignments: list[Assignment]
    test: SheetTest | None


def show() -> None:
    heading(say("Upload a logger file"), say("CSV or other text, Excel, Campbell, catman, LabVIEW, TDMS or UFF."))
    if not may_operate():
        return
    project = current_site().project
    file = st.file_uploader(say("Logger file"), key=own_key(fresh("upload")), label_visibility="collapsed")
    if file is None:
        st.session_state.pop("upload", None)
        if told := st.session_state.get(own_key("imported")):
            draw(*told)
        _show_disputes()
        offer_blank_sheet(project)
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
    summary = understood.summary
    is_first = not any(sensor.logger == logger for sensor in project.sensors.values())
    proposed = propose_test(summary, propose_sensors(summary.channels)) if is_first else None
    assignments = assign_columns(
        project, logger, summary.channels, upload.id, bool(proposed and proposed.dials_count_down)
    )
    sheet_test = ask_for_test(project, proposed, assignments, upload.id) if proposed else None
    if not understood.is_dated:
        draw(notice(say("The file does not say when it starts. Give the time of its first row above."), "warning"))
    settings = settings.model_copy(update={"series_column": settings.series_column or understood.series_column})
    _offer_import(_Choices(upload, logger, settings, assignments, sheet_test), understood)


def _offer_import(choices: _Choices, understood: _Understood) -> None:
    name = choices.upload.path.name
    earlier = earlier_versions(current_site(), choices.logger, name, understood.summary)
    if earlier:
        imports = ", ".join(f"{each.data['file']} ({clock(each.time)})" for each in earlier)
        words = say(
            "Imported before: {imports}. If this file corrects that, replace it. Import adds only what is new.",
            imports=imports,
        )
        draw(notice(words, "warning"))
    with row():
        adds = st.button(say("Import"), type="primary", icon=":material/upload:", disabled=not understood.is_dated)
        replaces = bool(earlier) and st.button(
            say("Replace the earlier readings"), icon=":material/swap_horiz:", disabled=not understood.is_dated
        )
    if adds or replaces:
        with st.spinner(say("Importing, and checking the limits"), show_time=True):
            act(
                lambda site, author: _import(site, author, choices, replaces),
                say("Imported {file}.", file=name),
                "upload",
            )


def _show_disputes() -> None:
    site = current_site()
    for dispute in standing_disputes(site.journal(), site.project.zone):
        draw(notice(translated(dispute.text), "warning"))
        if st.button(say("Keep the earlier readings"), key=own_key(f"dispute/{dispute.import_id}")):
            act(partial(_keep_earlier, import_id=dispute.import_id), say("The earlier readings stand."))


def _keep_earlier(site: Site, author: str, import_id: str) -> None:
    withdraw(site, import_id, say("The earlier readings stand."), author)
    catch_up(site)
    st.session_state.pop(own_key("imported"), None)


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
    return ask_settings(own, project, f"{upload.id}/{logger}", upload.needs_settings)


def _understand(upload: _Upload, settings: ReadSettings, project: Project, logger: str) -> _Understood:
    zone = project.logger_zone(logger) if logger in project.loggers else project.zone
    if (asked := f"{sorted(dict(settings).items())} {zone}") not in upload.read:
        with st.spinner(say("Reading the file"), show_time=True):
            recording = open_recording(upload.path, settings, zone)
            summary = summarise(recording)
        upload.read = {
            asked: _Understood(
                recording.format, recording.is_dated, recording.series_column, summary, recording.warnings
            )
        }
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


def _import(site: Site, author: str, choices: _Choices, replace: bool) -> None:
    draft, upload, logger, settings = Draft(site), choices.upload, choices.logger, choices.settings
    if logger not in site.project.loggers:
        draft.set(("loggers", logger), {"source": "file", "path": upload.path.name})
    # What its first file needed, the logger's later ones will need too.
    if draft.get("loggers", logger, "path") and not site.store.channels(logger):
        for key, value in settings.model_dump(exclude={"start", "no_reading"}, exclude_none=True).items():
            draft.set(("loggers", logger, key), value)
    add_sensors(draft, logger, choices.assignments)
    if choices.test:
        choices.test.add_to(draft, site.project)
    save(site, draft, author)
    try:
        imported = import_file(site, logger, upload.path, settings, author, replace=replace)
    except InputError as error:
        raise InputError(str(error).replace(str(upload.path), upload.path.name)) from None
    catch_up(site)
    counts = {"file": upload.path.name, "rows": imported.rows, "added": imported.added}
    told = [notice(say("{file}: {rows} rows, {added} of them new.", **counts), "good")]
    told += [notice(warning, "warning") for warning in imported.warnings]
    if choices.test:
        told.append(notice(say("Next, describe the member in step 2, and give the design loads in step 4.")))
    elif not site.project.members:
        told.append(notice(say("Next, describe the beam in step 2.")))
    st.session_state[own_key("imported")] = told
