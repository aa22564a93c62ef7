"""Deflection under service loads, with the codes' effective moments of inertia."""

from statistics import fmean

from shm.checks import Check, Step
from shm.design.codes import aci318, aci440_1r
from shm.design.members.beam.case import BeamCase
from shm.design.members.beam.demand import Demand
from shm.design.sections.flexure import flexural_strength
from shm.design.sections.materials import Incomplete, Steel
from shm.design.sections.section import CrossSection
from shm.design.structures.model import bending_of, main_side
from shm.language import Phrase
from shm.project.members import Beam

MINIMUM_DEPTH = Phrase("Minimum depth")


def effective_inertia(section: CrossSection, moment: float, beam: Beam, code: str) -> float:
    values = moment, section.cracking_moment, section.outline.inertia, section.cracked.inertia
    if not section.has_frp_bars:
        return aci318.bischoff_inertia(*values) if code == "ACI 318-19" else aci318.branson_inertia(*values)
    if beam.frp_bar_code == "ACI 440.1R-15":
        return aci440_1r.effective_inertia(*values)
    share = flexural_strength(section.unstrengthened(), code).share_of_balanced
    return aci440_1r.effective_inertia_2006(*values, share or 0.0)


def minimum_depth(case: BeamCase) -> list[Check]:
    beam, section = case.beam, case.section
    span = beam.span or beam.clear_span
    if span is None or not section.tension_bars:
        return []
    neighbours = bool(beam.spans_before) + bool(beam.spans_after)
    ends = neighbours or {"fixed": 2, "continuous": 2, "propped": 1}.get(beam.supports, 0)
    rules = aci440_1r if section.has_frp_bars else aci318
    ratio = rules.CANTILEVER_SPAN_TO_DEPTH if case.hogs else rules.SPAN_TO_DEPTH[ends]
    fy = max(
        (bars.material.yield_strength for bars in section.tension_bars if isinstance(bars.material, Steel)), default=0
    )
    least = aci318.minimum_depth(span, ratio, fy)
    formula = f"L/{ratio:g}" + (" (0.4 + fy/700)" if least > span / ratio else "")
    clause = "ACI 440.1R-15 7.3.2.1" if section.has_frp_bars else f"{case.project.code} 9.3.1.1"
    working = (Step("L", span, "mm"), Step("hmin", least, "mm", formula))
    return [Check(MINIMUM_DEPTH, case.member_id, section.outline.height, least, "mm", clause, True, working=working)]


def deflection_checks(case: BeamCase) -> list[Check]:
    beam, section, demand, code = case.beam, case.section, case.demand, case.project.code
    if demand is None or not section.tension_bars:
        return []
    clause = f"{code} 24.2" + (f"; {beam.frp_bar_code}" if section.has_frp_bars else "")
    try:
        rigidities = {share: _rigidities(case, demand, share) for share in (0.0, case.sustained_share, 1.0)}
    except Incomplete as error:
        return [Check(Phrase("Total deflection"), case.member_id, None, None, "mm", clause, doubt=error.reason)]
    dead, sustained, total = (
        demand.deflection(case.span, rigidities[each], each) for each in (0.0, case.sustained_share, 1.0)
    )
    working = (
        Step("Ma", (case.moment() or 0.0) / 1e6, "kNm", "D + L"),
        Step("Mcr", section.cracking_moment / 1e6, "kNm"),
        Step("Ie", rigidities[1.0][case.span] / section.concrete.modulus, "mm⁴"),
        Step("ΔD", dead, "mm"),
        Step("ΔD+L", total, "mm"),
    )
    live, multiplier = max(0.0, total - dead), _long_term_multiplier(section)
    later = multiplier * sustained + live
    lasting = (
        Step("Δsus", sustained, "mm", f"D + {case.sustained_share:g} L"),
        Step("λΔ", multiplier, "", "0.6 ξ" if section.has_frp_bars else "ξ / (1 + 50 ρ′), ξ = 2"),
        Step("Δ", later, "mm", "λΔ Δsus + ΔD+L − ΔD"),
    )
    span = beam.clear_span or demand.structure.layout.spans[case.span].length

    def against(name: Phrase, deflection: float, share: int, steps: tuple[Step, ...]) -> Check:
        steps = (*steps, Step("Δmax", span / share, "mm", f"L/{share}"))
        return case.under_load(name, deflection, span / share, "mm", clause, steps)

    now, in_time = aci318.DEFLECTION_SHARES[beam.deflection_case]
    checks = [
        against(Phrase("Live-load deflection"), live, now, working),
        against(Phrase("Long-term deflection"), later, in_time, working + lasting),
    ]
    if allowable := beam.allowable_deflection_mm:
        checks.append(case.under_load(Phrase("Total deflection"), total, allowable, "mm", clause, working))
    return checks


def _rigidities(case: BeamCase, demand: Demand, live: float) -> list[float]:
    """Ec Ie of each span: the mean of its sagging and hogging sections, where it has both (24.2.3.6)."""
    layout, rigidities = demand.structure.layout, []
    for number, (span, beam) in enumerate(zip(layout.spans, demand.beams, strict=True)):
        bending = bending_of(case.project, span.member_id, demand.dead_moments(number))
        main = main_side(span.member_id, bending, span.is_cantilever)
        moments = demand.moments(number, 1.0, live)
        sides = [(main, moments[span.is_cantilever])]
        if beam.supports not in ("simple", "cantilever") and bending.hogging.tension_bars:
            sides.append((bending.hogging, moments[1]))
        inertia = fmean(effective_inertia(section, moment, beam, case.project.code) for section, moment in sides)
        rigidities.append(main.concrete.modulus * inertia)
    return rigidities


def _long_term_multiplier(section: CrossSection) -> float:
    if section.has_frp_bars:
        return aci440_1r.LONG_TERM_SHARE * aci318.long_term_multiplier(0.0)
    steel = [bars for bars in section.bars if isinstance(bars.material, Steel) and bars not in section.tension_bars]
    # Bars below the neutral axis, as in a wide flange, do not hold back the creep of the compression zone.
    area = sum(bars.area for bars in steel if bars.depth < section.cracked.neutral_axis)
    return aci318.long_term_multiplier(area / (section.outline.upper_width * section.effective_depth))
