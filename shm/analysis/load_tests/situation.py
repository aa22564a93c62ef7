"""A running test as it stands at one moment: the stage that is on, and how each sensor is moving."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from shm.analysis.load_tests.findings.gauges import resolution
from shm.analysis.load_tests.record.record import Record
from shm.analysis.load_tests.record.stage_table import stage_of, stage_table
from shm.analysis.load_tests.results import Plan, Stage
from shm.analysis.load_tests.setup import judged_sensors
from shm.times import MINUTE, SECOND

# A sensor has settled if it moved less than either in the last `window`.
_SETTLED_OF_STEP = 0.05
_SETTLED_OF_VALUE = 0.005


@dataclass(frozen=True)
class Watch:
    """What is known of the sensors besides their readings."""

    silences: Mapping[str, int]  # How old each sensor's last reading may be.
    faults: Mapping[str, str]
    alarms: Sequence[str] = ()  # Open ones that no stop limit covers, such as a rate.


@dataclass(frozen=True, eq=False)
class Situation:
    record: Record
    plan: Plan
    watch: Watch
    now: int

    @cached_property
    def values(self) -> dict[str, float | None]:
        """The present value of each sensor that is fresh."""
        return {
            name: trace.level() if len(trace) and self.now - trace.time[-1] <= self.watch.silences[name] else None
            for name, trace in self.record.traces.items()
        }

    @property
    def is_open(self) -> bool:
        """Whether a load has been placed, and not yet read."""
        return bool(self.record.legs) and self.record.legs[-1].read is None

    @cached_property
    def stages(self) -> list[Stage]:
        """Those that were read, and an open one with its present values."""
        stages = stage_table(self.record)
        if not self.is_open:
            return stages
        leg = self.record.legs[-1]
        stage = stage_of(self.record, leg, self.now, self.values, stages)
        return [*stages, replace(stage, start=min(stage.start, self.now))]

    @property
    def load(self) -> float | None:
        return self.stages[-1].load_kN if self.stages else None

    @cached_property
    def next_load(self) -> float | None:
        """Without a plan, the next step is taken to be as large as the last."""
        if self.plan.stages or self.record.course.aborted or len(self.stages) < 2:
            return self.record.course.next_load
        last, load = self.stages[-2].load_kN, self.load
        return 2 * load - last if last is not None and load is not None and load > last else None

    @property
    def is_adding_load(self) -> bool:
        return self.next_load is not None and self.load is not None and self.next_load > 1.02 * self.load

    @cached_property
    def structural(self) -> list[str]:
        sensors = self.record.project.sensors
        return [name for name in self.record.traces if sensors[name].kind not in ("load", "temperature")]

    @cached_property
    def judged(self) -> list[str]:
        return [name for names in judged_sensors(self.record.project, self.record.test_id).values() for name in names]

    def window(self, sensor_id: str) -> int:
        """The time over which settling is judged: half a stage's hold, from 1 s to 2 min, and at least one row."""
        half = int(self.record.test.holds.stage * SECOND / 2)
        return max(min(max(half, SECOND), 2 * MINUTE), self.record.traces[sensor_id].recent_interval)

    def level_at(self, sensor_id: str, time: int) -> float | None:
        trace, window = self.record.traces[sensor_id], self.window(sensor_id)
        rows = trace.between(time - window // 5, time)
        rows = (
            rows
            if len(rows)
            else trace.between(time - max(window, self.watch.silences[sensor_id]), time).take(slice(-1, None))
        )
        return float(np.median(rows.values)) if len(rows) else None

    def tolerance(self, sensor_id: str) -> float:
        """The movement in one window that still counts as settled."""
        last, value = ([0.0, 0.0] + [stage.values[sensor_id] or 0.0 for stage in self.stages])[-2:]
        return max(
            resolution(self.record, sensor_id), _SETTLED_OF_STEP * abs(value - last), _SETTLED_OF_VALUE * abs(value)
        )

    def is_settled(self, sensor_id: str, time: int | None = None) -> bool:
        """Now, or at `time`."""
        trace = self.record.traces[sensor_id].between(self.record.period[0] - 10 * MINUTE, time or self.now)
        if not len(trace):
            return False
        end, window = int(trace.time[-1]), self.window(sensor_id)
        levels = [self.level_at(sensor_id, end - back) for back in (window, window // 2, 0)]
        known = [level for level in levels if level is not None]
        return levels[0] is not None and max(known) - min(known) <= self.tolerance(sensor_id)

    @cached_property
    def is_load_steady(self) -> bool | None:
        """None without a load sensor."""
        name = self.record.test.load
        if name is None:
            return None
        recent = self.record.traces[name].between(self.now - 3 * self.window(name), self.now).values
        rise = float(recent[-1] - recent.min()) if len(recent) else 0.0
        return rise <= max(0.02 * abs(self.values[name] or 0.0), 2 * resolution(self.record, name))
