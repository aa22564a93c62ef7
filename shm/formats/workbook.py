"""Workbooks. The chosen sheet is written out as text, and read like any other table."""

import csv
import io
import re
import zipfile
import zlib
from datetime import datetime, time, timedelta, tzinfo
from itertools import islice
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from shm.errors import InputError, suggest
from shm.formats.recording import NoTableError, Notes, Recording, quoted, setting
from shm.formats.text.cells import EXACT
from shm.formats.text.file import open_text
from shm.language import Phrase
from shm.project.reading import ReadSettings

MAX_UNPACKED_BYTES = 200_000_000
MAX_CELLS = 10_000_000
_SAMPLED_ROWS = 300
_FILLED_CELL = re.compile(rb' r="([A-Z]{1,3})(\d{1,7})"[^<>]{0,80}(?<!/)>')
_TOO_LARGE = Phrase("Save the sheet of readings as CSV, which may be of any size.")


def open_workbook(path: Path, settings: ReadSettings, zone: tzinfo, notes: Notes) -> Recording:
    with path.open("rb") as file:
        _refuse_if_large(file)
        file.seek(0)
        try:
            text = _as_text(_choose_sheet(CalamineWorkbook.from_filelike(file), settings.sheet, notes))
        except PasswordError:
            raise InputError(Phrase("The workbook has a password. Save a copy without one.")) from None
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A panic in the library's Rust is no Exception.
            raise InputError(
                Phrase("It is a damaged workbook, or none ({cause}). Save it again.", cause=str(error)[:100])
            ) from None
    plain = settings.model_copy(update={"encoding": "utf-8"})
    return open_text(lambda: io.BytesIO(text), plain, zone, notes, "workbook")


def _refuse_if_large(file: io.BufferedReader) -> None:
    size, cells = file.seek(0, 2), 0
    if zipfile.is_zipfile(file):
        try:
            with zipfile.ZipFile(file) as archive:
                size = sum(member.file_size for member in archive.infolist())
                sheets = [name for name in archive.namelist() if re.search(r"worksheets/[^/]+\.xml$", name)]
                if size <= MAX_UNPACKED_BYTES:
                    cells = max((_extent(archive, name) for name in sheets), default=0)
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError):
            raise InputError(Phrase("It is a damaged workbook. Save it again.")) from None
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            Phrase(
                "The workbook unpacks to more than {most} MB. {too_large}",
                most=MAX_UNPACKED_BYTES // 10**6,
                too_large=_TOO_LARGE,
            )
        )
    if cells > MAX_CELLS:
        raise InputError(
            Phrase(
                "A sheet spans more than {most:,} cells, perhaps for one stray cell. {too_large}",
                most=MAX_CELLS,
                too_large=_TOO_LARGE,
            )
        )


def _extent(archive: zipfile.ZipFile, name: str) -> int:
    """The library fills the whole rectangle up to the farthest cell, so that is measured first."""
    letters, rows = {b"A"}, 0
    with archive.open(name) as sheet:
        while piece := sheet.read(1 << 20):
            if cells := _FILLED_CELL.findall(piece):
                letters.update(column for column, _ in cells)
                rows = max(rows, max(int(row) for _, row in cells))
    return rows * max(sum((code - 64) * 26**place for place, code in enumerate(each[::-1])) for each in letters)


def _choose_sheet(workbook: CalamineWorkbook, wanted: str | None, notes: Notes) -> Any:
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is not None:
        name = next(
            (sheet.name for sheet in sheets if sheet.name.strip().casefold() == wanted.strip().casefold()), None
        )
        if name is None:
            raise InputError(
                Phrase(
                    'It has no sheet "{wanted}". {mend}',
                    wanted=wanted,
                    mend=suggest(wanted, [sheet.name for sheet in sheets]),
                )
            )
        return workbook.get_sheet_by_name(name)
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    numbers = {name: count for name in visible if (count := _count_numbers(workbook.get_sheet_by_name(name)))}
    if not numbers:
        raise NoTableError(Phrase("No sheet of it holds numbers."))
    # The first sheet, unless it is only a cover or a summary.
    name = next(name for name, count in numbers.items() if 4 * count >= max(numbers.values()))
    if others := [other for other in numbers if other != name]:
        notes.add(
            Phrase(
                "The sheet {name} was read. Not read: {names}. For another, set {setting}.",
                name=quoted(name),
                names=quoted(", ".join(others), 200),
                setting=setting("sheet", others[0]),
            )
        )
    return workbook.get_sheet_by_name(name)


def _count_numbers(sheet: Any) -> float:
    """An estimate, from the first rows."""
    rows = list(islice(sheet.iter_rows(), _SAMPLED_ROWS)) if sheet.height else []
    count = sum(bool(re.fullmatch(r"[-+]?[\d.,]*\d(e[-+]\d+)?", str(cell))) for row in rows for cell in row)
    return float(count * max(1, sheet.height / _SAMPLED_ROWS))


def _as_text(sheet: Any) -> bytes:
    """Each row is the line of the same number."""
    text = io.TextIOWrapper(buffer := io.BytesIO(), "utf-8", errors="replace", newline="", write_through=True)
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    # The empty cell at the end keeps a sheet of one column from being split at its commas.
    writer.writerows([*map(_cell_text, row), ""] for row in (sheet.iter_rows() if sheet.height else []))
    return buffer.getvalue()


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        written = str(int(cell)) if cell.is_integer() else repr(cell)
        return written + EXACT if "." in written and "e" not in written else written
    if isinstance(cell, datetime | time):
        return cell.isoformat(timespec="milliseconds" if cell.microsecond else "seconds")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return re.sub(r"[\x00-\x1f]+", " ", str(cell))[:1000]
