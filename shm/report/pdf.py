"""A document as a PDF, by Typst. The template gets the text as JSON data, so nothing in it is ever read as markup."""

import json
from collections.abc import Iterator
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import matplotlib
import typst

from shm import times
from shm.language import Phrase
from shm.report.canvas import as_svg
from shm.report.document import (
    SIMULATED,
    Cell,
    Code,
    Column,
    Document,
    Figure,
    Heading,
    Instant,
    Notes,
    Outcome,
    Table,
    Verdict,
    number_text,
)

MOST_ROWS = 600
_MOST_COLUMNS = 9
_LONGEST_TEXT = 2500
_FIRST_IDEOGRAPH = "\u2e80"

Json = dict[str, object]


def as_pdf(document: Document) -> bytes:
    say = document.say
    sources = {"main.typ": files("shm.report").joinpath("report.typ").read_bytes()}
    parts: list[Json] = []
    for part in document.parts:
        match part:
            case Heading(text):
                parts.append({"kind": "heading", "text": say(text)})
            case Notes(lines, title) if lines:
                parts.append({"kind": "notes", "title": say(title), "lines": [say(line) for line in lines]})
            case Verdict(outcome, reasons, is_neutral):
                lines, tone = [say(reason) for reason in reasons], "neutral" if is_neutral else outcome.status
                parts.append({"kind": "verdict", "status": tone, "text": say(outcome.text), "lines": lines})
            case Figure(caption):
                name = f"figure-{len(sources)}.svg"
                sources[name] = as_svg(part.draw, part.height, document.say, document.zone)
                parts.append({"kind": "figure", "file": name, "caption": say(caption)})
            case Table() if part.rows and not part.is_workbook_only:
                parts += [_table(each, document) for each in _fitted_to_the_page(part)]
            case Table() if part.when_empty:
                parts.append({"kind": "text", "text": say(part.when_empty)})
    content = {
        "title": say(document.title),
        "subject": say(document.subject),
        "language": document.language,
        "simulated": say(SIMULATED) if document.is_simulated else "",
        "imprint": say(document.imprint),
        "facts": [[say(name), say(value)] for name, value in document.facts if value],
        "parts": parts,
        "words": {name: say(words) for name, words in _WORDS.items()},
        "roles": [say(role) for role in (Phrase("Prepared by"), Phrase("Checked by"), Phrase("Approved by"))],
    }
    text = json.dumps(content, ensure_ascii=False)
    sources["report.json"] = text.encode("utf-8")
    # The bundled face has no Chinese or Japanese. Only for those are the machine's own fonts searched.
    fonts = typst.Fonts(max(text) >= _FIRST_IDEOGRAPH, True, [Path(matplotlib.get_data_path()) / "fonts" / "ttf"])
    pdf: bytes = typst.compile(sources, format="pdf", font_paths=fonts)  # type: ignore[call-overload]
    return pdf


_WORDS = {
    "table": Phrase("Table"),
    "figure": Phrase("Figure"),
    "page": Phrase("Page"),
    "signatures": Phrase("Signatures"),
    "name": Phrase("Name"),
    "licence": Phrase("Position or licence"),
    "date": Phrase("Date"),
}


def _fitted_to_the_page(table: Table) -> Iterator[Table]:
    if len(table.rows) > MOST_ROWS:
        note = Phrase(
            "Only the first {shown} of {count} rows are shown. The XLSX report has them all.",
            shown=MOST_ROWS,
            count=len(table.rows),
        )
        table = replace(table, rows=table.rows[:MOST_ROWS], note=note)
    others = list(range(table.keys, len(table.columns)))
    count = -(-len(others) // (_MOST_COLUMNS - table.keys)) if table.keys else 1
    size = -(-len(others) // count) if count else 0
    for number in range(max(count, 1)):
        kept = [*range(table.keys), *others[number * size : (number + 1) * size]]
        yield replace(
            table,
            title=Phrase("{title} (continued)", title=table.title) if number else table.title,
            columns=[table.columns[at] for at in kept],
            rows=[[row[at] for at in kept] for row in table.rows],
            note=table.note if number >= count - 1 else "",
        )


def _table(table: Table, document: Document) -> Json:
    """A column that says nothing in any row is left off the page, unless it is a sensor's."""
    columns = list(enumerate(table.columns))
    shown = [
        (at, column)
        for at, column in columns
        if not column.is_detail and (table.keys or any(row[at] not in (None, "") for row in table.rows))
    ]
    host = next((at for at, column in shown if column.is_wide), None)
    details = [at for at, column in columns if column.is_detail]
    rows = [
        [
            _cell(row[at], column, document)
            | {
                "details": [
                    document.say(text) for n in details if at == host and isinstance(text := row[n], str) and text
                ]
            }
            for at, column in shown
        ]
        for row in table.rows
    ]
    headings = [
        {
            "text": document.say(column.heading),
            "unit": document.say(column.unit),
            "wide": column.is_wide,
            "numeric": not any(isinstance(row[at], str | Instant | Outcome) for row in table.rows),
        }
        for at, column in shown
    ]
    title, note = document.say(table.title), document.say(table.note)
    return {"kind": "table", "title": title, "columns": headings, "rows": rows, "note": note}


def _cell(cell: Cell, column: Column, document: Document) -> Json:
    match cell:
        case None:
            return {"text": "–", "style": "whole"}
        case Instant(time):
            return {"text": times.wall_clock(time, document.zone), "style": "whole"}
        case Outcome(status, text):
            return {"text": document.say(text), "style": status}
        case Code():
            return {"text": str(cell), "style": "code"}
        case str():
            text = document.say(cell)
            return {"text": text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}…", "style": "prose"}
        case _:
            return {
                "text": number_text(cell, 0 if isinstance(cell, int) else column.decimals, column.digits),
                "style": "whole",
            }
