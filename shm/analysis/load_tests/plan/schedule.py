"""The loads and holds that are planned: the project's `stages`, or else those that the protocol asks for."""

import math

from shm.analysis.load_tests.protocols.standards import protocol_of, required_load
from shm.project.load_tests import LoadTest

_LEAST_INCREMENTS = 4


def planned_loads(test: LoadTest) -> list[float]:
    """In kN, without the zero."""
    if test.stages:
        return [load / 1e3 for load in test.stage_loads]
    required, _ = required_load(test)
    if not required:
        return []
    if test.protocol == "ACI 437.2":
        least = test.cycles.minimum
        shares = [least, *(share for level in test.cycles.levels for share in (level, least) * 2), 0.0]
        shares = shares if least else shares[1:-1]
    else:
        count = max(protocol_of(test).increments, _LEAST_INCREMENTS)
        shares = [number / count for number in range(1, count + 1)] + [0.0]
    return [_countable(test, share * required) for share in shares]


def planned_holds(test: LoadTest, loads: list[float]) -> list[float]:
    """Seconds for each of the loads, counted from when that load was reached."""
    protocol, holds = protocol_of(test), [test.holds.stage] * len(loads)
    if not loads:
        return holds
    last_at_peak = max(range(len(loads)), key=lambda number: (loads[number], number))
    holds[last_at_peak] = (protocol.hold or test.holds.stage) if test.holds.peak is None else test.holds.peak
    if loads[-1] == 0:
        holds[-1] = (protocol.recovery or test.holds.stage) if test.holds.recovery is None else test.holds.recovery
    return holds


def _countable(test: LoadTest, load: float) -> float:
    """Rounded up to whole bags, or whole millimetres of water."""
    amount, unit = test.amount_of(load * 1e3)
    return load if unit == "kN" or not amount else load * math.ceil(amount - 1e-9) / amount
