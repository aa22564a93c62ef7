"""Time as a number: from an epoch, or from the start of the test."""

import math
import statistics
from collections.abc import Sequence
from itertools import pairwise

from shm.formats.recording import Notes, quoted, setting
from shm.formats.text.cells import Cell
from shm.formats.times.sample import Part, Sample, Timing, day_number_part
from shm.language import Phrase
from shm.project.reading import ReadSettings
from shm.times import DAY, HOUR, SECOND
from shm.units import conversion

_LABVIEW_EPOCH = -24107 * DAY


def counted_timing(samples: Sequence[Sample], settings: ReadSettings, notes: Notes) -> Timing | None:
    for sample in samples:
        if not sample.is_mostly(Cell.NUMBER) or not sample.numbers:
            continue
        is_dated = sample.is_named_date
        is_unnamed = sample.index == 0 and not sample.channel.heading
        if is_dated and sample.has_day_numbers and all(number.is_integer() for number in sample.numbers):
            continue  # The day alone, beside a running time.
        if (sample.is_named_time or is_dated or is_unnamed) and (timing := since_epoch(sample, settings, notes)):
            return timing
        if sample.is_named_time and (not is_dated or sample.seconds_per_unit) and rises(sample):
            return elapsed_timing(sample, settings, notes)
    return None


def rises(sample: Sample) -> bool:
    steps = [later - earlier for earlier, later in pairwise(sample.numbers)]
    return bool(sample.numbers) and 3 * sum(step < 0 for step in steps) <= len(steps) + 1


def since_epoch(sample: Sample, settings: ReadSettings, notes: Notes) -> Timing | None:
    first = statistics.median(sample.numbers)
    stated = _stated_scale(sample, settings)
    for scale in (SECOND, 1_000_000, 1_000, 1):
        if 9e17 < first * scale < 4.2e18 and (stated is None or round(stated) == scale):
            # LabVIEW counts from 1904. As Unix time, these would be the years after 2065.
            origin = _LABVIEW_EPOCH if first * scale > 3e18 else 0
            return Timing((Part(sample.index, "number", scale, origin, grain=1_000),), "utc")
    if not sample.has_day_numbers or settings.time_unit or not sample.channel.heading:
        return None
    if not sample.is_named_date:
        if first < 36_526 or all(number.is_integer() for number in sample.numbers):
            return None
        notes.add(
            Phrase(
                "{name} was read as a spreadsheet's day numbers. If it is elapsed time, set {setting}.",
                name=quoted(sample.channel.name),
                setting=setting("time_unit", "s"),
            )
        )
    return Timing((day_number_part(sample),), "wall")


def _stated_scale(sample: Sample, settings: ReadSettings) -> float | None:
    given = conversion(settings.time_unit or "", "s")
    seconds = given[0] if given else sample.seconds_per_unit
    return None if seconds is None else seconds * SECOND


def elapsed_timing(sample: Sample, settings: ReadSettings, notes: Notes) -> Timing:
    if scale := _stated_scale(sample, settings):
        if sample.is_named_date and not settings.time_unit:
            notes.add(
                Phrase(
                    "{name} holds no dates, and was read as elapsed time in the unit that the file states. If "
                    "that is wrong, set {setting}.",
                    name=quoted(sample.channel.name),
                    setting=setting("time_unit", "s"),
                )
            )
        return Timing((Part(sample.index, "number", scale),), "elapsed")
    # Only the first rows decide, so that a longer copy of the file gets the same times.
    first = sample.numbers[:3]
    step = max((later - earlier for earlier, later in pairwise(first)), default=0)
    is_typed = all(number % 5 == 0 for number in first) and (step < 100 or step % 60 == 0)
    is_millis = all(number.is_integer() for number in first) and step >= 10 and not is_typed
    scale, unit = (
        (1e6, "milliseconds") if is_millis else (HOUR, "hours") if sample.words == "jam" else (SECOND, "seconds")
    )
    notes.add(
        Phrase(
            "The time column {name} has no unit, and was taken to be in {unit}. If that is wrong, set {setting}.",
            name=quoted(sample.channel.name),
            unit=unit,
            setting=setting("time_unit", "ms", "s", "min"),
        )
    )
    return Timing((Part(sample.index, "number", scale),), "elapsed", is_guessed=len(first) < 3)


def assumes_seconds(warnings: Sequence[str]) -> bool:
    """Whether a file's warnings hold that of `elapsed_timing`, on a time column with no unit."""
    return any(isinstance(each, Phrase) and each.values.get("unit") == "seconds" for each in warnings)


def counts_interval(sample: Sample, interval: float) -> Timing | None:
    """For a first column without a name, which is the time if it goes up by the interval that the file states."""
    steps = [later - earlier for earlier, later in pairwise(sample.numbers)]
    if sample.channel.heading or not steps:
        return None
    step = (sample.numbers[-1] - sample.numbers[0]) / len(steps)
    scale = next((scale for scale in (SECOND, 1e6) if math.isclose(step * scale, interval * SECOND, rel_tol=0.05)), 0)
    return Timing((Part(sample.index, "number", scale),), "elapsed") if scale and min(steps) >= 0 else None
