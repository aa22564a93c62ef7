"""A record's results in words, the same in the terminal, on the page and in the report."""

import math

from shm.analysis.vibration.results import Mode, Modes
from shm.language import Numeric, Phrase, side_by_side


def with_spread(value: float, spread: float, most_decimals: int = 4) -> Numeric:
    """To the spread's second digit. The spread is rounded up, so that it never shows as nothing."""
    decimals = min(max(1 - math.floor(math.log10(spread)), 0), most_decimals) if spread > 0 else most_decimals
    shown = max(math.ceil(spread * 10**decimals), 1) / 10**decimals
    return Numeric(f"{value:.{decimals}f} ± {shown:.{decimals}f}")


def frequency_text(mode: Mode) -> Numeric:
    return with_spread(mode.frequency, mode.frequency_spread, 4 if mode.frequency < 2 else 3)


def damping_text(mode: Mode) -> Numeric:
    """In per cent."""
    return with_spread(100 * mode.damping, 100 * mode.damping_spread, 2)


def summary_of(found: Modes) -> str:
    if not (record := found.record):
        return ""
    extent = Phrase("{seconds:.5g} s at {rate:.4g} Hz.", seconds=round(record.seconds, 1), rate=record.rate)
    method = (
        Phrase("Free decays found: {count}.", count=len(found.hits)) if found.hits else Phrase("Ambient vibration.")
    )
    return side_by_side(side_by_side(extent, method), Phrase("Each ± is a 95 % interval."))
