"""What the stages so far say of the next one, and of the member's stiffness."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from shm.analysis.load_tests.record.stage_table import deflection
from shm.analysis.load_tests.results import Plan, Stage

_LEAST_STEP = 0.05  # Of the load. A slope over less than this is mostly noise.
_GREATEST_GROWTH = 2.0


@dataclass(frozen=True)
class Point:
    load: float
    value: float  # A magnitude.


def backbone(stages: Sequence[Stage], sensor_id: str, net: bool = False) -> list[Point]:
    """From the zero through each load that is higher than any before it, with its first reading."""
    points = [Point(0.0, 0.0)]
    for stage in stages:
        value = deflection(stage, sensor_id) if net else stage.values[sensor_id]
        if value is not None and stage.load_kN is not None and stage.load_kN > points[-1].load * (1 + _LEAST_STEP):
            points.append(Point(stage.load_kN, abs(value)))
    return points


def slopes(points: Sequence[Point]) -> list[float]:
    return [(after.value - before.value) / (after.load - before.load) for before, after in pairwise(points)]


def forecast(stages: Sequence[Stage], sensor_id: str, next_load: float, resolution: float) -> float | None:
    """The value under `next_load`. Beyond the loads so far, a member that has been softening goes on doing so."""
    points = backbone(stages, sensor_id)
    load, value = (stages[-1].load_kN, stages[-1].values[sensor_id]) if stages else (None, None)
    if len(points) < 2 or load is None or value is None:
        return None
    top, tangents = points[-1], slopes(points)
    secant, tangent = top.value / top.load, tangents[-1]
    if len(points) > 2 and points[-2].value - points[-3].value > 5 * resolution:
        tangent *= float(np.clip(tangents[-1] / tangents[-2], 1, _GREATEST_GROWTH))
    highest = max(top.load, load)
    size = abs(value) + secant * (min(next_load, highest) - load) + max(secant, tangent) * max(next_load - highest, 0.0)
    furthest = max((stage.values[sensor_id] or 0.0 for stage in stages), key=abs)
    return float(np.copysign(max(size, 0.0), furthest))


def predicted_backbone(plan: Plan, sensor_id: str, points: Sequence[Point]) -> list[Point] | None:
    """The plan's prediction at the loads of `points`, unless the readings show that it describes another structure."""
    known = {0.0: (0.0, 0.0)} | {
        stage.load_kN: (abs(each.value), min(abs(each.low), abs(each.high)))
        for stage in plan.stages
        if (each := stage.predicted.get(sensor_id))
    }
    loads = sorted(known)
    if points[-1].load > 1.05 * loads[-1]:
        return None
    expected, stiffest = (
        np.interp([each.load for each in points], loads, [known[x][n] for x in loads]) for n in (0, 1)
    )
    if points[-1].value < stiffest[-1] / 2 or not (np.diff(expected) > 0).all():
        return None
    return [Point(each.load, float(value)) for each, value in zip(points, expected, strict=True)]


def softening(points: Sequence[Point], reference: int) -> tuple[float, float]:
    """The secant and the tangent stiffness at the last point, as shares of the secant at point `reference`."""
    flexibility = points[reference].value / points[reference].load
    return flexibility * points[-1].load / max(points[-1].value, 1e-12), flexibility / max(slopes(points)[-1], 1e-12)
