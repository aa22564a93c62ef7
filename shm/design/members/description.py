"""A member in words, with sizes in mm."""

from collections.abc import Iterator
from dataclasses import dataclass

from shm.language import Phrase
from shm.project.members import Beam, Column
from shm.project.reinforcement import Stirrups, Zone


@dataclass(frozen=True)
class Description:
    kind: Phrase
    length: float | None
    clear_span: float | None
    parts: list[str]  # Its section and reinforcement.


def made_of(what: str, material: str | None) -> str:
    return Phrase("{what} ({material})", what=what, material=material) if material else what


def in_zone(what: str, zone: Zone | None) -> str:
    if zone is None:
        return what
    return Phrase("{what} at the supports", what=what) if zone == "support" else Phrase("{what} at midspan", what=what)


def section_and_bars(member: Beam | Column) -> Iterator[str]:
    if section := member.section:
        size = f"Ø {section.height:g}" if section.shape == "circle" else f"{section.width:g} × {section.height:g}"
        if section.shape == "tee" or section.shape == "ell":
            flange = " × ".join(f"{each:g}" for each in (section.flange_width, section.flange_thickness) if each)
            shape = "T" if section.shape == "tee" else "L"
            size = Phrase("{shape} {size}, flange {flange}", shape=shape, size=size, flange=flange)
        yield made_of(size, section.concrete)
    for bars in member.bars:
        size = f"{bars.count} Ø{bars.diameter:g}" if bars.count and bars.diameter else f"{bars.total_area:g} mm²"
        if bars.depth:
            placed = Phrase("{bars} at a depth of {depth:g}", bars=size, depth=bars.depth)
        else:
            placed = Phrase("{bars} on a ring of {ring:g}", bars=size, ring=bars.ring_diameter)
        yield made_of(in_zone(placed, bars.at), bars.material)


def hoops(stirrups: Stirrups, zone: Zone | None = None) -> str:
    size = f"Ø{stirrups.diameter:g}" if stirrups.diameter else f"{stirrups.total_area:g} mm²"
    words = Phrase("stirrups {bars} at {spacing:g}", bars=size, spacing=stirrups.spacing)
    return made_of(in_zone(words, zone), stirrups.material)
