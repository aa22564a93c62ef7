"""What a beam's dead and live loads do to it, by elastic analysis. The live load lies on whichever spans are worst."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from shm.design.codes import aci318
from shm.design.sections.assembly import beam_of, dead_load
from shm.design.sections.materials import lacks
from shm.design.structures.frame import Structure
from shm.design.structures.layout import layout_of
from shm.design.structures.model import gross_rigidities
from shm.language import Phrase
from shm.project.members import Beam
from shm.project.project import Project
from shm.readings.block import Values

_FIXED_SPAN_MOMENTS = (1 / 24, 1 / 12)


@dataclass(frozen=True, eq=False)
class Demand:
    """`loads` and `elastic` have a row for the dead load, and then one for the live load on each span."""

    structure: Structure
    beams: list[Beam]  # For each span.
    loads: Values
    elastic: Values  # Moments, on the gross sections.

    def dead_moments(self, span: int) -> Values:
        return np.asarray(self.elastic[0, self.structure.columns[span]])

    def moments(self, span: int, dead: float = 1.0, live: float = 1.0) -> tuple[float, float]:
        """The greatest sagging and hogging moments under these load factors, both as magnitudes."""
        rows = self.elastic[:, self.structure.columns[span]]
        sagging, hogging = (max(0.0, float(_worst(sign * rows, dead, live).max())) for sign in (1, -1))
        if has_unknown_neighbours(self.beams[span]):
            sagging *= aci318.INTERIOR_SPAN_MOMENTS[0] / _FIXED_SPAN_MOMENTS[0]
            hogging *= aci318.INTERIOR_SPAN_MOMENTS[1] / _FIXED_SPAN_MOMENTS[1]
        noise = 1e-9 * max(sagging, hogging)
        return sagging if sagging > noise else 0.0, hogging if hogging > noise else 0.0

    def shear(self, span: int, depth: float, dead: float, live: float) -> float:
        """The greatest, no nearer than `depth` to the face of a support."""
        beam, own = self.beams[span], self.structure.layout.spans[span]
        middles, rows = self.structure.shears(self.elastic, span)
        worst = np.maximum(_worst(rows, dead, live), _worst(-rows, dead, live))
        clear = beam.clear_span or own.length
        is_deep = clear <= aci318.DEEP_BEAM_SPAN_TO_DEPTH * depth
        # A beam that hangs from another gets no help from its support.
        hangs = any(joint.bears and joint.first == span for joint in self.structure.layout.joints)
        start = (own.length - clear) / (1 if own.is_cantilever else 2) + (0.0 if is_deep or hangs else depth)
        places = np.clip(middles, start, own.length if own.is_cantilever else own.length - start)
        return float(np.interp(places, middles, worst).max())

    def deflection(self, span: int, rigidities: Sequence[float], live: float) -> float:
        """The greatest, under the dead load and this share of the live load."""
        curvatures = self.structure.elastic_moments(self.loads, rigidities) / self.structure.at_stations(rigidities)
        return float(_worst(self.structure.deflections(curvatures)[:, self.structure.columns[span]], 1.0, live).max())

    @property
    def doubt(self) -> str:
        for span, beam in zip(self.structure.layout.spans, self.beams, strict=True):
            if beam.loads is None or beam.loads.live is None:
                return lacks(f"members.{span.member_id}.loads", "live").reason
        return ""


def demand_of(project: Project, member_id: str) -> Demand:
    """Raises `Incomplete`."""
    loads = beam_of(project, member_id).loads
    if loads is None:
        raise lacks(f"members.{member_id}", "loads")
    if loads.dead is None and loads.live is None:
        raise lacks(f"members.{member_id}.loads", "live")
    structure = Structure(layout_of(project, [member_id]))
    beams = [beam_of(project, span.member_id) for span in structure.layout.spans]
    live = np.diag([(beam.loads.live or 0.0) if beam.loads else 0.0 for beam in beams])
    cases = [[dead_load(project, beam) for beam in beams], *live.tolist()]
    stations = np.array([structure.uniform(case) for case in cases])
    elastic = structure.elastic_moments(stations, gross_rigidities(project, structure.layout))
    return Demand(structure, beams, stations, elastic)


def has_unknown_neighbours(beam: Beam) -> bool:
    return beam.supports == "continuous" and not (beam.spans_before or beam.spans_after)


def support_warnings(member_id: str, beam: Beam) -> list[Phrase]:
    if "supports" not in beam.model_fields_set:
        return [Phrase("{member} states no supports. It is taken as simply supported.", member=member_id)]
    if has_unknown_neighbours(beam):
        return [
            Phrase(
                '{member} states no "spans_before" or "spans_after". Its ends are taken as fixed, which gives the '
                "least deflection. The checks raise its moments to those of an interior span.",
                member=member_id,
            )
        ]
    return []


def _worst(rows: Values, dead: float, live: float) -> Values:
    return np.asarray(dead * rows[0] + live * np.maximum(rows[1:], 0).sum(axis=0))
