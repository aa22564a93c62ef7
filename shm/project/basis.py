"""All that a test's verdict rests on, as the project file states it, for a reader to check."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shm.language import Phrase
from shm.project.inputs import Key, inputs_of, remarks_on
from shm.project.loading import load_document

_REFERRED_TO = ("members", "materials", "specimens", "sensors")


@dataclass(frozen=True)
class Basis:
    tables: dict[str, str]  # Such as "members.B1", with its keys on one line.
    remarks: list[Phrase]


def basis_of(path: Path, test: str, sensors: Iterable[str]) -> Basis:
    """The test and its sensors, and every table that those name in turn. A quantity says how it is understood."""
    document = load_document(path)
    understood = {each.key: each.understood for each in inputs_of(document) if each.understood != each.written}
    tables: list[tuple[str, str]] = [("tests", test), *(("sensors", name) for name in sensors)]
    for section, name in tables:  # The list grows while it is gone through.
        for word in _words(document.get(section, {}).get(name)):
            tables += [
                (each, word) for each in _REFERRED_TO if word in document.get(each, {}) and (each, word) not in tables
            ]
    tables.sort(key=lambda table: ("tests", *_REFERRED_TO).index(table[0]))
    return Basis(
        tables={
            f"{section}.{name}": _keys(document.get(section, {}).get(name, {}), (section, name), understood)
            for section, name in tables
        },
        remarks=[remark.text for remark in remarks_on(document) if remark.key[:2] in tables],
    )


def _words(node: object) -> list[str]:
    if isinstance(node, dict | list):
        return [word for inner in (node.values() if isinstance(node, dict) else node) for word in _words(inner)]
    return [node] if isinstance(node, str) else []


def _keys(table: Mapping[str, Any], key: Key, understood: Mapping[Key, str]) -> str:
    shown = (name for name in table if name != "description")
    return "; ".join(f"{name} = {_value(table[name], (*key, name), understood)}" for name in shown)


def _value(node: object, key: Key, understood: Mapping[Key, str]) -> str:
    if isinstance(node, dict):
        return f"{{{_keys(node, key, understood)}}}"
    if isinstance(node, list):
        return f"[{', '.join(_value(inner, (*key, index), understood) for index, inner in enumerate(node))}]"
    written = str(node).lower() if isinstance(node, bool) else str(node)
    return f"{written} ({understood[key]})" if key in understood else written
