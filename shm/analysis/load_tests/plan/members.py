"""All that a load test asks of a member's geometry and statics. Nothing else in a test knows a member's kind."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from shm.design.sections.assembly import dead_load, section_of
from shm.design.sections.materials import Incomplete
from shm.design.structures.frame import Structure
from shm.design.structures.layout import layout_of
from shm.design.structures.loads import LoadShape, Uniform, load_points, loaded_members, unit_loads
from shm.language import Phrase
from shm.project.load_tests import DesignLoad, LoadTest
from shm.project.members import Beam
from shm.project.project import Project
from shm.readings.block import Values

_AT_A_SUPPORT = 0.05  # Of the span, beyond the support's face.
_EXPANSION = 1e-5  # Of concrete, for each °C.
_USUAL_BOW = 0.1  # mm/°C, of a member whose size is not stated.


@dataclass(frozen=True)
class Place:
    """A deflection sensor's, by elastic analysis."""

    share: float  # Of its member's greatest deflection.
    flexibility: float | None  # mm/kN on the gross sections.


def span_of(project: Project, test: LoadTest, member_id: str) -> float | None:
    """lt. Beams that are laid out in plan share the shortest."""
    member = project.members[member_id]
    if not isinstance(member, Beam):
        return member.length
    tested = [project.members[name] for name in test.members]
    beams = [member, *(each for each in tested if member.plan and isinstance(each, Beam) and each.plan)]
    return min(map(_test_span, beams)) or None


def _test_span(beam: Beam) -> float:
    """The lesser of the span between centres and the clear span plus the depth; twice a cantilever's length."""
    if beam.supports == "cantilever":
        return 2 * (beam.clear_span or beam.span or 0.0)
    if beam.clear_span and beam.span:
        return min(beam.span, beam.clear_span + (beam.section.height if beam.section else 0.0))
    return beam.clear_span or beam.span or 0.0


def depth_of(project: Project, member_id: str) -> float | None:
    section = project.members[member_id].section
    return section.height if section else None


def bends_down(project: Project, member_id: str) -> bool:
    """Whether a test load is sure to give it a positive deflection."""
    return isinstance(project.members[member_id], Beam)


def has_stated_supports(project: Project, member_id: str) -> bool:
    member = project.members[member_id]
    return not isinstance(member, Beam) or "supports" in member.model_fields_set


def bow_per_degree(project: Project, test: LoadTest, member_id: str) -> float:
    """In mm, for a difference of temperature between top and soffit, if the ends are free to turn."""
    span, depth = span_of(project, test, member_id), depth_of(project, member_id)
    return _EXPANSION * span**2 / (8 * depth) if span and depth else _USUAL_BOW


def support_under(project: Project, sensor_id: str) -> int | None:
    """Which of its member's supports a sensor stands at, if any."""
    sensor = project.sensors[sensor_id]
    beam = project.members.get(sensor.member or "")
    if not isinstance(beam, Beam) or sensor.position is None or not (span := beam.span or beam.clear_span):
        return None
    near = _AT_A_SUPPORT * span + (span - (beam.clear_span or span)) / 2
    if sensor.position <= near:
        return 0
    return 1 if sensor.position >= span - near and beam.supports != "cantilever" else None


def settlement_shares(project: Project, sensor_id: str, supports: Mapping[int, list[str]]) -> dict[str, float]:
    """How much a sensor sees of the settlement at each of the sensors at its member's supports."""
    sensor = project.sensors[sensor_id]
    beam = project.members[str(sensor.member)]
    assert isinstance(beam, Beam)
    along = 0.5 if sensor.position is None else sensor.position / (beam.span or beam.clear_span or 1.0)
    shares = (1.0, 0.0) if beam.supports == "cantilever" else (1 - along, along)
    return {name: shares[end] / len(names) for end, names in supports.items() for name in names}


def own_loads(project: Project, member_id: str) -> DesignLoad | None:
    """A beam's stated loads, in N/mm."""
    beam = project.members[member_id]
    if not (isinstance(beam, Beam) and beam.loads and beam.loads.live):
        return None
    return DesignLoad.model_construct(dead=dead_load(project, beam), live=beam.loads.live)


def extent_of(project: Project, member_id: str) -> float | None:
    """What `own_loads` are spread over: a beam's length."""
    member = project.members[member_id]
    return (member.span or member.clear_span) if isinstance(member, Beam) else None


def places(project: Project, test: LoadTest, shape: LoadShape | None, judged: Mapping[str, str]) -> dict[str, Place]:
    """`judged` gives each sensor's member. A sensor that states no position is where its member deflects most."""
    try:
        elastic = _Elastic(project, test, shape or Uniform())
    except Incomplete:
        return dict.fromkeys(judged, Place(1.0, None))
    found = {}
    for name, member in judged.items():
        number, position = elastic.structure.layout.index(member), project.sensors[name].position
        curve = elastic.deflections[elastic.structure.columns[number]]
        most = float(np.abs(curve).max())
        here = most if position is None else float(np.interp(position, elastic.structure.stations[number], curve))
        is_known = elastic.has_stiffness and shape is not None
        found[name] = Place(abs(here) / most if most else 1.0, here * 1e3 if is_known else None)
    return found


def load_effect(project: Project, test: LoadTest, shape: LoadShape | None, required: Mapping[str, float]) -> float:
    """The least of the test's moments and shears in the critical regions, over those of the required load.

    `required` is that load on each member, spread evenly, and the test's load is their sum. 1 where it is not known.
    """
    try:
        elastic = _Elastic(project, test, shape or Uniform())
    except Incomplete:
        return 1.0
    structure, total = elastic.structure, sum(required.values())
    numbers = {structure.layout.index(name): load for name, load in required.items()}
    even = np.zeros(structure.size)
    for number, load in numbers.items():
        even += load / total * structure.spread(number, 0, structure.layout.spans[number].length)
    due, caused = structure.elastic_moments(even, elastic.rigidities), elastic.moments
    ratios = []
    for number in numbers:
        own_due, own = due[structure.columns[number]], caused[structure.columns[number]]
        critical = [int(own_due.argmax()), int(own_due.argmin())]
        ratios += [own[at] / own_due[at] for at in critical if abs(own_due[at]) > 0.1 * np.abs(own_due).max()]
        shear_due, shear = (np.abs(structure.shears(each, number)[1]).max() for each in (due, caused))
        ratios.append(shear / shear_due)
    return float(min(ratios))


class _Elastic:
    """The tested beams under 1 N of the test's load. Raises `Incomplete`."""

    def __init__(self, project: Project, test: LoadTest, shape: LoadShape) -> None:
        if not all(isinstance(project.members[name], Beam) for name in test.members):
            raise Incomplete(Phrase("A prediction is for beams in bending, or for one column."))
        layout = layout_of(project, test.members)
        points = []
        for number in map(layout.index, loaded_members(shape, test.members)):
            span = layout.spans[number]
            points += [(number, each) for each in load_points(shape, span.length, span.is_cantilever)]
        self.structure = Structure(layout, points)
        try:
            sections = [section_of(project, span.member_id) for span in layout.spans]
            self.rigidities = [each.concrete.modulus * each.outline.inertia for each in sections]
            self.has_stiffness = True
        except Incomplete:
            self.rigidities, self.has_stiffness = [1.0] * len(layout.spans), False
        loads = unit_loads(project, self.structure, test.members, shape)
        self.moments: Values = self.structure.elastic_moments(loads, self.rigidities)
        self.deflections = self.structure.deflections(self.moments / self.structure.at_stations(self.rigidities))
