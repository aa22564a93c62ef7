"""From a member's table in the project file to its section and its dead load."""

import math
from collections.abc import Callable
from dataclasses import replace

from shm.design.codes import aci318, aci440_2r
from shm.design.sections.materials import Frp, Steel, concrete_of, frp_of, lacks, ply_thickness_of, reinforcement_of
from shm.design.sections.outline import Outline
from shm.design.sections.section import CrossSection, Layer
from shm.project.materials import ConcreteMaterial
from shm.project.members import Beam, Column
from shm.project.project import Project
from shm.project.reinforcement import Bars
from shm.project.sections import Circle, Flanged, Section

_BARS_IN_A_RING = 12  # Where only its area is given.
_UNIT_WEIGHT = ConcreteMaterial.model_fields["unit_weight"].default


def beam_of(project: Project, member_id: str) -> Beam:
    member = project.members[member_id]
    assert isinstance(member, Beam)
    return member


def effective_flange_width(member: Beam | Column, flanged: Flanged) -> float:
    """The stated width, as far as the code lets it count."""
    span = (member.clear_span or member.span) if isinstance(member, Beam) else None
    most = aci318.flange_width(
        flanged.width,
        flanged.flange_thickness,
        flanged.web_spacing or math.inf,
        span or math.inf,
        flanged.shape == "tee",
    )
    return min(most, flanged.flange_width or math.inf)


def outline_of(member: Beam | Column, shape: Section) -> Outline:
    if isinstance(shape, Circle):
        return Outline.circle(shape.diameter)
    if isinstance(shape, Flanged):
        return Outline(shape.height, effective_flange_width(member, shape), shape.width, shape.flange_thickness)
    return Outline.rectangle(shape.width, shape.height)


def ring_positions(bars: Bars, height: float) -> list[tuple[float, float]]:
    """Offset and depth of each bar of a ring. The first is at the bottom."""
    count, radius = bars.count or _BARS_IN_A_RING, (bars.ring_diameter or 0) / 2
    angles = [2 * math.pi * number / count for number in range(count)]
    return [(radius * math.sin(angle), height / 2 + radius * math.cos(angle)) for angle in angles]


def bonded_depth(beam: Beam, height: float) -> float:
    if beam.bonded_frp and beam.bonded_frp.depth:
        return beam.bonded_frp.depth
    return 0.0 if beam.supports == "cantilever" else height


def _with_bars(project: Project, member_id: str, material_of: Callable[[str], Steel | Frp]) -> CrossSection:
    member = project.members[member_id]
    if member.section is None:
        raise lacks(f"members.{member_id}", "section")
    if member.section.concrete is None:
        raise lacks(f"members.{member_id}.section", "concrete")
    outline, concrete = outline_of(member, member.section), concrete_of(project, member.section.concrete)
    layers = []
    for bars in member.bars:
        material = material_of(bars.material)
        if bars.depth:
            layers.append(Layer(bars.total_area, bars.depth, material, bars.count))
        else:
            ring = ring_positions(bars, outline.height)
            layers += [Layer(bars.total_area / len(ring), depth, material, 1) for _, depth in ring]
    return CrossSection(outline, concrete, tuple(layers))


def shear_section(project: Project, member_id: str) -> CrossSection:
    """With the stiffness of its bars and no limit to their strength, which shear does not need."""

    def elastic(material_id: str) -> Steel | Frp:
        table = project.materials[material_id]
        assert table.modulus
        return Steel(math.inf, table.modulus) if table.kind == "steel" else Frp(table.modulus, math.inf, math.inf)

    return _with_bars(project, member_id, elastic)


def section_of(project: Project, member_id: str, measured: bool = False) -> CrossSection:
    """Upright, with bonded FRP but no strain at bonding. `measured` leaves out the environmental factor."""
    member = project.members[member_id]
    section = _with_bars(project, member_id, lambda material_id: reinforcement_of(project, material_id, measured))
    if not (isinstance(member, Beam) and (sheet := member.bonded_frp)):
        return section
    frp = frp_of(project, sheet.material, "sheet", measured)
    thickness = sheet.plies * ply_thickness_of(project, sheet.material)
    limit = aci440_2r.debonding_strain(section.concrete.strength, thickness * frp.modulus, frp.rupture_strain)
    bonded = Layer(thickness * sheet.width, bonded_depth(member, section.outline.height), frp, debonding_strain=limit)
    return replace(section, layers=(*section.layers, bonded))


def bonded_under(section: CrossSection, moment: float) -> CrossSection:
    """With the strain that `moment` gave the cracked section's face before its FRP was bonded."""
    frp = section.bonded
    if frp is None or moment <= 0 or not section.tension_bars:
        return section
    strain = section.unstrengthened().cracked_strain(moment, frp.depth)
    layers = tuple(replace(layer, initial_strain=strain) if layer is frp else layer for layer in section.layers)
    return replace(section, layers=layers)


def dead_load(project: Project, beam: Beam) -> float:
    """In N/mm. A beam that states no loads carries its own weight."""
    weight = 0.0
    if beam.section and (beam.loads is None or beam.loads.add_self_weight):
        concrete = project.materials.get(beam.section.concrete or "")
        stated_flange = isinstance(beam.section, Flanged) and beam.section.flange_width
        area = beam.section.area if stated_flange else outline_of(beam, beam.section).area
        weight = area * (concrete.unit_weight if isinstance(concrete, ConcreteMaterial) else _UNIT_WEIGHT)
    return weight + ((beam.loads.dead or 0.0) if beam.loads else 0.0)
