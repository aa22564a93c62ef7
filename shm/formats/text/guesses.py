"""What is a guess about a table's layout, each with the setting that decides it."""

import re
from collections.abc import Iterator

from shm.formats.recording import Channel, quoted, setting
from shm.formats.text.cells import SPACES, Cell, kind_of
from shm.formats.text.grid import Grid
from shm.formats.text.header import FAR_ABOVE
from shm.formats.times.choosing import are_twins
from shm.formats.times.sample import Sample, Timing

_A_STAGE = re.compile(r"(?:stage|step|tahap|beban|load)\W*\d+ ?%|(?:stage|step|tahap)\W*\d+|\d+ ?%", re.I)


def guesses(
    grid: Grid, samples: list[Sample], timing: Timing, channels: dict[int, Channel], is_heading_sure: bool
) -> Iterator[str]:
    for line in grid.earlier_tables:
        yield f"Line {line}: another table begins, and is left out. To read it, set {setting('heading_line', line)}."
    if grid.names and not is_heading_sure and grid.first_line - grid.names.index > FAR_ABOVE and not any(grid.units):
        yield (
            f"The names are taken from line {grid.names.index + 1}, far above the readings. "
            f"If they stand elsewhere, set {setting('heading_line', grid.first_line)}."
        )
    if not any(grid.headings):
        hint = "" if timing.parts else f" If one of them is the time, set {setting('time_column', 'Column 1')}."
        yield f"The table has no heading, so its columns are numbered.{hint}"
    elif grid.names and not grid.is_matched and (grid.separator == SPACES or len(samples) - 1 in channels):
        yield "The heading has not one name for each column. Check that the names stand above the right numbers."
    across = [each for each in grid.headings if kind_of(each) is Cell.STAMP or _A_STAGE.fullmatch(each)]
    if not timing.parts and len(across) > max(2, len(grid.headings) / 2):
        yield (
            f"Headings like {quoted(across[0])} suggest a column for each time or stage, but each column is read as a "
            "sensor. Turn the table, so that it has a row for each: in a spreadsheet, copy it and paste it transposed."
        )
    used = {part.column for part in timing.parts}
    for sample in samples:
        if len(used) > 1 and sample.index > max(used) and any(are_twins(sample, samples[each]) for each in used):
            yield from _doubt_of_twin(sample, [samples[each] for each in used])
        if timing.parts or not sample.is_mostly(Cell.TEXT):
            continue
        name, cells = quoted(sample.channel.name), [cell for cell in sample.cells if cell]
        if (sample.is_named_date or sample.is_named_time) and re.search(r"\d", cells[0]):
            yield f"{name} is not used, as {quoted(cells[0])} is no known way to write a time. Use 2026-01-05 08:30."


def _doubt_of_twin(twin: Sample, used: list[Sample]) -> Iterator[str]:
    if twin.is_mostly(Cell.STAMP) and all(twin.cells != each.cells for each in used):
        yield (
            f"{quoted(twin.channel.name)} holds other times, which are not used. For the columns beside it, "
            f"set {setting('time_column', twin.channel.name)}."
        )
