"""`shm design --json` on 250 beams of all kinds, from the start of the process to its end."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

BEAMS = 250
HEAD = """
format = 1
id = "many-beams"
[materials]
c30 = { kind = "concrete", strength = "30 MPa" }
steel = { kind = "steel", yield_strength = "420 MPa" }
glass = { kind = "frp", fibre = "glass", modulus = "50 GPa", strength = "900 MPa" }
sheet = { kind = "frp", fibre = "carbon", modulus = "230 GPa", strength = "3500 MPa", ply_thickness = "0.17 mm" }
"""
KINDS = [
    ("steel", 'supports = "simple"'),
    ("glass", 'supports = "simple"'),
    ("steel", 'bonded_frp = { material = "sheet", plies = 2, width = "250 mm" }\nshear_wrap = { material = "sheet" }'),
    ("steel", 'supports = "continuous"\nspans_before = ["5 m"]\nspans_after = ["6 m", "4 m"]'),
]


def beam(number: int) -> str:
    (material, more), height = KINDS[number % len(KINDS)], 400 + number
    return f"""
[members.B{number}]
kind = "beam"
span = "{5000 + 10 * number} mm"
section = {{ shape = "tee", width = "300 mm", height = "{height} mm", flange_thickness = "120 mm", concrete = "c30" }}
bars = [
    {{ material = "{material}", count = 4, diameter = "19 mm", depth = "{height - 60} mm" }},
    {{ material = "steel", count = 3, diameter = "16 mm", depth = "55 mm" }},
]
stirrups = {{ material = "steel", diameter = "10 mm", spacing = "150 mm" }}
loads = {{ dead = "8 kN/m", live = "10 kN/m" }}
{more}
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "project.toml")
        path.write_text(HEAD + "".join(map(beam, range(BEAMS))), encoding="utf-8")
        start = time.perf_counter()
        output = subprocess.run(
            [sys.executable, "-m", "shm", "design", path, "--json"], capture_output=True, check=True
        )
        seconds = time.perf_counter() - start
    members = json.loads(output.stdout)["members"]
    checks = sum(len(member["checks"]) for member in members.values())
    print(f"{len(members)} beams, {checks} checks: {seconds:.1f} s")


if __name__ == "__main__":
    main()
