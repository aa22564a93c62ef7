"""What a column's own numbers say of those in it that read two ways. In a typed sheet, each column has its habits."""

from collections.abc import Iterable

from shm.formats.recording import Notes, quoted, setting
from shm.formats.text.cells import EXACT, OwnMark, decimal_mark_of, reads_two_ways, split_number, to_number
from shm.formats.times.sample import Sample

_HUNDREDS = range(100, 999)  # A column that reaches the thousands passes through them. 999 may mean: no reading.
_GAP = 10  # A reading of the mark is absurd if it puts a number so many times beyond all the others.


def find_own_marks(samples: Iterable[Sample], notes: Notes) -> dict[int, OwnMark]:
    return {sample.index: mark for sample in samples if (mark := _own_mark(sample, notes))}


def _own_mark(sample: Sample, notes: Notes) -> OwnMark | None:
    numbers = [parts[0] for cell in sample.cells if (parts := split_number(cell))]
    doubtful = [digits for digits in numbers if reads_two_ways(digits)]
    if len({digits[-4] for digits in doubtful}) != 1:
        return None
    sure = [digits for digits in numbers if not reads_two_ways(digits)]
    proven = {decimal_mark_of(digits) for digits in sure if not digits.endswith(EXACT)} - {None}
    as_written: OwnMark = "point" if "." in doubtful[0] else "comma"
    if proven == {as_written}:
        return as_written
    others, small = ([abs(n) for digits in each if (n := to_number(digits, None))] for each in (sure, doubtful))
    if not others:
        return None
    mark: OwnMark
    if all(map(float.is_integer, others)) and min(others) > _GAP * max(small):
        if proven or int(max(others)) not in _HUNDREDS or len({*others, *small}) < 3:
            return None
        mark = "comma" if as_written == "point" else "point"
    elif proven and len(others) > len(small) and 1000 * min(small) > _GAP**2 * max(others):
        mark = "either"
    else:
        return None
    notes.add(
        f"Under {quoted(sample.channel.name)}, {doubtful[0]} was read as {to_number(doubtful[0], mark):g}, to go with "
        f"the column's other numbers. If that is wrong, set {setting('decimal', 'point', 'comma')}."
    )
    return mark
