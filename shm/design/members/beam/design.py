"""A beam's strengths, with all its checks and warnings."""

from dataclasses import replace

from shm.checks import Check, Step
from shm.design.codes import aci318
from shm.design.members.beam.bending import bending_checks
from shm.design.members.beam.case import BeamCase
from shm.design.members.beam.deflection import deflection_checks, minimum_depth
from shm.design.members.beam.demand import support_warnings
from shm.design.members.beam.service import service_checks
from shm.design.members.beam.shearing import shear_checks
from shm.design.members.beam.survey import survey_checks
from shm.design.members.results import MemberDesign, Strengths
from shm.design.sections.assembly import shear_section
from shm.design.sections.flexure import flexural_strength
from shm.design.sections.materials import Frp, Incomplete, Steel, lacks
from shm.design.sections.section import CrossSection
from shm.design.sections.shear import SLENDER_SHEAR_SPAN, Shear, likely_mode, shear_strength
from shm.design.structures.model import main_side, no_tension_bars
from shm.language import Phrase
from shm.project.project import Project
from shm.project.sections import Flanged

_GREATEST_BAR_YIELD = 550.0  # Table 20.2.2.4a


def design_beam(project: Project, member_id: str) -> MemberDesign:
    case = BeamCase.of(project, member_id)
    beam, after, before = case.beam, Strengths(), Strengths()
    checks: list[Check] = []
    properties: list[Step] = []
    warnings, missing = support_warnings(member_id, beam) if case.demand else [], []
    try:
        section = main_side(member_id, case.bending, case.hogs)
        after, before = _in_bending(section, project.code), _in_bending(section.unstrengthened(), project.code)
        checks += bending_checks(case, flexural_strength(section, project.code))
        checks += minimum_depth(case) + deflection_checks(case) + service_checks(case)
        properties += section_properties(section, project.code)
        warnings += _bending_warnings(case, section)
    except Incomplete as error:
        missing.append(error.reason if beam.bars or not beam.section else lacks(f"members.{member_id}", "bars").reason)
    try:
        section = shear_section(project, member_id).flipped() if case.hogs else shear_section(project, member_id)
        if not section.tension_bars:
            raise no_tension_bars(member_id) if beam.bars else lacks(f"members.{member_id}", "bars")
        shear = shear_strength(project, beam, section)
        bare = shear_strength(project, beam.model_copy(update={"shear_wrap": None}), section)
        after = replace(after, nominal_shear=shear.nominal, design_shear=shear.design)
        before = replace(before, nominal_shear=bare.nominal, design_shear=bare.design)
        checks += shear_checks(case, section, shear)
        warnings += _shear_warnings(case, section, shear)
    except Incomplete as error:
        missing.append(error.reason)
    return MemberDesign(
        member_id,
        after,
        before if beam.bonded_frp or beam.shear_wrap else None,
        (*checks, *survey_checks(case)),
        tuple(properties),
        tuple(warnings),
        tuple(dict.fromkeys(missing)),
    )


def _in_bending(section: CrossSection, code: str) -> Strengths:
    if not section.carries_tension:
        return Strengths()
    flexure = flexural_strength(section, code)
    return Strengths(flexure.nominal, flexure.design, failure_mode=flexure.failure_mode)


def section_properties(section: CrossSection, code: str) -> list[Step]:
    outline, concrete = section.outline, section.concrete
    steps = [
        Step("b", outline.upper_width, "mm"),
        Step("Ec", concrete.modulus, "MPa"),
        Step("fr", concrete.cracking_stress, "MPa"),
        Step("Ig", outline.inertia, "mm⁴"),
        Step("Mcr", section.cracking_moment / 1e6, "kNm", "fr Ig / yt"),
    ]
    if section.tension_bars:
        steps += [Step("kd", section.cracked.neutral_axis, "mm"), Step("Icr", section.cracked.inertia, "mm⁴")]
    if concrete.fibre_method and not _has_frp(section):
        for method in ("Suhendro", "Henager-Doherty"):
            by_method = replace(section, concrete=replace(concrete, fibre_method=method))
            steps.append(Step(f"Mn ({method})", flexural_strength(by_method, code).nominal / 1e6, "kNm"))
    return steps


def _has_frp(section: CrossSection) -> bool:
    return bool(section.bonded) or any(isinstance(bars.material, Frp) for bars in section.tension_bars)


def _bending_warnings(case: BeamCase, section: CrossSection) -> list[Phrase]:
    beam, shape, warnings = case.beam, case.beam.section, []
    flange = max(section.outline.upper_width, section.outline.lower_width)
    if isinstance(shape, Flanged) and flange < (shape.flange_width or 0):
        warnings.append(Phrase("Only {width:.0f} mm of the flange counts.", width=flange))
    if isinstance(shape, Flanged) and not (shape.flange_width or shape.web_spacing):
        warnings.append(Phrase("The slab is taken to be at least {width:.0f} mm wide.", width=flange))
    steel = [bars.material for bars in section.tension_bars if isinstance(bars.material, Steel)]
    if any(each.yield_strength > _GREATEST_BAR_YIELD for each in steel):
        warnings.append(Phrase("A yield strength above 550 MPa is used as given. The code may allow less."))
    if steel and len(steel) < len(section.tension_bars):
        warnings.append(Phrase("No code covers steel beside FRP bars. The lesser of their factors is used."))
    if any(bars.depth >= section.outline.height for bars in section.bars):
        warnings.append(Phrase("Bars with no cover are outside the codes' range. They are taken as fully bonded."))
    if section.concrete.fibre_method and _has_frp(section):
        warnings.append(Phrase("Beside FRP, the fibres in the concrete add nothing to the strength."))
    if beam.bonded_frp and not section.bonded:
        warnings.append(Phrase("The bonded FRP is not on the side in tension, and adds nothing there."))
    elif beam.bonded_frp and beam.bonded_frp.moment_at_bonding is None and case.demand is None:
        warnings.append(Phrase("With no dead load known, the FRP is taken as bonded to an unloaded beam."))
    if section.bonded and beam.bonded_frp and beam.bonded_frp.width > section.outline.lower_width:
        warnings.append(Phrase("The bonded FRP is wider than the face. All of it is taken to lie on that face."))
    return warnings


def _shear_warnings(case: BeamCase, section: CrossSection, shear: Shear) -> list[Phrase]:
    beam, warnings = case.beam, []
    if shear.is_capped:
        warnings.append(Phrase("The code's limits on the strengths of concrete and stirrups lower the design shear."))
    if shear.reinforcement > aci318.greatest_reinforcement_shear(
        section.concrete.strength, section.outline.web_width, shear.depth
    ):
        warnings.append(Phrase("The web would crush first, so not all of the shear reinforcement counts."))
    span = beam.clear_span or beam.span
    if span and span * (1 + case.hogs) <= aci318.DEEP_BEAM_SPAN_TO_DEPTH * section.outline.height:
        warnings.append(Phrase("This is a deep beam, outside the range of the formulas for sections."))
    moment, force = case.factored_moment(case.hogs), case.factored_shear(shear.depth)
    if moment and force and not shear.reinforcement and (ratio := moment / force / shear.depth) <= SLENDER_SHEAR_SPAN:
        warnings.append(
            Phrase(
                "With no stirrups and a/d = {ratio:.1f}, the likely failure is {mode}.",
                ratio=ratio,
                mode=likely_mode(ratio),
            )
        )
    return warnings
