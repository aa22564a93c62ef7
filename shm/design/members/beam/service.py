"""Stresses and cracks under service loads, in the cracked section."""

from dataclasses import replace

from shm.checks import Check, Step
from shm.design.codes import aci318, aci440_1r, aci440_2r
from shm.design.members.beam.case import BeamCase
from shm.design.sections.materials import Frp, Steel, lacks
from shm.design.sections.section import CrossSection, Layer
from shm.language import Phrase


def service_checks(case: BeamCase) -> list[Check]:
    section, moment = case.section, case.moment()
    if moment is None or not section.tension_bars:
        return []
    checks = [_crack_width(case, moment)]
    if frp_bars := [bars for bars in section.tension_bars if isinstance(bars.material, Frp)]:
        outer, name = max(frp_bars, key=lambda bars: bars.depth), Phrase("Sustained stress in FRP bars")
        checks.append(_creep_rupture(case, name, outer, case.sustained_share, "ACI 440.1R-15 7.4.1"))
    if section.bonded:
        checks += _of_bonded_frp(case, section.bonded, moment)
    return checks


def _working(section: CrossSection, moment: float, live: float = 1.0) -> tuple[Step, ...]:
    return (
        Step("Ms", moment / 1e6, "kNm", "D + L" if live == 1 else f"D + {live:g} L"),
        Step("kd", section.cracked.neutral_axis, "mm"),
        Step("Icr", section.cracked.inertia, "mm⁴"),
    )


def _stress(section: CrossSection, moment: float, layer: Layer) -> float:
    """Elastic, so that it shows how far past yield the steel would be."""
    return layer.material.modulus * max(0.0, section.cracked_strain(moment, layer.depth) - layer.initial_strain)


def _creep_rupture(case: BeamCase, name: Phrase, layer: Layer, live: float, clause: str) -> Check:
    frp, moment = layer.material, case.moment(1.0, live) or 0.0
    assert isinstance(frp, Frp)
    limit = Step("fmax", frp.creep_rupture_stress, "MPa", f"{frp.creep_rupture_share:g} ffu")
    working = (*_working(case.section, moment, live), limit)
    return case.under_load(name, _stress(case.section, moment, layer), limit.value, "MPa", clause, working)


def _of_bonded_frp(case: BeamCase, sheet: Layer, moment: float) -> list[Check]:
    section, clause = case.section, "ACI 440.2R-17 10.2.8"
    stated = case.beam.loads.sustained_live if case.beam.loads else None
    # The guide's example holds the whole service load against creep rupture.
    live, name = 1.0 if stated is None else stated, Phrase("Sustained stress in bonded FRP")
    checks = [_creep_rupture(case, name, sheet, live, "ACI 440.2R-17 10.2.9")]
    working = (*_working(section, moment), Step("εbi", sheet.initial_strain))
    if isinstance(steel := section.outer_bars.material, Steel):
        limit = Step("fmax", aci440_2r.SERVICE_STEEL_SHARE * steel.yield_strength, "MPa", "0.80 fy")
        stress, name = _stress(section, moment, section.outer_bars), Phrase("Service stress in steel")
        checks.append(case.under_load(name, stress, limit.value, "MPa", clause, (*working, limit)))
    limit = Step("fmax", aci440_2r.SERVICE_CONCRETE_SHARE * section.concrete.strength, "MPa", "0.60 fc")
    stress, name = -section.concrete.modulus * section.cracked_strain(moment, 0.0), Phrase("Service stress in concrete")
    return [*checks, case.under_load(name, stress, limit.value, "MPa", clause, (*working, limit))]


def crack_limit(case: BeamCase, has_frp_bars: bool) -> tuple[float, str]:
    """FRP does not corrode, so it is allowed wider cracks, unless they would leak."""
    exposure = case.beam.exposure
    if has_frp_bars and exposure != "water-retaining":
        return aci440_1r.CRACK_WIDTHS["interior" if exposure == "dry" else "exposed"], "ACI 440.1R-06 8.3.1"
    return aci318.CRACK_WIDTHS[exposure], "ACI 224R-01 Table 4.1"


def _crack_width(case: BeamCase, moment: float) -> Check:
    section, name = case.section, Phrase("Crack width")
    bars, (limit, clause) = section.outer_bars, crack_limit(case, section.has_frp_bars)
    counts = [each.count for each in section.tension_bars if each.depth == bars.depth]
    if None in counts:
        check = case.under_load(name, None, limit, "mm", clause)
        return replace(check, doubt=lacks(f"members.{case.member_id}.bars", "count").reason)
    count, width, height = sum(each or 0 for each in counts), section.outline.web_width, section.outline.height
    cover, axis = max(0.0, height - bars.depth), section.cracked.neutral_axis
    spacing = (width - 2 * min(cover, width / 4)) / (count - 1) if count > 1 else width
    strain, beta = section.cracked_strain(moment, bars.depth), (bars.depth + cover - axis) / (bars.depth - axis)
    kb = aci440_1r.BOND_COEFFICIENT if isinstance(bars.material, Frp) else 1.0
    crack = aci440_1r.crack_width(strain, beta, cover, spacing, kb)
    working = (
        *_working(section, moment),
        Step("f", strain * bars.material.modulus, "MPa"),
        *(Step("β", beta), Step("kb", kb), Step("dc", cover, "mm"), Step("s", spacing, "mm")),
        Step("w", crack, "mm", "2 (f / E) β kb √(dc² + (s/2)²)"),
    )
    return case.under_load(name, crack, limit, "mm", clause, working)
