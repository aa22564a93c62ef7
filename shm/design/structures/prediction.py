"""What a test load should do: to each sensor, to the load-deflection curve, and how much of it the members carry.

Describe the load with one of the shapes imported here. Loads are totals in N, on top of the dead load that is already
there: a beam's `loads.dead` and its own weight. Strengths are taken as measured, with no phi, psi_f or CE. Nothing here
raises for a member that lacks something: the result is then empty or None, and `prediction_warnings` says why.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from shm.design.members.beam.demand import support_warnings
from shm.design.sections.confinement import jacketed
from shm.design.sections.curvature import CurvePoint, State
from shm.design.sections.materials import Incomplete
from shm.design.sections.section import FailureMode
from shm.design.structures.capacity import Capacity, capacity, load_at
from shm.design.structures.gauges import gauge_depth
from shm.design.structures.loads import (
    AreaPatch,
    Axial,
    AxialAndLateral,
    FourPoint,
    LoadShape,
    Patch,
    PointLoad,
    Uniform,
)
from shm.design.structures.model import Model, axial_response, model_of
from shm.language import Phrase
from shm.project.members import Beam, Column
from shm.project.project import Project
from shm.project.sensors import Sensor
from shm.readings.block import Values

__all__ = [
    "AreaPatch",
    "Axial",
    "AxialAndLateral",
    "Capacity",
    "FourPoint",
    "LoadDeflection",
    "LoadPoint",
    "LoadShape",
    "Patch",
    "PointLoad",
    "Prediction",
    "Uniform",
    "load_capacity",
    "load_deflection",
    "peak_load",
    "predict_sensors",
    "prediction_warnings",
]

_STATES: tuple[State, ...] = ("expected", "uncracked", "cracked")
_MOST_LEVELS = 200  # More loads than this, as in a logged load signal, are interpolated.


@dataclass(frozen=True, eq=False)
class Prediction:
    """In mm or µε, for each load, counted from the dead load. Past the peak load, only `uncracked` is a number.

    The band always holds `expected`: a member that cracks during a test moves more than one that was cracked before.
    """

    expected: Values
    uncracked: Values
    cracked: Values


@dataclass(frozen=True)
class LoadPoint:
    load: float  # N
    deflection: float  # mm


@dataclass(frozen=True, eq=False)
class LoadDeflection:
    """At `position`, where the member deflects most. A point is None if the test load never passes it."""

    load: Values  # N
    deflection: Values  # mm
    position: float
    cracking: LoadPoint | None
    yielding: LoadPoint | None
    peak: LoadPoint
    failure_mode: FailureMode


def predict_sensors(
    project: Project, member_ids: Sequence[str], load_shape: LoadShape, totals_N: Sequence[float] | Values
) -> dict[str, Prediction]:
    """For the deflection and strain sensors on these members, and on those that are joined to them."""
    totals = np.asarray(totals_N, dtype=float)
    known = np.unique(totals[np.isfinite(totals)])
    if len(known) > _MOST_LEVELS:
        known = np.linspace(known[0], known[-1], _MOST_LEVELS)
    levels = np.append(0.0, known) if len(known) else np.zeros(2)
    try:
        if isinstance(load_shape, Axial) and [project.members[name].kind for name in member_ids] == ["column"]:
            readings = _axial_readings(project, member_ids[0], levels)
        else:
            readings = _bending_readings(project, model_of(project, list(member_ids), load_shape), levels)
    except Incomplete:
        return {}
    predictions = {}
    for sensor_id, states in readings.items():
        expected, stiff, soft = (np.interp(totals, levels[1:], each[1:] - each[0]) for each in states)
        stiff = np.where(np.abs(expected) < np.abs(stiff), expected, stiff)
        soft = np.where(np.abs(expected) <= np.abs(soft), soft, expected)
        predictions[sensor_id] = Prediction(expected, stiff, soft)
    return predictions


def load_deflection(project: Project, member_id: str, load_shape: LoadShape) -> LoadDeflection | None:
    """Up to the peak in bending, by the layered section. That differs a little from `peak_load`, by the codes."""
    try:
        model = model_of(project, [member_id], load_shape)
    except Incomplete:
        return None

    def load_reaching(limits: list[tuple[float, float]]) -> float:
        return load_at(model, lambda moments: model.utilisation(moments, limits))

    def moment(point: CurvePoint | None) -> float:
        return point.moment if point else math.inf

    peak = load_reaching(model.peak_moments)
    if not 0 < peak < math.inf:
        return None
    curves = [each.curves for each in model.bending]
    cracking = load_reaching([(moment(up.cracking), moment(down.cracking)) for up, down in curves])
    yielding = load_reaching([(moment(up.yielding), moment(down.yielding)) for up, down in curves])
    knee = min(yielding, peak)
    loads = np.concatenate([np.linspace(0, knee, 61), np.linspace(knee, peak, 31), [min(cracking, peak)]])
    loads = np.unique(loads)
    number = model.structure.layout.index(member_id)
    moments, columns = model.moments(loads), model.structure.columns[number]
    shapes = model.deflections(moments)[:, columns]
    station = int(np.nan_to_num(np.abs(shapes[len(loads) // 3] - shapes[0])).argmax())
    deflections = shapes[:, station] - shapes[0, station]

    def point(load: float) -> LoadPoint | None:
        return LoadPoint(load, float(np.interp(load, loads, deflections))) if 0 < load <= peak else None

    hogs = model.structure.layout.spans[number].is_cantilever
    top = LoadPoint(peak, float(deflections[-1]))
    position = float(model.structure.stations[number][station])
    mode = curves[number][hogs].failure_mode
    return LoadDeflection(loads, deflections, position, point(cracking), point(yielding), top, mode)


def load_capacity(project: Project, member_ids: Sequence[str], load_shape: LoadShape) -> Capacity | None:
    """The loads at nominal strength in flexure and in shear."""
    try:
        found = capacity(project, member_ids, load_shape)
    except Incomplete:
        return None
    return found if math.isfinite(found.peak) else None


def peak_load(project: Project, member_ids: Sequence[str], load_shape: LoadShape) -> float | None:
    """The best estimate of the greatest test load, in N. See `Capacity` for beams that state no stirrups."""
    found = load_capacity(project, member_ids, load_shape)
    return found.peak if found else None


def prediction_warnings(project: Project, member_ids: Sequence[str], load_shape: LoadShape) -> list[Phrase]:
    """What is lacking for a prediction, or was assumed for it."""
    try:
        warnings = list(capacity(project, member_ids, load_shape).warnings)
    except Incomplete as error:
        return [error.reason]
    for name in member_ids:
        beam = project.members[name]
        warnings += support_warnings(name, beam) if isinstance(beam, Beam) else []
    return warnings


def _bending_readings(project: Project, model: Model, levels: Values) -> dict[str, list[Values]]:
    layout = model.structure.layout
    moments = {state: model.moments(levels, state) for state in _STATES}
    has_failed = ~(model.utilisation(moments["expected"], model.peak_moments) <= 1 + 1e-9)
    moments["expected"][has_failed] = moments["cracked"][has_failed] = np.nan
    deflections = {state: model.deflections(moments[state], state) for state in _STATES}
    unit_moments = np.diff(model.moments(np.array([0.0, 1e3]), "uncracked"), axis=0)
    unit_deflections = model.deflections(unit_moments, "uncracked")
    readings = {}
    for sensor_id, sensor in project.sensors.items():
        if sensor.member not in layout.member_ids:
            continue
        number = layout.index(sensor.member)
        at_root = sensor.kind == "strain" and layout.spans[number].is_cantilever
        weights = _place(model, number, sensor, (unit_moments if at_root else unit_deflections)[0])
        depth = gauge_depth(project, sensor)
        if weights is not None and sensor.kind == "deflection":
            readings[sensor_id] = [deflections[state] @ weights for state in _STATES]
        elif weights is not None and depth is not None:
            strain = model.bending[number].strain
            readings[sensor_id] = [1e6 * strain(moments[state] @ weights, depth, state) for state in _STATES]
    return readings


def _place(model: Model, span: int, sensor: Sensor, response: Values) -> Values | None:
    """Weights that pick the sensor's place from the stations: its position, or where `response` is greatest."""
    stations, position = model.structure.stations[span], sensor.position
    if position is None:
        position = float(stations[np.abs(response[model.structure.columns[span]]).argmax()])
    return model.structure.point(span, position) if position <= stations[-1] * (1 + 1e-9) else None


def _axial_readings(project: Project, member_id: str, levels: Values) -> dict[str, list[Values]]:
    """Strain gauges are taken to lie along the column, and deflection sensors to read its shortening."""
    column = project.members[member_id]
    assert isinstance(column, Column)
    loads, strains = axial_response(jacketed(project, member_id, bending=False, measured=True).section)
    strain = np.interp(levels, loads, strains, right=np.nan)
    states = [strain, levels * strains[1] / loads[1], strain]
    scales = {"strain": -1e6, "deflection": column.length}
    on_jacket = column.jacket.material if column.jacket else ""
    return {
        sensor_id: [scale * each for each in states]
        for sensor_id, sensor in project.sensors.items()
        if sensor.member == member_id and sensor.material != on_jacket and (scale := scales.get(sensor.kind))
    }
