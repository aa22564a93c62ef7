"""Strength in bending, and the amounts of reinforcement that the codes allow."""

from dataclasses import replace

from shm.checks import Check, Step
from shm.design.codes import aci318, aci440_1r, aci440_2r
from shm.design.members.beam.case import BeamCase
from shm.design.sections.curvature import moment_curvature
from shm.design.sections.flexure import Flexure, flexural_strength
from shm.design.sections.materials import Frp, Steel
from shm.design.sections.section import CrossSection
from shm.design.structures.model import no_tension_bars
from shm.language import Phrase

_LEAST_DEFORMABILITY = {"rectangle": 4.0, "tee": 6.0}


def bending_checks(case: BeamCase, flexure: Flexure) -> list[Check]:
    section = case.section
    checks = [_flexure(case, Phrase("Flexure"), case.hogs, flexure), *_other_side(case)]
    if section.bonded:
        checks.append(_strengthening_limit(case))
    if section.has_frp_bars:
        checks += _of_frp_bars(case, section, flexure)
    elif section.tension_bars:
        checks += _of_steel(case, section, flexure)
    return checks


def _flexure(case: BeamCase, name: Phrase, hogging: bool, flexure: Flexure) -> Check:
    moment = case.factored_moment(hogging)
    demand = None if moment is None else moment / 1e6
    is_stated = hogging == case.hogs and case.beam.loads and case.beam.loads.factored_moment is not None
    steps = [] if demand is None or is_stated else [Step("Mu", demand, "kNm", "max(1.4 D, 1.2 D + 1.6 L)")]
    check = case.under_load(name, demand, flexure.design / 1e6, "kNm", flexure.clause, (*flexure.working, *steps))
    return replace(check, doubt="") if is_stated else check


def _other_side(case: BeamCase) -> list[Check]:
    """Over the supports of a beam that is held there, or in a cantilever that another beam holds up."""
    moment = case.factored_moment(not case.hogs)
    if not moment and case.beam.supports in ("simple", "cantilever"):
        return []
    name = Phrase("Flexure, sagging") if case.hogs else Phrase("Flexure, hogging")
    section = case.bending.sagging if case.hogs else case.bending.hogging
    if section.carries_tension:
        return [_flexure(case, name, not case.hogs, flexural_strength(section, case.project.code))]
    demand, doubt = None if moment is None else moment / 1e6, no_tension_bars(case.member_id).reason
    return [Check(name, case.member_id, demand, None, "kNm", f"{case.project.code} 22.2", doubt=doubt)]


def _strengthening_limit(case: BeamCase) -> Check:
    bare, moment = case.section.unstrengthened(), case.moment(*aci440_2r.STRENGTHENING_LIMIT)
    flexure = flexural_strength(bare, case.project.code) if bare.carries_tension else None
    demand = None if moment is None else moment / 1e6
    steps = () if demand is None else (Step("M", demand, "kNm", "1.1 D + 0.75 L"),)
    limit, working = (flexure.design / 1e6, flexure.working + steps) if flexure else (0.0, steps)
    return case.under_load(Phrase("Strength if the FRP is lost"), demand, limit, "kNm", "ACI 440.2R-17 9.2", working)


def _of_steel(case: BeamCase, section: CrossSection, flexure: Flexure) -> list[Check]:
    steel = next(bars.material for bars in section.tension_bars if isinstance(bars.material, Steel))
    fc, fy, bw, d = section.concrete.strength, steel.yield_strength, section.outline.web_width, section.effective_depth
    code, outline = case.project.code, section.outline
    if case.hogs:
        bw = min(outline.lower_width, 2 * bw)  # A flange in tension, in a beam with no other way to carry its load.
    least = aci318.minimum_steel(fc, fy, bw, d)
    working: tuple[Step, ...] = (
        *(Step("bw", bw, "mm"), Step("d", d, "mm"), Step("fy", fy, "MPa")),
        Step("As,min", least, "mm²", "max(0.25 √fc, 1.4) bw d / fy"),
    )
    name, area = Phrase("Minimum reinforcement"), section.tension_area
    checks = [Check(name, case.member_id, area, least, "mm²", f"{code} 9.6.1.2", at_least=True, working=working)]
    if not section.bonded:
        working = (
            Step("ρ", area / (outline.upper_width * d), "", "As / (b d)"),
            Step("ρb", aci318.balanced_ratio(fc, fy, steel.modulus), "", "0.85 β1 (fc / fy) εcu / (εcu + εy)"),
        )
        strain, least = flexure.outer_strain * 1e6, aci318.least_beam_strain(steel.yield_strain, code) * 1e6
        name = Phrase("Steel strain at failure")
        checks.append(Check(name, case.member_id, strain, least, "µε", f"{code} 9.3.3.1", True, working=working))
    return checks


def _of_frp_bars(case: BeamCase, section: CrossSection, flexure: Flexure) -> list[Check]:
    checks, frp = [], section.outer_bars.material
    assert isinstance(frp, Frp)
    if flexure.failure_mode == "FRP rupture":
        bw, d = section.outline.web_width, section.effective_depth
        least = aci440_1r.minimum_bars(section.concrete.strength, frp.strength, bw, d)
        working = (Step("Af,min", least, "mm²", "max(0.41 √fc, 2.3) bw d / ffu"),)
        name, clause = Phrase("Minimum reinforcement"), "ACI 440.1R-15 7.2.4"
        checks.append(Check(name, case.member_id, section.tension_area, least, "mm²", clause, True, working=working))
    curve = moment_curvature(section)
    least = _LEAST_DEFORMABILITY["tee" if section.outline.upper_width > section.outline.web_width else "rectangle"]
    doubt = "" if curve.deformability else Phrase("The section fails before its concrete reaches a strain of 0.001.")
    steps: tuple[Step, ...] = (
        Step("Mult", curve.peak.moment / 1e6, "kNm"),
        Step("ψult", curve.peak.curvature * 1e3, "1/m"),
    )
    if curve.deformability:
        steps += (Step("J", curve.deformability, "", "(M ψ)ult / (M ψ)εc=0.001"),)
    name = Phrase("Deformability")
    return [*checks, Check(name, case.member_id, curve.deformability, least, "", "CSA S6 16.8.2.1", True, doubt, steps)]
