"""What was found on the beam, held against the same limits as what is computed for it."""

from shm.checks import Check, Step
from shm.design.defaults import DEFAULT_SPAN_SHARE
from shm.design.members.beam.case import BeamCase
from shm.design.members.beam.service import crack_limit
from shm.language import Phrase

SURVEYED_CRACK = Phrase("Surveyed crack width")
SURVEYED_DEFLECTION = Phrase("Surveyed deflection")


def survey_checks(case: BeamCase) -> list[Check]:
    beam, project, checks = case.beam, case.project, []
    if beam.crack_width is not None:
        only_frp = {project.materials[bars.material].kind for bars in beam.bars} == {"frp"}
        limit, clause = crack_limit(case, only_frp)
        checks.append(Check(SURVEYED_CRACK, case.member_id, beam.crack_width, limit, "mm", clause))
    sags = [
        Step(sensor_id, abs(sensor.existing), "mm")
        for sensor_id, sensor in project.sensors.items()
        if sensor.member == case.member_id and sensor.kind == "deflection" and sensor.existing is not None
    ]
    allowable = beam.allowable_deflection_mm or (beam.clear_span or beam.span or 0) / DEFAULT_SPAN_SHARE
    if sags and allowable:
        written = beam.allowable_deflection or f"L/{DEFAULT_SPAN_SHARE}"
        working = (*sags, Step("Δmax", allowable, "mm", written if isinstance(written, str) else ""))
        sag, clause = max(step.value for step in sags), f"{project.code} 24.2.2"
        checks.append(Check(SURVEYED_DEFLECTION, case.member_id, sag, allowable, "mm", clause, working=working))
    return checks
