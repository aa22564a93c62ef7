"""From a TOML file to a `Project`, or to one message that names file, key, cause and mend."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from shm.decoding import AS_WESTERN
from shm.errors import InputError, suggest
from shm.files import patiently
from shm.project.base import FORWARD_SLASHES, KeyProblem
from shm.project.calibration import LoadingCalibration
from shm.project.inputs import Remark, inputs_of, misreadings, remarks_on
from shm.project.project import Project
from shm.units import conversion

MAX_BYTES = 4_000_000
_MOST_PROBLEMS_SHOWN = 5
_EXPECTED = {
    "dict_type": "a table",
    "model_type": "a table",
    "model_attributes_type": "a table",
    "list_type": "a list in square brackets",
    "string_type": "text in quotes",
}


def load_project(path: Path) -> Project:
    return parse_project(read_project_text(path), path)


def read_project_text(path: Path) -> str:
    try:
        with patiently(lambda: path.open("rb"), seconds=0.2) as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f'{path}: {error.strerror}. Give the path of a project file; "shm init" makes one.') from None
    return project_text(content, path)


def project_text(content: bytes, path: Path) -> str:
    """The file's text, however Notepad saved it."""
    if len(content) > MAX_BYTES:
        raise InputError(f"{path}: a project file may have {MAX_BYTES // 10**6} MB. Is this a logger's file?")
    encoding = "utf-16" if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    # Western text has a letter beyond ASCII here and there. A run of them is in some other code page.
    if encoding != "utf-16" and re.search("[\udc80-\udcff]{4}", content.decode(errors="surrogateescape")):
        raise InputError(f'{path}: its text is not Unicode. Save it again, with "UTF-8" as the encoding.')
    text = content.decode(encoding, errors=AS_WESTERN)
    return re.sub(r"\r\n?", "\n", text).replace("\N{NO-BREAK SPACE}", " ")


def parse_project(text: str, path: Path) -> Project:
    """`path` names the file in messages, and its folder is where relative paths start."""
    document = _document(text, path)
    # First, since a number that is a thousand times too small makes other keys look wrong.
    if misread := [f"{path}: {each.name}: {cause}" for each, cause in misreadings(inputs_of(document))]:
        raise InputError("\n".join(misread[:_MOST_PROBLEMS_SHOWN]))
    try:
        project = Project.model_validate(document, context={"document": document, "folder": path.absolute().parent})
    except ValidationError as error:
        problems = dict.fromkeys(f"{path}: {_key(each, document)}: {_cause(each)}" for each in error.errors())
        raise InputError("\n".join(list(problems)[:_MOST_PROBLEMS_SHOWN])) from None
    return _with_loadings(project)


def _with_loadings(project: Project) -> Project:
    """A load sensor learns from its tests what a bag weighs and what area is loaded, if they agree on that."""
    sensors = dict(project.sensors)
    for name, sensor in project.sensors.items():
        loadings = {
            LoadingCalibration.model_construct(
                kind="loading",
                area=test.area,
                bag=getattr(test.loading, "bag", None),
                water=test.loading.kind == "water",
            )
            for test in project.tests.values()
            if test.load == name and test.loading and test.loading.kind in ("bags", "water")
        }
        is_plain = not (sensor.calibration or sensor.formula or "scale" in sensor.model_fields_set)
        if len(loadings) == 1 and is_plain and not conversion(sensor.unit or "", "kN"):
            sensors[name] = sensor.model_copy(update={"calibration": loadings.pop()})
    return project.model_copy(update={"sensors": sensors})


def load_document(path: Path) -> dict[str, Any]:
    """The file's keys as they are written."""
    return _document(read_project_text(path), path)


def load_remarks(path: Path) -> list[Remark]:
    """What is unlikely among the file's quantities."""
    return remarks_on(load_document(path))


def _document(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid TOML: {error}. {_syntax_mend(text, str(error))}") from None


def _syntax_mend(text: str, error: str) -> str:
    place = re.search(r"at line (\d+)", error)
    line = text.split("\n")[int(place[1]) - 1] if place else ""
    if line.startswith("```"):
        return "Remove the lines of backticks that came with the copied text."
    if "\\" in line:
        return FORWARD_SLASHES
    return 'Check that text and quantities stand in straight quotes, like span = "6 m", and that no key comes twice.'


def _key(problem: ErrorDetails, document: dict[str, Any]) -> str:
    """The dotted key, without the names of union members that pydantic puts among the real keys."""
    key = ""
    here: Any = document
    for part in problem["loc"]:
        if isinstance(here, list) and isinstance(part, int):
            key, here = f"{key}[{part + 1}]", here[part]
        elif isinstance(here, dict) and part in here:
            key, here = f"{key}.{part}", here[part]
    context = problem.get("ctx", {})
    if problem["type"] == "missing":
        key += f".{problem['loc'][-1]}"
    elif "discriminator" in context:
        key += "." + context["discriminator"].strip("'")
    elif isinstance(context.get("error"), KeyProblem):
        key += f".{context['error'].key}"
    return key.lstrip(".")


def _cause(problem: ErrorDetails) -> str:
    context = problem.get("ctx", {})
    match problem["type"]:
        case "value_error":
            return str(context["error"])
        case "missing" if problem["loc"] == ("format",):
            return 'This key is missing. Start the file with "format = 1".'
        case "literal_error" if problem["loc"] == ("format",):
            return 'This release reads "format = 1". Write that, or install a newer release of shm.'
        case "missing" | "union_tag_not_found":
            return "This key is missing. Add it."
        case "union_tag_invalid":
            return _not_a_choice(context["tag"], context["expected_tags"])
        case "literal_error":
            return _not_a_choice(problem["input"], context["expected"])
        case kind if kind in _EXPECTED:
            return f"This must be {_EXPECTED[kind]}."
    return f"{problem['msg'].replace('Input should', 'This must', 1)}."


def _not_a_choice(written: object, expected: str) -> str:
    choices = re.findall(r"'([^']*)'", expected)
    mend = suggest(str(written), choices) if choices else f"Write {expected}, without quotes."
    return f'"{written}" is not one of the choices. {mend}'
