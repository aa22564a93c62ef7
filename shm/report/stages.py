"""A load test's values, by sensor and by stage."""

from collections.abc import Callable, Iterator, Mapping

from shm.analysis.load_tests.results import Evaluation, Stage
from shm.language import Phrase
from shm.report.document import Cell, Column, Instant, Table, decimals_for


def sensors_table(result: Evaluation) -> Table:
    has_net = any(each.peak_net not in (None, each.peak) for each in result.sensors.values())
    columns = [
        *(Column(Phrase("Sensor")), Column(Phrase("Unit")), Column(Phrase("Peak"), decimals=2)),
        *(Column(Phrase("Net peak"), decimals=2), Column(Phrase("Predicted"), decimals=2)),
        *(Column(Phrase("Cumulative"), decimals=2), Column(Phrase("Stress"), "MPa", 3)),
        *(Column(Phrase("Residual"), decimals=2), Column(Phrase("Recovery"), "%", 0)),
    ]
    rows: list[list[Cell]] = [
        [
            *(name, each.unit, each.peak, each.peak_net if has_net else None),
            *(each.predicted.value if each.predicted else None, each.peak_cumulative, each.peak_stress_MPa),
            *(each.residual, None if each.recovery is None or each.kind == "load" else 100 * each.recovery),
        ]
        for name, each in result.sensors.items()
    ]
    note = Phrase("Values count from the test's zero. A cumulative value adds what was there before the test.")
    return Table(Phrase("Results by sensor"), columns, rows, note)


def _readings(stage: Stage) -> Mapping[str, float | None]:
    """Their table has every stage, even one with no sound reading."""
    return stage.values


def stage_tables(result: Evaluation) -> Iterator[Table]:
    if not result.stages:
        yield Table("", [], [], when_empty=Phrase("The test has no stages."))
        return
    units = {name: each.unit for name, each in result.sensors.items()}
    loads = {name for name, each in result.sensors.items() if each.kind == "load"}

    def table(title: str, of: Callable[[Stage], Mapping[str, float | None]], unit: str = "", note: str = "") -> Table:
        values = [of(stage) for stage in result.stages]
        names = [
            n for n in dict.fromkeys([*units, *(n for row in values for n in row)]) if any(n in row for row in values)
        ]
        names = [name for name in names if len(loads) > 1 or name not in loads]
        columns = [Column(Phrase("Stage")), Column(Phrase("Load"), "kN", 2)]
        for name in names:
            own_unit = unit or units[name]
            columns.append(Column(name, own_unit, decimals_for(own_unit, (row.get(name) for row in values))))
        rows: list[list[Cell]] = [
            [stage.name, stage.load_kN, *(row.get(name) for name in names)]
            for stage, row in zip(result.stages, values, strict=True)
        ]
        filled = [row for row in rows if any(cell is not None for cell in row[2:])]
        return Table(title, columns, rows if filled and of is _readings else filled, note, keys=2)

    unloaded = 0.05 * (result.peak_load_kN or 0)  # Below it, load over deflection is noise.
    found = Phrase("The stages were found in the load signal.") if result.stages_from == "load" else ""
    columns = [Column(Phrase("Stage")), Column(Phrase("Load"), "kN", 2), Column(Phrase("Load on since"))]
    columns += [Column(Phrase("Read at")), Column(Phrase("Held for"), Phrase("min"), 1)]
    rows: list[list[Cell]] = [
        [s.name, s.load_kN, Instant(s.start), Instant(s.time), s.hold / 60] for s in result.stages
    ]
    yield Table(Phrase("Stages and holds"), columns, rows, found)
    yield table(Phrase("Stage readings"), _readings, note=Phrase("Counted from the test's zero."))
    if any(net != stage.values.get(name) for stage in result.stages for name, net in stage.net.items()):
        yield table(Phrase("Net of support settlement"), lambda s: s.net)
    yield table(Phrase("Cumulative values"), lambda s: s.cumulative)
    yield table(Phrase("Stresses"), lambda s: s.stress_MPa, "MPa", Phrase("From the strain that the test load caused."))
    yield table(Phrase("Predicted values"), lambda s: {name: each.value for name, each in s.predicted.items()})
    note = Phrase("From the values when each load arrived.")
    yield table(Phrase("Secant stiffness"), lambda s: s.stiffness if (s.load_kN or 0) > unloaded else {}, "kN/mm", note)
    yield table(Phrase("Change during each hold"), lambda s: s.creep)
    yield table(Phrase("Read by eye"), lambda s: s.by_eye, "mm")
