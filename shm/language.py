"""English and Bahasa Indonesia. `locale/id/*.toml` maps each English template to its translation."""

import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Literal, Self, get_args

Language = Literal["en", "id"]
LANGUAGES: tuple[Language, ...] = get_args(Language)


class Phrase(str):
    """English text that remembers its template, so that it can be translated where it is shown.

    `Phrase("{sensor} reads {value:.2f} mm", sensor="P1", value=2.8)`. The template is always a literal; users' text
    goes in as a value. Values that are phrases are translated too.
    """

    template: str
    values: dict[str, object]

    def __new__(cls, template: str, /, **values: object) -> Self:
        phrase = super().__new__(cls, template.format(**values))
        phrase.template, phrase.values = template, values
        return phrase

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, object]]:
        return (self.template,), self.values


def translate(text: str, language: Language) -> str:
    """`text` in `language`. Plain strings, such as users' own words, stay as they are."""
    if language == "en" or not isinstance(text, Phrase):
        return str(text)
    values = {
        name: translate(value, language) if isinstance(value, Phrase) else value for name, value in text.values.items()
    }
    return catalogue(language).get(text.template, text.template).format(**values)


def listed(parts: Iterable[str]) -> str:
    """Phrases one after another, each still to be translated."""
    first, *others = [part for part in parts if part] or [""]
    for other in others:
        first = Phrase("{first}; {second}", first=first, second=other)
    return first


def in_every_language(text: str) -> dict[str, str]:
    """For text that is stored now and shown later, in a language not yet known."""
    return {language: translate(text, language) for language in LANGUAGES}


@cache
def catalogue(language: Language) -> dict[str, str]:
    templates: dict[str, str] = {}
    for file in sorted((Path(__file__).parent / "locale" / language).glob("*.toml")):
        templates |= tomllib.loads(file.read_text(encoding="utf-8"))
    return templates
