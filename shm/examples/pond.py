"""The pond test, SIMULATED: four dials under a slab that is softer than its drawing, and held more firmly."""

from pathlib import Path

import numpy as np
import tomlkit

from shm.times import SECOND

_FULL_LOAD = 87.3  # kN: 445 mm of water.
# Under the full load, in mm: those of a plate with 0.45 of the gross stiffness and edges 90 % fixed.
_PEAKS = {"centre": 1.78, "west": 0.37, "east": 0.37, "south": 0.96}
_FILLING = 4.0  # kN/s.
_SET = 0.05  # The share of the greatest deflection that stays.


def write_pond_project(folder: Path, weakened: bool) -> Path:
    document = tomlkit.parse((Path(__file__).parent / "pond.toml").read_text(encoding="utf-8")).unwrap()
    document["name"] = "Classroom slab (SIMULATED, weakened)" if weakened else "Classroom slab (SIMULATED)"
    document["loggers"]["book"]["simulated"] = True
    document["tests"][Pond.test] |= {
        "description": "SIMULATED. The holds are cut to seconds.",
        "holds": {"stage": "6 s", "peak": "15 s", "recovery": "15 s"},
    }
    path = folder / "project.toml"
    path.write_text(tomlkit.dumps(document), encoding="utf-8")
    return path


class Pond:
    test, gauge = "pond", "centre"

    def __init__(self, is_weakened: bool, start: int) -> None:
        self.load = self.target = 0.0  # kN: what is on, and what the crew is filling towards.
        self._is_weakened, self._time, self._furthest = is_weakened, start, 0.0
        self._random = np.random.default_rng(2026)
        self._zeros = self._random.uniform(4, 12, len(_PEAKS))

    def go_on(self, folder: Path, now: int) -> None:
        step, self._time = _FILLING * (now - self._time) / SECOND, now
        self.load = min(max(self.target, self.load - step), self.load + step)

    def dials(self) -> dict[str, str]:
        share = self.load / _FULL_LOAD
        elastic = 4 * share * (1 + 6 * share**2) if self._is_weakened else share
        self._furthest = max(self._furthest, elastic)
        moved = (elastic + _SET * (self._furthest - elastic)) * np.array(list(_PEAKS.values()))
        readings = self._zeros + moved + self._random.normal(0, 0.003, len(_PEAKS))
        return {name: f"{reading:.2f} mm" for name, reading in zip(_PEAKS, readings, strict=True)}
