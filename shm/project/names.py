"""What a reader who never sees the project file calls its tables."""

from shm.language import Phrase, side_by_side
from shm.project.project import Project

_MATERIAL_NAMES = {"concrete": Phrase("Concrete"), "steel": Phrase("Steel"), "frp": "FRP"}


def materials_like(project: Project, material_id: str) -> list[str]:
    kind = project.materials[material_id].kind
    return [name for name, material in project.materials.items() if material.kind == kind]


def material_name(project: Project, material_id: str) -> str:
    """Its kind, with a number if there are several."""
    alike = materials_like(project, material_id)
    number = str(alike.index(material_id) + 1) if len(alike) > 1 else ""
    return side_by_side(_MATERIAL_NAMES[project.materials[material_id].kind], number)
