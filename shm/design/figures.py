"""What there is to draw of a member: its section, and its curves with and without the retrofit.

A function gives None for a member that lacks something. `design_member(...).missing` says what.
"""

from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from shm.design.members.beam.case import BeamCase
from shm.design.members.column.design import column_diagram
from shm.design.sections.assembly import bonded_depth, outline_of, ring_positions
from shm.design.sections.confinement import jacketed
from shm.design.sections.curvature import MomentCurvature, moment_curvature
from shm.design.sections.interaction import InteractionDiagram
from shm.design.sections.materials import Incomplete
from shm.design.sections.outline import Outline
from shm.design.sections.shear import wrap_top
from shm.project.members import Beam, Column
from shm.project.project import Project
from shm.project.reinforcement import Bars, circle_area

Point = tuple[float, float]  # In mm: across from the middle of the web, and down from the top.
Curve = TypeVar("Curve")

_BARS_IN_A_LAYER = 3  # Drawn where only its area is given.
_SHARE_OF_WIDTH_WITH_BARS = 0.75


@dataclass(frozen=True)
class DrawnBar:
    x: float
    depth: float
    diameter: float
    is_frp: bool


@dataclass(frozen=True)
class SectionDrawing:
    """The project file gives only the depth of a layer: across the web, its bars are spread evenly."""

    outline: list[Point]  # Closed.
    bars: list[DrawnBar]
    sheets: list[list[Point]]  # A line for each of bonded FRP, shear wrap and jacket.


@dataclass(frozen=True)
class BeforeAndAfter(Generic[Curve]):
    after: Curve
    before: Curve | None  # None without a retrofit.


def section_drawing(project: Project, member_id: str) -> SectionDrawing | None:
    member = project.members[member_id]
    if member.section is None:
        return None
    outline = outline_of(member, member.section)
    points = _outline_points(outline, one_sided=member.section.shape == "ell")
    bars = [
        DrawnBar(x, depth, diameter, project.materials[layer.material].kind == "frp")
        for layer in member.bars
        for x, depth, diameter in _bars(layer, outline)
    ]
    return SectionDrawing(points, bars, _sheets(member, outline, points))


def moment_curvatures(project: Project, member_id: str) -> BeforeAndAfter[MomentCurvature] | None:
    """In N mm and 1/mm, as the member mostly bends, with the design strengths of FRP and no axial load."""
    try:
        if isinstance(project.members[member_id], Beam):
            section = BeamCase.of(project, member_id).section
        else:
            section = jacketed(project, member_id, bending=True).section
    except Incomplete:
        return None
    if not section.carries_tension:
        return None
    bare = section.unstrengthened()
    before = moment_curvature(bare) if bare != section and bare.carries_tension else None
    return BeforeAndAfter(moment_curvature(section), before)


def interaction_diagrams(project: Project, member_id: str) -> BeforeAndAfter[InteractionDiagram] | None:
    """In N and N mm, for a column."""
    column = project.members[member_id]
    if not isinstance(column, Column):
        return None
    try:
        before = column_diagram(project, member_id, with_jacket=False) if column.jacket else None
        return BeforeAndAfter(column_diagram(project, member_id), before)
    except Incomplete:
        return None


def _outline_points(outline: Outline, one_sided: bool) -> list[Point]:
    height, half = outline.height, outline.web_width / 2
    if outline.is_circle:
        return [
            (float(half * np.sin(angle)), float(half * (1 - np.cos(angle)))) for angle in np.linspace(0, 2 * np.pi, 73)
        ]
    left = -half if one_sided else -outline.upper_width / 2
    right, step = left + outline.upper_width, outline.step
    corners = [(left, 0.0), (right, 0.0), (right, step), (half, step), (half, height), (-half, height), (-half, step)]
    return [*dict.fromkeys([*corners, (left, step)]), (left, 0.0)]


def _bars(layer: Bars, outline: Outline) -> list[tuple[float, float, float]]:
    if layer.depth is None:
        places = ring_positions(layer, outline.height)
    else:
        count = layer.count or _BARS_IN_A_LAYER
        half = float(outline.width_at(np.array([layer.depth]))[0]) / 2 if outline.is_circle else outline.web_width / 2
        reach = half * _SHARE_OF_WIDTH_WITH_BARS if count > 1 else 0.0
        places = [(float(x), layer.depth) for x in np.linspace(-reach, reach, count)]
    diameter = layer.diameter or (layer.total_area / len(places) / circle_area(1.0)) ** 0.5
    return [(x, depth, diameter) for x, depth in places]


def _sheets(member: Beam | Column, outline: Outline, points: list[Point]) -> list[list[Point]]:
    if isinstance(member, Column):
        return [points] if member.jacket else []
    sheets, half, height = [], outline.web_width / 2, outline.height
    if sheet := member.bonded_frp:
        depth = bonded_depth(member, height)
        sheets.append([(-sheet.width / 2, depth), (sheet.width / 2, depth)])
    if wrap := member.shear_wrap:
        top = wrap_top(member, wrap)
        left, right = [(-half, top), (-half, height)], [(half, height), (half, top)]
        sheets += {"two-sides": [left, right], "U": [left + right], "full": [[*left, *right, left[0]]]}[wrap.scheme]
    return sheets
