"""The test load at which the first section reaches its nominal strength, with the strengths as measured."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from shm.design.sections.confinement import jacketed
from shm.design.sections.flexure import flexural_strength
from shm.design.sections.interaction import nominal_moment_at, squash_load
from shm.design.sections.section import CrossSection
from shm.design.sections.shear import shear_strength
from shm.design.structures.loads import Axial, LoadShape
from shm.design.structures.model import Model, model_of, no_tension_bars
from shm.language import Phrase
from shm.project.members import Beam
from shm.project.project import Project
from shm.readings.block import Values

_SEARCH_LEVELS = 9
_SEARCH_ROUNDS = 5


@dataclass(frozen=True)
class Capacity:
    """Total test loads in N, on top of the dead load.

    `peak` is the best estimate. It leaves out the shear of beams that state no stirrups: most have some, and the
    codes' concrete term is far below what tests give. `least` counts that shear too: hold a planned load against it.
    """

    peak: float
    flexure: float
    shear: float | None
    warnings: tuple[Phrase, ...] = ()

    @property
    def least(self) -> float:
        return self.flexure if self.shear is None else min(self.flexure, self.shear)


def capacity(project: Project, member_ids: Sequence[str], shape: LoadShape) -> Capacity:
    """Raises `Incomplete`, which says what is lacking."""
    if isinstance(shape, Axial) and [project.members[name].kind for name in member_ids] == ["column"]:
        column = jacketed(project, member_ids[0], bending=False, measured=True)
        load = squash_load(column.section, column.strength)
        return Capacity(load, load, None)
    model = model_of(project, list(member_ids), shape)
    spans = model.structure.layout.spans
    if project.members[spans[0].member_id].kind == "column":
        limits = [(nominal_moment_at(model.bending[0].sagging, model.bending[0].axial), math.inf)]
    else:
        limits = [(_moment(project, each.sagging), _moment(project, each.hogging)) for each in model.bending]
    flexure = load_at(model, lambda moments: model.utilisation(moments, limits))
    _require_bars_where_it_cracks(model, flexure)
    stated, unstated = (_shear_load(project, model, with_stirrups) for with_stirrups in (True, False))
    warnings = []
    if unstated < min(flexure, stated):
        warnings.append(
            Phrase(
                "No stirrups are stated. Without any, the code's shear strength is reached at {load:.1f} kN.",
                load=unstated / 1e3,
            )
        )
    shear = min(stated, unstated)
    return Capacity(min(flexure, stated), flexure, shear if math.isfinite(shear) else None, tuple(warnings))


def load_at(model: Model, utilisation: Callable[[Values], Values]) -> float:
    """The test load at which `utilisation` of the moments reaches 1; infinite if it never does."""
    totals = np.append(0.0, np.logspace(0, 10, 21))
    for _ in range(_SEARCH_ROUNDS):
        shares = np.nan_to_num(utilisation(model.moments(totals)), nan=np.inf)
        if shares.max() < 1:
            return math.inf
        first = int((shares >= 1).argmax())
        if first == 0:
            return float(totals[0])
        low, high = totals[first - 1 : first + 1]
        found = low + (high - low) * (1 - shares[first - 1]) / (shares[first] - shares[first - 1])
        totals = np.linspace(low, high, _SEARCH_LEVELS)
    return float(found)


def _moment(project: Project, section: CrossSection) -> float:
    return flexural_strength(section, project.code).nominal if section.carries_tension else math.inf


def _require_bars_where_it_cracks(model: Model, total: float) -> None:
    if not math.isfinite(total):
        return
    moments = model.moments(np.array([total]))[0]
    for span, columns, bending in zip(
        model.structure.layout.spans, model.structure.columns, model.bending, strict=True
    ):
        for section, moment in ((bending.sagging, moments[columns].max()), (bending.hogging, -moments[columns].min())):
            if not section.carries_tension and moment > section.cracking_moment:
                raise no_tension_bars(span.member_id)


def _shear_load(project: Project, model: Model, with_stirrups: bool) -> float:
    strengths = {}
    for number, (span, bending) in enumerate(zip(model.structure.layout.spans, model.bending, strict=True)):
        beam, section = project.members[span.member_id], bending.hogging if span.is_cantilever else bending.sagging
        if isinstance(beam, Beam) and section.tension_bars and bool(beam.stirrups or beam.shear_wrap) == with_stirrups:
            strengths[number] = shear_strength(project, beam, section, measured=True).nominal

    def utilisation(moments: Values) -> Values:
        shares = [np.abs(model.structure.shears(moments, n)[1]).max(axis=1) / each for n, each in strengths.items()]
        return np.asarray(np.max(shares, axis=0))

    return load_at(model, utilisation) if strengths else math.inf
