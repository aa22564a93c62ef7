"""One simulated floor, as several tests need it."""

import numpy as np

from benchmarks._floors import Floor
from shm.times import SECOND

FLOOR = Floor(np.array([7.3, 18.1]), np.array([0.02, 0.03]), np.array([[1.0, 0.6], [-0.5, 1.0]]))
START = 1767600000 * SECOND  # 2026-01-05T08:00:00Z


def phone_file(path, separator=",", decimal=".", floor=FLOOR):
    """Four heel drops, with gravity, a clock that jitters, and the vector's length."""
    rng = np.random.default_rng(5)
    fine = floor.heel_drops(rng, 4, 2000)[:, 0]
    rows = np.arange(10, len(fine) - 10, 10)
    rows += rng.integers(-3, 4, len(rows))
    parts = np.column_stack([0.3 + 0.002 * rng.standard_normal((len(rows), 2)), 9.81 + 0.2 * fine[rows]])
    table = np.column_stack([rows / 2000, parts, np.linalg.norm(parts, axis=1)])
    headings = ["Time (s)", *(f"Acceleration {axis} (m/s^2)" for axis in "xyz"), "Absolute acceleration (m/s^2)"]
    lines = [separator.join(f'"{each}"' for each in headings)]
    lines += [separator.join(f"{value:.9E}".replace(".", decimal) for value in row) for row in table]
    path.write_text("\n".join(lines), encoding="utf-8")
    return path
