"""Strength in shear, and the stirrups that the codes ask for."""

from dataclasses import replace

from shm.checks import Check, Step
from shm.design.codes import aci318
from shm.design.members.beam.case import BeamCase
from shm.design.members.results import doubted
from shm.design.sections.section import CrossSection
from shm.design.sections.shear import Shear
from shm.language import Phrase

_SHEAR = Phrase("Shear")
_WITHOUT_STIRRUPS = Phrase("Shear allowed without stirrups")
_LEAST_STIRRUPS = Phrase("Minimum stirrups")
_SPACING = Phrase("Stirrup spacing")
SHEAR_CHECKS = (_SHEAR, _WITHOUT_STIRRUPS, _LEAST_STIRRUPS, _SPACING)


def shear_checks(case: BeamCase, section: CrossSection, shear: Shear) -> list[Check]:
    force, code = case.factored_shear(shear.depth), case.project.code
    demand = None if force is None else force / 1e3
    is_stated = case.beam.loads and case.beam.loads.factored_shear is not None
    steps = [] if demand is None or is_stated else [Step("Vu", demand, "kN", "max(1.4 D, 1.2 D + 1.6 L), x = d")]
    check = case.under_load(_SHEAR, demand, shear.design / 1e3, "kN", shear.clause, (*shear.working, *steps))
    checks = [replace(check, doubt="") if is_stated else check]
    fc, bw, d = section.concrete.strength, section.outline.web_width, shear.depth
    threshold = aci318.shear_needing_stirrups(fc, bw, d, shear.concrete, "" if section.has_frp_bars else code)
    is_shallow = section.outline.height <= aci318.SHALLOW_BEAM_HEIGHT
    if is_shallow:
        threshold = aci318.SHEAR_PHI * shear.concrete
    if case.beam.stirrups and (force is None or force > threshold):
        checks += _stirrup_checks(case, section, shear, force)
    elif force is not None and not (case.beam.stirrups or case.beam.shear_wrap or is_shallow):
        name, working = _WITHOUT_STIRRUPS, (Step("Vc", shear.concrete / 1e3, "kN"),)
        check = Check(name, case.member_id, demand, threshold / 1e3, "kN", f"{code} 9.6.3.1", working=working)
        checks.append(doubted(check, "" if is_stated else case.doubt))
    return checks


def _stirrup_checks(case: BeamCase, section: CrossSection, shear: Shear, force: float | None) -> list[Check]:
    stirrups, code = case.beam.stirrups, case.project.code
    assert stirrups
    fc, bw, d = section.concrete.strength, section.outline.web_width, shear.depth
    needed = shear.reinforcement if force is None else max(0.0, force / aci318.SHEAR_PHI - shear.concrete)
    widest = aci318.greatest_stirrup_spacing(fc, bw, d, needed)
    is_steel = case.project.materials[stirrups.material].kind == "steel"
    formula = "max(0.062 √fc, 0.35) bw s / fyt" if is_steel else "0.35 bw s / ffv"
    return [
        Check(
            *(_LEAST_STIRRUPS, case.member_id, stirrups.total_area, shear.least_stirrup_area, "mm²"),
            f"{code} 9.6.3.3" if is_steel else "ACI 440.1R-15 8.2.2",
            at_least=True,
            working=(Step("Av,min", shear.least_stirrup_area or 0.0, "mm²", formula),),
        ),
        Check(
            *(_SPACING, case.member_id, stirrups.spacing, widest, "mm", f"{code} 9.7.6.2.2"),
            working=(
                Step("Vs", needed / 1e3, "kN"),
                Step("smax", widest, "mm", "min(d/2, 600); Vs > 0.33 √fc bw d: min(d/4, 300)"),
            ),
        ),
    ]
