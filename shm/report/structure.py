"""The structure and its instruments, as the project file states them."""

from collections.abc import Iterator, Sequence

from shm.design.members.kinds import member_of
from shm.language import Phrase, listed
from shm.project.calibration import BridgeCalibration, LinearCalibration, LoadingCalibration, PolynomialCalibration
from shm.project.load_arrangements import Loading
from shm.project.materials import ConcreteMaterial, FrpMaterial, Material, SteelMaterial
from shm.project.project import Project
from shm.project.sensors import Scaling, Sensor
from shm.report.document import Cell, Column, Heading, Part, Table
from shm.report.inputs import counted_load_text
from shm.report.sketches import sketches
from shm.report.wording import KIND_NAMES
from shm.site.readings import Readings

_BRIDGES = {"quarter": Phrase("Quarter bridge"), "half": Phrase("Half bridge"), "full": Phrase("Full bridge")}


def structure_parts(
    readings: Readings, member_ids: Sequence[str], sensor_ids: Sequence[str], loading: Loading | None = None
) -> Iterator[Part]:
    project = readings.project
    yield Heading(Phrase("Structure and sensors"))
    yield _members(project, member_ids)
    yield _materials(project, member_ids, sensor_ids)
    yield from sketches(project, member_ids, sensor_ids, loading)
    yield _sensors(project, sensor_ids)
    yield _calibrations(readings, sensor_ids)


def _members(project: Project, member_ids: Sequence[str]) -> Table:
    rows: list[list[Cell]] = []
    for name in member_ids:
        member = member_of(project, name).description()
        built = listed(member.parts) or Phrase("No section is stated")
        rows.append([name, member.kind, member.length, member.clear_span, built, project.members[name].description])
    columns = [
        *(Column(Phrase("Member")), Column(Phrase("Kind"))),
        *(Column(Phrase("Length"), "mm"), Column(Phrase("Clear span"), "mm")),
        Column(Phrase("Section and reinforcement, in mm"), is_wide=True),
        Column(Phrase("Description"), is_detail=True),
    ]
    return Table(Phrase("Members"), columns, rows)


def _materials(project: Project, member_ids: Sequence[str], sensor_ids: Sequence[str]) -> Table:
    used = {project.sensors[name].material for name in sensor_ids}
    used |= {material for name in member_ids for material in project.members[name].material_ids}
    rows = [[name, *_material(material)] for name, material in project.materials.items() if name in used]
    columns = [Column(Phrase("Material")), Column(Phrase("Kind")), Column(Phrase("Properties as stated"), is_wide=True)]
    return Table(Phrase("Materials"), columns, rows)


def _material(material: Material) -> tuple[str, str]:
    match material:
        case ConcreteMaterial():
            kind = Phrase("Fibre concrete") if material.fibres else Phrase("Concrete")
            stated = {"f′c": material.strength, "Ec": material.modulus, "ft": material.tensile_strength}
        case SteelMaterial():
            kind = Phrase("Steel")
            stated = {"fy": material.yield_strength, "fu": material.strength, "Es": material.modulus}
        case FrpMaterial():
            kind = Phrase("FRP, dry fibre") if material.basis == "fibre" else Phrase("FRP, cured")
            stated = {"ffu*": material.strength, "Ef": material.modulus}
    parts = [f"{symbol} = {value:.6g} MPa" for symbol, value in stated.items() if value]
    if isinstance(material, FrpMaterial):
        parts.append(f"tf = {material.ply_thickness:g} mm" if material.ply_thickness else "")
    elif material.specimens:
        parts.append(Phrase("strength from the specimens {name}", name=material.specimens))
    return kind, listed(parts)


def _sensors(project: Project, sensor_ids: Sequence[str]) -> Table:
    sensors = {name: project.sensors[name] for name in sensor_ids}
    columns = [
        *(Column(Phrase("Sensor")), Column(Phrase("Kind")), Column(Phrase("Member"))),
        *(Column(Phrase("Position"), "mm"), Column(Phrase("Depth"), "mm"), Column(Phrase("Material"))),
        *(Column(Phrase("Before zeroing"), "mm", 2), Column(Phrase("Description"), is_wide=True)),
    ]
    rows = [
        [name, KIND_NAMES[s.kind], s.member, _place(s), s.depth, s.material, s.existing, s.description]
        for name, s in sensors.items()
    ]
    return Table(Phrase("Sensors"), columns, rows, when_empty=Phrase("There are no sensors."))


def _place(sensor: Sensor) -> Cell:
    return "; ".join(f"{each:g}" for each in sensor.point) if sensor.point else sensor.position


def _calibrations(readings: Readings, sensor_ids: Sequence[str]) -> Table:
    project = readings.project
    rows: list[list[Cell]] = []
    for name in dict.fromkeys(each for own in sensor_ids for each in (own, *project.measured_inputs(own))):
        sensor, wiring = project.sensors[name], readings.wirings.get(name)
        unit = wiring.unit if wiring else sensor.unit
        earlier = [
            Phrase(
                "Until {time}: {conversion}, factor {factor:g}",
                time=f"{each.until:%Y-%m-%d %H:%M}",
                conversion=_conversion(each, sensor, unit),
                factor=each.sign * each.scale,
            )
            for each in sensor.earlier
        ]
        conversion = f"{name} = {sensor.formula}" if sensor.formula else _conversion(sensor, sensor, unit)
        factor = sensor.sign * sensor.scale
        rows.append(
            [name, sensor.logger, sensor.column, unit or None, conversion, listed(earlier), factor, sensor.value_unit]
        )
    columns = [
        *(Column(Phrase("Sensor")), Column(Phrase("Logger")), Column(Phrase("Channel")), Column(Phrase("Logged in"))),
        *(Column(Phrase("Conversion"), is_wide=True), Column(Phrase("Earlier"), is_detail=True)),
        *(Column(Phrase("Factor")), Column(Phrase("Unit"))),
    ]
    note = Phrase(
        "Value = factor × (converted reading − its zero). Downward deflection and tensile strain are positive."
    )
    return Table(Phrase("Calibrations"), columns, rows, note)


def _conversion(scaling: Scaling, sensor: Sensor, unit: str | None) -> str:
    match scaling.calibration:
        case LinearCalibration(slope=slope):
            return Phrase("Linear, {slope}", slope=slope)
        case PolynomialCalibration(coefficients=coefficients):
            return Phrase("Polynomial, from the constant up: {terms}", terms=", ".join(f"{c:g}" for c in coefficients))
        case LoadingCalibration() as loading if words := counted_load_text(loading, unit or ""):
            return words
        case BridgeCalibration(bridge=bridge, gauge_factor=factor):
            return Phrase("{bridge}, gauge factor {factor:g}", bridge=_BRIDGES[bridge], factor=factor)
    if unit or "scale" in scaling.model_fields_set:
        return Phrase("As logged")
    return Phrase("No unit is stated; {unit} is assumed", unit=sensor.value_unit)
