"""The stage table, and each sensor's summary and series."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from shm.analysis.load_tests.plan.planning import stage_name
from shm.analysis.load_tests.record.course import Leg
from shm.analysis.load_tests.record.marks import standing
from shm.analysis.load_tests.record.record import Record
from shm.analysis.load_tests.record.traces import RESOLUTIONS, WINDOW, Trace
from shm.analysis.load_tests.results import SensorSummary, Series, Stage
from shm.analysis.load_tests.setup import judged_sensors, support_shares
from shm.design.defaults import stress_at
from shm.readings.block import Times, Values

_OFF = 0.05  # A measured load counts as off below this share of the peak.
_OFF_IN_CYCLES = 0.15  # They may end at their minimum load.
_HELD = 0.95  # A measured load is held while it is above this share of the stage's.
_SERIES_ROWS = 3000


def stage_table(record: Record) -> list[Stage]:
    """The stages that have been read, without predictions."""
    stages: list[Stage] = []
    for number, leg in enumerate(record.legs):
        if leg.read is not None:
            values = {name: record.reading(name, number) for name in record.traces}
            stages.append(stage_of(record, leg, leg.read, values, stages))
    return stages


def stage_of(record: Record, leg: Leg, time: int, values: dict[str, float | None], before: Sequence[Stage]) -> Stage:
    sensors, test = record.project.sensors, record.test
    load = values[test.load] if test.load and before else leg.load
    net = {name: _net(record, name, values) for name in test.settlement}
    stiffness = {
        name: load / deflection
        for name, value in values.items()
        if sensors[name].kind == "deflection" and load and (deflection := net.get(name, value))
        if abs(deflection) > RESOLUTIONS["deflection"]
    }
    stage = Stage(
        *(stage_name(len(before)), load, time, time, values, net),
        cumulative={
            name: None if value is None else existing + value
            for name, value in values.items()
            if (existing := sensors[name].existing) is not None
        },
        stress_MPa={
            name: _stress(record, name, value)
            for name, value in values.items()
            if sensors[name].kind == "strain" and sensors[name].material
        },
        stiffness=stiffness,
        by_eye=_by_eye(record, leg.after, time),
    )
    if not before:
        return stage
    stage = replace(stage, start=_start(record, leg, before[-1], stage))
    is_start_known = leg.placed is not None or test.load is not None or load == before[-1].load_kN
    return replace(stage, creep=_creep(record, stage)) if is_start_known else stage


def deflection(stage: Stage, sensor_id: str) -> float | None:
    """Net of support settlement, where that is measured."""
    return stage.net.get(sensor_id, stage.values[sensor_id])


def unloaded_stages(record: Record, stages: Sequence[Stage]) -> Sequence[Stage]:
    """The last stages, if the load was on before and is off in them."""
    peak = max((stage.load_kN or 0.0 for stage in stages), default=0.0)
    off = (_OFF_IN_CYCLES if record.test.protocol == "ACI 437.2" else _OFF) * peak if record.test.load else 0.0
    first = len(stages)
    while peak > 0 and (load := stages[first - 1].load_kN) is not None and load <= off:
        first -= 1
    return stages[first:] if len(stages) == len(record.legs) else ()


def summaries(record: Record, stages: Sequence[Stage]) -> dict[str, SensorSummary]:
    unloaded, found = unloaded_stages(record, stages), {}
    highest = max(stages, key=lambda stage: stage.load_kN or 0.0, default=None)
    for name, trace in record.traces.items():
        sensor = record.project.sensors[name]
        peak = _peak(record, trace, [stage.values[name] for stage in stages])
        if name == record.test.load and record.test.protocol == "to-failure" and peak is not None:
            peak = float(trace.between(*record.period).values.max(initial=peak))  # It lasts for an instant.
        residual = unloaded[-1].values[name] if unloaded else None
        has_net = name in record.test.settlement
        found[name] = SensorSummary(
            *(sensor.kind, sensor.value_unit, peak, residual),
            peak_net=_peak(record, record.net_trace(name), [stage.net[name] for stage in stages]) if has_net else None,
            peak_cumulative=None if peak is None or sensor.existing is None else sensor.existing + peak,
            peak_stress_MPa=_stress(record, name, peak),
            recovery=1 - residual / peak if peak and residual is not None and sensor.kind != "temperature" else None,
            predicted=highest.predicted.get(name) if highest else None,
        )
    return found


def series_of(record: Record, stages: Sequence[Stage]) -> dict[str, Series]:
    found = {}
    for name, whole in record.traces.items():
        trace = whole.between(*record.period)
        rows = _telling_rows(trace.values)
        time, values = trace.time[rows], trace.values[rows]
        inputs = (name, *record.project.measured_inputs(name))
        breaks = np.array([each.start for each in record.exclusions if each.sensor in inputs], np.int64)
        breaks = np.sort(np.clip(breaks, *record.period))
        places = np.searchsorted(time, breaks)
        time, values = np.insert(time, places, breaks), np.insert(values, places, np.nan)
        found[name] = Series(time, values, _load_at(record, stages, time))
    return found


def _peak(record: Record, trace: Trace, readings: list[float | None]) -> float | None:
    return trace.between(*record.period).peak([each for each in readings if each is not None])


def _net(record: Record, sensor_id: str, values: dict[str, float | None]) -> float | None:
    weights = {sensor_id: 1.0} | {
        name: -x for name, x in support_shares(record.project, record.test, sensor_id).items()
    }
    parts = [weight * value for name, weight in weights.items() if (value := values[name]) is not None]
    return sum(parts) if len(parts) == len(weights) else None


def _stress(record: Record, sensor_id: str, strain: float | None) -> float | None:
    sensor = record.project.sensors[sensor_id]
    if strain is None or sensor.kind != "strain" or not sensor.material:
        return None
    stress = float(stress_at(record.project, sensor.material, np.array([strain / 1e6]))[0])
    return stress if math.isfinite(stress) else None


def _start(record: Record, leg: Leg, last: Stage, stage: Stage) -> int:
    """The mark says when the load was on. Without one, it was not on while the readings still showed the last stage."""
    start = leg.after if leg.placed is None else leg.placed
    if record.is_from_load or stage.load_kN is None or last.load_kN is None:
        return start
    if record.test.load:
        rows = record.traces[record.test.load].between(start, stage.time)
        peak = max(stage.load_kN, last.load_kN)
        short = rows.values < _HELD * stage.load_kN if stage.load_kN > _OFF * peak else rows.values > 2 * _OFF * peak
        return int(rows.time[short][-1]) if short.any() else start
    judged = [name for names in judged_sensors(record.project, record.test_id).values() for name in names]
    changes = {name: (stage.values[name] or 0.0) - (last.values[name] or 0.0) for name in judged}
    if leg.placed is not None or not changes or stage.load_kN == last.load_kN:
        return start
    name = max(changes, key=lambda each: abs(changes[each]))
    change, level = changes[name], last.values[name] or 0.0
    # Creep can make up much of the change, so the elastic part is judged from the stages before.
    elastic = abs(level * (stage.load_kN / last.load_kN - 1)) if last.load_kN else abs(change)
    rows = record.traces[name].between(start, stage.time)
    short = (rows.values - level) * math.copysign(1, change) < min(abs(change), elastic) / 2
    # Noise and the day's warmth may cross that line again later.
    arrived = np.flatnonzero(~short[1:] & ~np.append(short[2:], False)[: max(len(short) - 1, 0)])
    return int(rows.time[arrived[0]]) if len(arrived) else start


def _creep(record: Record, stage: Stage) -> dict[str, float]:
    creep = {}
    for name, value in stage.values.items():
        rows = record.traces[name].between(stage.start + 1, stage.time)
        if value is not None and len(rows) > 1 and record.project.sensors[name].kind not in ("load", "temperature"):
            first = int(rows.time[0])
            creep[name] = value - float(
                np.median(rows.between(first, first + min(WINDOW, (stage.time - first) // 4)).values)
            )
    return creep


def _by_eye(record: Record, after: int, time: int) -> dict[str, float]:
    """What was read by eye since the stage before. After its reading, a stage lasts until the next is placed."""
    following = next((leg for leg in record.legs if leg.after == time), None)
    own = next((leg for leg in record.legs if leg.after == after), None)
    start = own.placed if own and own.placed else after + 1
    end = (
        time
        if following and following.placed is None
        else following.placed - 1
        if following and following.placed
        else None
    )
    first: dict[str, float] = {}
    seen = {}
    for mark in standing(record.marks):
        if mark.value is not None:
            zero = first.setdefault(mark.name, mark.value) if mark.kind == "dial" else 0.0
            if start <= mark.time and (end is None or mark.time <= end):
                seen[mark.name] = mark.value - zero
    return seen


def _telling_rows(values: Values) -> Times:
    """The first, the last, and the least and greatest of each stretch."""
    if len(values) <= _SERIES_ROWS:
        return np.arange(len(values))
    width = math.ceil(2 * len(values) / _SERIES_ROWS)
    parts = np.pad(values, (0, -len(values) % width), mode="edge").reshape(-1, width)
    starts = np.arange(len(parts)) * width
    return np.unique(np.concatenate([[0, len(values) - 1], starts + parts.argmin(1), starts + parts.argmax(1)]))


def _load_at(record: Record, stages: Sequence[Stage], time: Times) -> Values:
    if record.test.load and len(measured := record.traces[record.test.load]):
        return np.interp(time, measured.time, measured.values, left=np.nan, right=np.nan)
    loads = np.full(len(time), np.nan)
    for stage in stages:
        loads[(time > min(stage.start, stage.time - 1)) & (time <= stage.time)] = stage.load_kN
    return loads
