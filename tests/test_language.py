import ast
import copy
from pathlib import Path
from string import Formatter

from shm.language import Numeric, Phrase, catalogue, translate

ROOT = Path(__file__).parent.parent


def templates_in_the_source():
    for package in ("shm", "edge", "dashboard"):
        for file in (ROOT / package).rglob("*.py"):
            for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
                match node:
                    case ast.Call(ast.Name(id="Phrase" | "say"), [ast.Constant(value=template), *_]):
                        yield template


def fields(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


def test_every_phrase_has_a_translation_with_the_same_fields():
    indonesian = catalogue("id")
    assert set(templates_in_the_source()) - set(indonesian) == set()
    assert [english for english, translated in indonesian.items() if fields(english) != fields(translated)] == []


def test_no_translation_is_left_over():
    assert set(catalogue("id")) - set(templates_in_the_source()) == set()


def test_users_text_is_never_a_template():
    phrase = copy.deepcopy(Phrase("Sensor {name}", name="{0.__class__}"))
    assert translate(phrase, "id") == "Sensor {0.__class__}"


def test_numbers_take_the_languages_decimal_mark_and_names_keep_their_points():
    phrase = Phrase("{left} = {right}", left=Phrase("{first}; {second}", first="P1.2", second=1234.5), right=3)
    assert [translate(phrase, language) for language in ("en", "id")] == ["P1.2; 1234.5 = 3", "P1.2; 1234,5 = 3"]
    assert translate(Numeric("max(1.3, lt / 2000)"), "id") == "max(1,3; lt / 2000)"
