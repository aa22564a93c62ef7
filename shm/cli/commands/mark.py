from typing import Annotated, cast, get_args

import typer

from shm.analysis.load_tests.record.marks import MARK_NAMES, Mark, MarkKind, marks_in
from shm.analysis.load_tests.setup import find_test
from shm.cli import options
from shm.cli.output import print_table
from shm.errors import InputError, suggest
from shm.site.load_tests.marks import mark, retract
from shm.site.site import Site
from shm.times import parse_time, wall_clock

_WORDS = (*get_args(MarkKind), "list")


def command(
    project: options.ProjectFile,
    test: options.Test,
    what: Annotated[str, typer.Argument(metavar="MARK", help=f"One of: {', '.join(_WORDS)}.")],
    at: options.At = None,
    load: Annotated[str | None, typer.Option(help='All that is on, if not as planned: "95" bags, "18 kN".')] = None,
    note: Annotated[str, typer.Option(help="A remark, or the reason for a retraction.")] = "",
    name: Annotated[str, typer.Option(help="Which crack or dial gauge.")] = "",
    value: Annotated[str | None, typer.Option(help='Its reading, like "0.3 mm".')] = None,
    number: Annotated[int | None, typer.Option(help="The mark to retract. Default: the last.")] = None,
    author: options.Author = None,
    data: options.DataFolder = None,
) -> None:
    """Record a step of a load test. The first reading is its zero."""
    if what not in _WORDS:
        raise InputError(f'"{what[:40]}" is no mark. {suggest(what, _WORDS)}')
    if number is not None and what != "retract":
        raise InputError('Only "retract" takes a number. Leave it out.')
    with Site.open(project, data) as site:
        zone = site.project.zone
        find_test(site.project, test)
        if what == "list":
            rows = [
                (each.number, wall_clock(each.time, zone), _describe(each), each.author, each.note)
                for each in marks_in(site.journal(), test)
            ]
            print_table(["No.", "Time", "Mark", "By", "Note"], rows)
            return
        if what == "retract":
            marked = retract(site, test, number, note, author)
        else:
            time = None if at is None else parse_time(at, zone)
            marked = mark(site, test, cast(MarkKind, what), time, author, note=note, load=load, name=name, value=value)
    again = "" if marked.is_new else " It had been recorded already."
    print(f"Mark {marked.mark.number}, {wall_clock(marked.mark.time, zone)}: {_describe(marked.mark)}.{again}")


def _describe(one: Mark) -> str:
    details = [
        "" if one.load is None else f"{one.load / 1e3:.2f} kN on",
        "" if one.value is None else f"{one.name} = {one.value:g} mm",
        "" if one.retracts is None else f"number {one.retracts}",
        "retracted" if one.is_retracted else "",
    ]
    return ", ".join(filter(None, [MARK_NAMES[one.kind], *details]))
