"""Messages that name a command or a flag, said again for somebody who has only the pages."""

import re
from collections.abc import Callable, Mapping

from shm.language import Phrase

READING_CHOICES = {
    "date_order": Phrase("Dates"),
    "decimal": Phrase("Decimal mark"),
    "time_unit": Phrase("Unit of elapsed time"),
}
READING_TEXTS = {
    "time_column": Phrase("Time column"),
    "series_column": Phrase("Column of sensor names"),
    "heading_line": Phrase("Line of the heading"),
    "sheet": Phrase("Sheet"),
    "encoding": Phrase("Text encoding"),
}
_DISPUTED = Phrase(
    "This file differs from readings that were stored before. Both are disputed until you decide: upload it again and "
    "replace the earlier readings, or keep those."
)
# By words of the template.
ON_A_PAGE: dict[re.Pattern[str], Callable[[Mapping[str, object]], Phrase]] = {
    re.compile("or use --{flag}"): lambda told: _setting(str(told["key"]), told["choices"]),
    re.compile("differs from an earlier import"): lambda _: _DISPUTED,
    re.compile("rows differ from readings already stored"): lambda _: _DISPUTED,
    re.compile("but the store has it in"): lambda told: Phrase(
        '"{channel}" is in "{unit}" here, and was in "{stored}" before. If this file corrects an earlier one, replace '
        "the earlier readings. Otherwise import it as a new logger's.",
        channel=told["channel"],
        unit=told["unit"],
        stored=told["stored"],
    ),
    re.compile("like --start"): lambda _: Phrase(
        "The file does not say when it starts. Give the time of its first row above."
    ),
    re.compile("like --name A"): lambda _: Phrase("Give it a name and a value."),
    re.compile("^The journal needs {needed}"): lambda _: Phrase("Fill in the form first."),
    re.compile("^A note needs its text"): lambda _: Phrase("Fill in the form first."),
    re.compile("no such mark to retract"): lambda _: Phrase("That mark has been taken back already."),
    re.compile('Mark a "reading" first'): lambda _: Phrase(
        "The test has no zero before this time. Take the zero reading first, with no load on."
    ),
    re.compile("is placed but has no reading"): lambda _: Phrase(
        "The last stage has no reading yet. Take that first, or give all the load that is on now."
    ),
    re.compile('mark "placed" first'): lambda _: Phrase(
        'This stage has just been read. Put the next load in place first, or take that reading back with "Undo".'
    ),
    re.compile("another time with --at"): lambda told: Phrase(
        "{name} has no reading in the hour before {time}, so nothing was zeroed. Check its logger, or leave it out.",
        name=told["name"],
        time=told["time"],
    ),
    re.compile("holds no readings to report on"): lambda _: Phrase("There are no readings to report on yet."),
    re.compile("nothing to back up in"): lambda _: Phrase("There is nothing to back up yet."),
    re.compile('is not from "shm backup"'): lambda _: Phrase(
        "This file is damaged, or is no backup of shm's. Nothing was changed. Use another."
    ),
}


def _setting(key: str, choices: object) -> Phrase:
    if key in READING_CHOICES:
        return Phrase('"{field}" under "How to read the file"', field=READING_CHOICES[key])
    return Phrase(
        '"{field}" to {choices} under "How to read the file"', field=READING_TEXTS.get(key, key), choices=choices
    )


def for_a_page(text: str) -> str:
    if not isinstance(text, Phrase):
        return text
    for words, reworded in ON_A_PAGE.items():
        if words.search(text.template):
            return reworded(text.values)
    values = {name: for_a_page(value) if isinstance(value, Phrase) else value for name, value in text.values.items()}
    return Phrase(text.template, **values)
