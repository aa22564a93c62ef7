"""`shm modes`: natural frequencies, damping and shapes."""

from pathlib import Path
from typing import Annotated

import typer

from shm.analysis.vibration.results import Mode, Modes
from shm.analysis.vibration.wording import damping_text, frequency_text, summary_of
from shm.cli import options
from shm.cli import reading_options as reading
from shm.cli.output import print_json, print_table, warn
from shm.errors import InputError
from shm.site.site import Site
from shm.site.vibration.sources import rows_of_file, rows_of_project
from shm.times import EARLIEST, LATEST

_SHAPES_SHOWN = 8


def command(
    source: Annotated[Path, typer.Argument(metavar="FILE|PROJECT", help="A record, or a project file.")],
    start: options.From = None,
    end: options.To = None,
    channels: Annotated[
        list[str] | None,
        typer.Option("--channel", "--sensor", metavar="NAME", help="Use only this column or sensor. May be repeated."),
    ] = None,
    rate: Annotated[
        float | None, typer.Option("--rate", min=0.5, max=1e6, metavar="HZ", help="For a file with no time column.")
    ] = None,
    as_json: options.AsJson = False,
    decimal: reading.Decimal = None,
    encoding: reading.Encoding = None,
    sheet: reading.Sheet = None,
    date_order: reading.DateOrder = None,
    heading_line: reading.HeadingLine = None,
    time_column: reading.TimeColumn = None,
    time_unit: reading.TimeUnit = None,
    data: options.DataFolder = None,
) -> None:
    """Find natural frequencies, damping and shapes in a record of vibration."""
    is_simulated = False
    if source.suffix.lower() == ".toml":
        if rate is not None:
            raise InputError("--rate is for a file. Stored readings have their times: leave it out.")
        with Site.open(source, data) as site:
            period = site.parse_time(start, EARLIEST), site.parse_time(end, LATEST)
            if period[0] >= period[1]:
                raise InputError("The period ends before it starts. Swap --from and --to.")
            rows, is_simulated = rows_of_project(site, channels or (), *period), site.project.is_simulated
    elif start or end:
        raise InputError("--from and --to are for a project's readings. Leave them out, or import the file first.")
    else:
        settings = reading.read_settings(
            decimal=decimal,
            encoding=encoding,
            sheet=sheet,
            date_order=date_order,
            heading_line=heading_line,
            time_column=time_column,
            time_unit=time_unit,
        )
        rows = rows_of_file(source, settings, channels or (), rate)
    found = rows.modes()
    if as_json:
        print_json(_as_json(found) | {"simulated": is_simulated})
    else:
        _show(found, is_simulated)


def _show(found: Modes, is_simulated: bool) -> None:
    if found.record:
        print(summary_of(found) + (" The readings are simulated." if is_simulated else ""))
    if found.record and found.modes:
        shown = found.record.channels[:_SHAPES_SHOWN] if len(found.record.channels) > 1 else []
        print_table(
            ["Mode", "Frequency [Hz]", "Damping [%]", *shown],
            [
                (number, frequency_text(mode), damping_text(mode), *(f"{mode.shape[name]:+.2f}" for name in shown))
                for number, mode in enumerate(found.modes, 1)
            ],
        )
    for warning in found.warnings:
        warn(warning)


def _as_json(found: Modes) -> dict[str, object]:
    record = found.record
    return {
        "modes": [_mode(mode) for mode in found.modes],
        "hums": [{"frequency_Hz": hum.frequency, "frequency_spread_Hz": hum.frequency_spread} for hum in found.hums],
        "method": found.method,
        "decays": len(found.hits),
        "rate_Hz": record and record.rate,
        "duration_s": record and record.seconds,
        "units": record.units if record else {},
        "warnings": found.warnings,
    }


def _mode(mode: Mode) -> dict[str, object]:
    return {
        "frequency_Hz": mode.frequency,
        "frequency_spread_Hz": mode.frequency_spread,
        "damping_ratio": mode.damping,
        "damping_spread": mode.damping_spread,
        "shape": mode.shape,
        "shape_spread": mode.shape_spread,
    }
