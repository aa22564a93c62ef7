"""A column's strengths and checks. Its moments are not magnified, so those of a slender one stay inconclusive."""

import math
from contextlib import suppress
from dataclasses import replace

from shm.checks import Check, Step
from shm.design.codes import aci318, aci440_2r
from shm.design.members.results import MemberDesign, Strengths, doubted
from shm.design.sections.confinement import Jacketed, jacketed
from shm.design.sections.flexure import flexural_strength
from shm.design.sections.interaction import InteractionDiagram, interaction_diagram, squash_load
from shm.design.sections.materials import Incomplete, Steel, lacks, reinforcement_of
from shm.design.sections.section import CrossSection
from shm.design.sections.shear import shear_strength
from shm.language import Phrase
from shm.project.members import Column
from shm.project.project import Project
from shm.project.reinforcement import Spiral, circle_area


def design_column(project: Project, member_id: str, column: Column) -> MemberDesign:
    try:
        wrapped = jacketed(project, member_id, bending=False)
    except Incomplete as error:
        return MemberDesign(member_id, missing=(error.reason,))
    bare = wrapped.section.unstrengthened()
    across, missing = Strengths(), []
    try:
        if not bare.tension_bars:
            raise lacks(f"members.{member_id}", "bars")
        flexure = flexural_strength(bare, project.code)
        across = Strengths(flexure.nominal, flexure.design, failure_mode=flexure.failure_mode)
        shear = shear_strength(project, column, bare)
        across = replace(across, nominal_shear=shear.nominal, design_shear=shear.design)
    except Incomplete as error:
        missing.append(error.reason)

    def strengths(state: Jacketed) -> Strengths:
        nominal, design, _ = _axial(state, column)
        return replace(across, confined_strength=state.strength, nominal_axial=nominal, design_axial=design)

    slenderness = _slenderness(project, member_id, column, bare)
    doubt = (
        Phrase("The column may be slender, and its moments are not magnified.") if slenderness.status != "pass" else ""
    )
    checks = [
        *(doubted(check, doubt) for check in _strength_checks(project, member_id, column, wrapped)),
        slenderness,
        *_bar_checks(project, member_id, column, bare),
        *_hoop_checks(project, member_id, column, bare),
    ]
    warnings = []
    if column.jacket and not bare.outline.is_circle:
        warnings.append(Phrase("Only the jacket of a circular column is counted."))
    elif column.jacket and column.jacket.code == "ACI 440.2R-08":
        ratio, least = wrapped.pressure / bare.concrete.strength, aci440_2r.LEAST_CONFINEMENT_RATIO
        name, clause = Phrase("Confining pressure / concrete strength"), "ACI 440.2R-08 12.1"
        checks.append(Check(name, member_id, ratio, least, "", clause, at_least=True, working=wrapped.working))
    before = strengths(Jacketed(bare)) if column.jacket else None
    properties = (Step("Ag", bare.outline.area, "mm²"), Step("Ig", bare.outline.inertia, "mm⁴"))
    return MemberDesign(
        member_id, strengths(wrapped), before, tuple(checks), properties, tuple(warnings), tuple(missing)
    )


def column_diagram(project: Project, member_id: str, with_jacket: bool = True) -> InteractionDiagram:
    """With the jacket's strain held to what bending allows. Raises `Incomplete`."""
    column, state = project.members[member_id], jacketed(project, member_id, bending=True)
    assert isinstance(column, Column)
    if not state.section.tension_bars:
        raise lacks(f"members.{member_id}", "bars")
    state = state if with_jacket else Jacketed(state.section.unstrengthened())
    return interaction_diagram(state.section, project.code, bool(column.spiral), _axial(state, column)[1])


def _axial(state: Jacketed, column: Column) -> tuple[float, float, tuple[Step, ...]]:
    """P0, phi Pn,max and the working."""
    phi = aci318.flexure_phi(0.0, 1.0, "", spiral=bool(column.spiral))
    share, nominal = aci318.greatest_axial_share(bool(column.spiral)), squash_load(state.section, state.strength)
    design = phi * share * squash_load(state.section, state.concrete_psi * state.strength)
    working = (
        *state.working,
        Step("P0", nominal / 1e3, "kN", f"0.85 {'fcc' if state.section.confinement else 'fc'} (Ag − Ast) + fy Ast"),
        *([Step("ψf", state.concrete_psi)] if state.concrete_psi < 1 else []),
        Step("Pn,max / P0", share),
        Step("φ", phi),
    )
    return nominal, design, working


def _strength_checks(project: Project, member_id: str, column: Column, wrapped: Jacketed) -> list[Check]:
    _, design, working = _axial(wrapped, column)
    name, clause = Phrase("Axial load"), f"{project.code} 22.4" + (f"; {column.jacket.code}" if column.jacket else "")
    loads = column.loads
    if loads is None or not loads.dead + loads.live:
        doubt = (
            lacks(f"members.{member_id}.loads", "dead") if loads else lacks(f"members.{member_id}", "loads")
        ).reason
        return [Check(name, member_id, None, design / 1e3, "kN", clause, doubt=doubt, working=working)]
    factored = [dead * loads.dead + live * loads.live for dead, live in aci318.LOAD_COMBINATIONS]
    working += (Step("Pu", max(factored) / 1e3, "kN", "max(1.4 D, 1.2 D + 1.6 L)"),)
    checks = [Check(name, member_id, max(factored) / 1e3, design / 1e3, "kN", clause, working=working)]
    if loads.factored_moment and wrapped.section.tension_bars:
        # Below the balanced point, less axial load leaves less moment.
        diagram = column_diagram(project, member_id)
        moment, axial = min((diagram.design_moment_at(each), each) for each in [*factored, 1.2 * loads.dead])
        name, steps = Phrase("Moment with axial load"), (Step("Pu", axial / 1e3, "kN"),)
        checks.append(Check(name, member_id, loads.factored_moment / 1e6, moment / 1e6, "kNm", clause, working=steps))
    if column.jacket:
        dead, live = aci440_2r.STRENGTHENING_LIMIT
        _, bare, steps_bare = _axial(Jacketed(wrapped.section.unstrengthened()), column)
        name, load = Phrase("Strength if the FRP is lost"), (dead * loads.dead + live * loads.live) / 1e3
        checks.append(Check(name, member_id, load, bare / 1e3, "kN", "ACI 440.2R-17 9.2", working=steps_bare))
    return checks


def _slenderness(project: Project, member_id: str, column: Column, section: CrossSection) -> Check:
    name, limit, clause = Phrase("Slenderness"), aci318.SHORT_COLUMN_SLENDERNESS, f"{project.code} 6.2.5"
    if column.length is None:
        return Check(name, member_id, None, limit, "", clause, doubt=lacks(f"members.{member_id}", "length").reason)
    outline = section.outline
    radius = outline.height / 4 if outline.is_circle else min(outline.height, outline.web_width) / math.sqrt(12)
    working = (Step("k", column.effective_length_factor), Step("lu", column.length, "mm"), Step("r", radius, "mm"))
    return Check(
        name, member_id, column.effective_length_factor * column.length / radius, limit, "", clause, working=working
    )


def _bar_checks(project: Project, member_id: str, column: Column, section: CrossSection) -> list[Check]:
    if not column.bars:
        return []
    area, (least, most) = sum(bars.area for bars in section.bars), aci318.COLUMN_STEEL_RATIOS
    share, clause = 100 * area / section.outline.area, f"{project.code} 10.6.1.1"
    working = (Step("Ast", area, "mm²"), Step("Ag", section.outline.area, "mm²"))
    checks = [
        Check(Phrase("Minimum reinforcement"), member_id, share, 100 * least, "%", clause, True, working=working),
        Check(Phrase("Maximum reinforcement"), member_id, share, 100 * most, "%", clause, working=working),
    ]
    if all(bars.count for bars in column.bars):
        count, name = sum(bars.count or 0 for bars in column.bars), Phrase("Number of bars")
        checks.append(Check(name, member_id, count, 6 if column.spiral else 4, "", f"{project.code} 10.7.3.1", True))
    return checks


def _hoop_checks(project: Project, member_id: str, column: Column, section: CrossSection) -> list[Check]:
    if spiral := column.spiral:
        clear, (least, most) = spiral.pitch - spiral.diameter, aci318.SPIRAL_CLEAR_PITCH
        clause = f"{project.code} 25.7.3.1"
        return [
            _spiral_ratio(project, member_id, column, spiral, section),
            Check(Phrase("Least clear pitch of the spiral"), member_id, clear, least, "mm", clause, at_least=True),
            Check(Phrase("Greatest clear pitch of the spiral"), member_id, clear, most, "mm", clause),
        ]
    diameters = [bars.diameter for bars in column.bars if bars.diameter]
    if not (column.ties and column.ties.diameter and diameters):
        return []
    width = min(section.outline.height, section.outline.web_width)
    most = aci318.greatest_tie_spacing(min(diameters), column.ties.diameter, width)
    working, clause = (Step("smax", most, "mm", "min(16 db, 48 dt, b)"),), f"{project.code} 25.7.2.1"
    return [Check(Phrase("Tie spacing"), member_id, column.ties.spacing, most, "mm", clause, working=working)]


def _spiral_ratio(project: Project, member_id: str, column: Column, spiral: Spiral, section: CrossSection) -> Check:
    name, clause = Phrase("Spiral ratio"), f"{project.code} 25.7.3.3"
    rings = [bars.ring_diameter + (bars.diameter or 0) for bars in column.bars if bars.ring_diameter]
    core = spiral.core_diameter or (min(max(rings) + 2 * spiral.diameter, section.outline.web_width) if rings else None)
    with suppress(Incomplete):
        if core and isinstance(steel := reinforcement_of(project, spiral.material), Steel):
            ratio = 4 * circle_area(spiral.diameter) * (core - spiral.diameter) / (spiral.pitch * core**2)
            least = aci318.minimum_spiral_ratio(
                section.outline.area, circle_area(core), section.concrete.strength, steel.yield_strength
            )
            working = (
                Step("Dc", core, "mm"),
                Step("ρs", ratio, "", "4 Asp (Dc − dsp) / (s Dc²)"),
                Step("ρs,min", least, "", "0.45 (Ag / Ach − 1) fc / fyt"),
            )
            return Check(name, member_id, 100 * ratio, 100 * least, "%", clause, at_least=True, working=working)
    doubt = Phrase('This needs the "core_diameter" of a steel spiral, and its yield strength.')
    return Check(name, member_id, None, None, "%", clause, at_least=True, doubt=doubt)
