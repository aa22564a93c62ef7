"""Of several columns of dates or times, the one that describes the rows."""

import re

import numpy as np

from shm.formats.times.sample import Sample
from shm.readings.block import Times
from shm.times import SECOND

# Of the whole recording, or of when a reading was passed on.
_NOT_OF_THE_READING = re.compile(
    r"\b(?:start|stop|end|created|pasang|server|sent|(?:di)?(?:terima|kirim|unggah)"
    r"|(?:install|calibrat|export|download|upload|receiv|insert|ingest|sync)\w*)\b"
)


def best_of(samples: list[Sample]) -> Sample | None:
    """The first, unless another is clearly better. A single row leaves only the names to go by."""
    best = None
    for sample in sorted(samples, key=lambda each: bool(_NOT_OF_THE_READING.search(each.words))):
        if best is None or _is_better(sample, best):
            best = sample
    return best


def is_constant(instants: Times) -> bool:
    return len(instants) > 1 and bool((instants == instants[0]).all())


def is_finer(sample: Sample, other: Sample) -> bool:
    return _distinct(sample) >= 2 * _distinct(other)


def is_rival(sample: Sample, chosen: Sample) -> bool:
    """Whether it tells the rows apart as well as the chosen one, and by more than a zone or a moment otherwise."""
    if are_twins(sample, chosen) or is_finer(chosen, sample) or _distinct(sample) == 1:
        return False
    return bool(np.ptp(sample.instants - chosen.instants) > SECOND)


def are_twins(sample: Sample, other: Sample) -> bool:
    """Whether they have one heading, as in tables that stand side by side."""
    one, two = (re.findall(r"[^\W\d_]+", each.channel.heading.casefold()) for each in (sample, other))
    is_same = one == two or (len(one) == len(two) > 1 and one[1:] == two[1:] and _is_numbered(sample))
    return bool(one) and is_same


def _is_numbered(sample: Sample) -> bool:
    """Like "P2 Date", where the row above names each table."""
    return bool(re.match(r"\S*\d", sample.channel.heading))


def _is_better(sample: Sample, other: Sample) -> bool:
    if are_twins(sample, other) or _distinct(sample) < _distinct(other):
        return False
    if _distinct(sample) == 1:
        is_plainly_named = sample.is_named_date and not _NOT_OF_THE_READING.search(sample.words)
        return is_plainly_named and not (other.is_named_date or other.is_named_time)
    return is_finer(sample, other) or (_turns(other) > 1 and not _turns(sample))


def _distinct(sample: Sample) -> int:
    return len(np.unique(sample.instants))


def _turns(sample: Sample) -> int:
    """Steps against the direction in which the rows mostly run."""
    steps = np.diff(sample.instants)
    return int(min((steps > 0).sum(), (steps < 0).sum()))
