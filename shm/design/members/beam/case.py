"""A beam with its sections and its loads: what all its checks start from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shm.checks import Check, Step
from shm.design.codes import aci318
from shm.design.members.beam.demand import Demand, demand_of
from shm.design.members.results import doubted
from shm.design.sections.assembly import beam_of
from shm.design.sections.materials import Incomplete
from shm.design.sections.section import CrossSection
from shm.design.structures.model import Bending, bending_of
from shm.language import Phrase
from shm.project.members import Beam
from shm.project.project import Project

ASSUMED_SUSTAINED_SHARE = 0.3


@dataclass(frozen=True, eq=False)
class BeamCase:
    project: Project
    member_id: str
    beam: Beam
    demand: Demand | None
    doubt: str  # Why the demand is unknown, or may be greater.

    @classmethod
    def of(cls, project: Project, member_id: str) -> "BeamCase":
        beam = beam_of(project, member_id)
        try:
            demand = demand_of(project, member_id)
        except Incomplete as error:
            return cls(project, member_id, beam, None, error.reason)
        return cls(project, member_id, beam, demand, demand.doubt)

    @property
    def hogs(self) -> bool:
        return self.beam.supports == "cantilever"

    @property
    def span(self) -> int:
        """Its number among the spans of `demand`."""
        return self.demand.structure.layout.index(self.member_id) if self.demand else 0

    @cached_property
    def bending(self) -> Bending:
        """Raises `Incomplete`."""
        dead = self.demand.dead_moments(self.span) if self.demand else np.zeros(1)
        return bending_of(self.project, self.member_id, dead)

    @property
    def section(self) -> CrossSection:
        """As the beam mostly bends it."""
        return self.bending.hogging if self.hogs else self.bending.sagging

    @property
    def sustained_share(self) -> float:
        stated = self.beam.loads.sustained_live if self.beam.loads else None
        return ASSUMED_SUSTAINED_SHARE if stated is None else stated

    def moment(self, dead: float = 1.0, live: float = 1.0) -> float | None:
        return self.demand.moments(self.span, dead, live)[self.hogs] if self.demand else None

    def factored_moment(self, hogging: bool) -> float | None:
        if hogging == self.hogs and self.beam.loads and self.beam.loads.factored_moment is not None:
            return self.beam.loads.factored_moment
        if self.demand is None:
            return None
        return max(self.demand.moments(self.span, *factors)[hogging] for factors in aci318.LOAD_COMBINATIONS)

    def factored_shear(self, depth: float) -> float | None:
        if self.beam.loads and self.beam.loads.factored_shear is not None:
            return self.beam.loads.factored_shear
        if self.demand is None:
            return None
        return max(self.demand.shear(self.span, depth, *factors) for factors in aci318.LOAD_COMBINATIONS)

    def under_load(
        self,
        name: Phrase,
        demand: float | None,
        limit: float | None,
        unit: str,
        clause: str,
        working: tuple[Step, ...] = (),
    ) -> Check:
        """A check whose demand follows from the loads, and so shares the doubt about them."""
        return doubted(Check(name, self.member_id, demand, limit, unit, clause, working=working), self.doubt)
