"""What each member can carry, and how it stands against the codes."""

from dataclasses import replace

from shm.design.members.beam.design import design_beam
from shm.design.members.column.design import design_column
from shm.design.members.results import MemberDesign
from shm.design.sections.materials import material_warnings
from shm.project.members import Beam, Column
from shm.project.project import Project


def design_member(project: Project, member_id: str) -> MemberDesign:
    """It never raises for a member that lacks something: those strengths are None, and `missing` says why."""
    member = project.members[member_id]
    design = design_beam(project, member_id) if isinstance(member, Beam) else design_column(project, member_id, member)
    of_materials = [warning for name in _material_ids(member) for warning in material_warnings(project, name)]
    return replace(design, warnings=(*design.warnings, *of_materials))


def _material_ids(member: Beam | Column) -> list[str]:
    sheets = [member.bonded_frp, member.shear_wrap] if isinstance(member, Beam) else [member.jacket]
    names = [member.section.concrete if member.section else None, member.stirrups.material if member.stirrups else None]
    names += [bars.material for bars in member.bars] + [sheet.material for sheet in sheets if sheet]
    return [name for name in dict.fromkeys(names) if name]
