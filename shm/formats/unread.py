"""Formats that shm does not read, known by their first bytes or their file's ending, and how to convert each."""

import re
from dataclasses import dataclass

from shm.errors import InputError
from shm.language import Phrase


@dataclass(frozen=True)
class Unread:
    name: str
    mend: str
    signature: bytes
    suffixes: tuple[str, ...] = ()  # For its kinds that have no signature of their own.


_TO_TOA5 = Phrase("Convert it to TOA5 with LoggerNet's CardConvert, or collect it as TOA5 or TOB1.")
_UNREAD = [
    Unread(Phrase("a Campbell TOB3 binary table"), _TO_TOA5, rb'"TOB3"'),
    Unread(Phrase("a Campbell TOB2 binary table"), _TO_TOA5, rb'"TOB2"'),
    Unread(
        Phrase("a Dewesoft data file"),
        Phrase("Open it in DewesoftX, and export it as text (CSV), TDMS or UFF."),
        rb"MULTI_STREAM_FILE_VER",
        (".dxd", ".dxz", ".d7d", ".d7z", ".dsd"),
    ),
    Unread(
        Phrase("an imc FAMOS file"),
        Phrase("Export it as CSV with imc FAMOS or the imc Format Converter."),
        rb"\|CF,\d,|\|imc3,",
    ),
    Unread(
        Phrase("a MATLAB file"),
        Phrase("Save its readings as CSV, with writetable in MATLAB or csvwrite in Octave."),
        rb"MATLAB \d\.\d MAT-file",
        (".mat",),
    ),
    Unread(
        Phrase("an ASAM MDF file"),
        Phrase("Export it as CSV from its program, or with asammdf."),
        rb"(?:MDF     |UnFinMF )\d",
    ),
    Unread(Phrase("an HDF5 file"), Phrase("Export its readings as CSV from its program."), rb"\x89HDF\r\n"),
    Unread(Phrase("an SQLite database"), Phrase("Export its table of readings as CSV."), rb"SQLite format 3"),
    Unread(
        Phrase("a PDF document"), Phrase("Use the spreadsheet or logger file from which it was printed."), rb"%PDF-"
    ),
]


def find_unread(head: bytes, suffix: str = "") -> Unread | None:
    is_binary = b"\0" in head and not head.startswith((b"\xff\xfe", b"\xfe\xff"))
    for unread in _UNREAD:
        if re.match(unread.signature, head) or (is_binary and suffix.lower() in unread.suffixes):
            return unread
    return None


def refuse_unread(head: bytes, suffix: str) -> None:
    if unread := find_unread(head, suffix):
        raise InputError(Phrase("It is {name}, which shm does not read. {mend}", name=unread.name, mend=unread.mend))
