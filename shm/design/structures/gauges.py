"""Where in its member's section a strain gauge is."""

from shm.design.sections.assembly import bonded_depth, ring_positions
from shm.project.members import Beam
from shm.project.project import Project
from shm.project.sensors import Sensor


def gauge_depth(project: Project, sensor: Sensor) -> float | None:
    """Its `depth`, or else that of its material: the bonded FRP, the outermost bars or the face in compression.

    None for a gauge that does not read bending strain, such as one on a shear wrap or a jacket.
    """
    member = project.members.get(sensor.member or "")
    if sensor.kind != "strain" or member is None or member.section is None:
        return None
    height, hogs = member.section.height, isinstance(member, Beam) and member.supports == "cantilever"
    depths = [
        bars.depth or ring_positions(bars, height)[0][1] for bars in member.bars if bars.material == sensor.material
    ]
    if isinstance(member, Beam) and member.bonded_frp and member.bonded_frp.material == sensor.material:
        depths = [bonded_depth(member, height)]
    elif sensor.material is None or project.materials[sensor.material].kind == "concrete":
        depths = [height if hogs else 0.0]
    if not depths or (sensor.material is None and sensor.depth is None):
        return None
    if sensor.depth is not None:
        return sensor.depth if sensor.depth <= 1.1 * height else None
    return min(depths) if hogs else max(depths)
