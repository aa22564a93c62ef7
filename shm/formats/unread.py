"""Formats that shm does not read, known by their first bytes or their file's ending, and how to convert each."""

import re
from dataclasses import dataclass

from shm.errors import InputError


@dataclass(frozen=True)
class Unread:
    name: str
    mend: str
    signature: bytes
    suffixes: tuple[str, ...] = ()  # For its kinds that have no signature of their own.


_TO_TOA5 = "Convert it to TOA5 with LoggerNet's CardConvert, or collect it as TOA5 or TOB1."
_UNREAD = [
    Unread("a Campbell TOB3 binary table", _TO_TOA5, rb'"TOB3"'),
    Unread("a Campbell TOB2 binary table", _TO_TOA5, rb'"TOB2"'),
    Unread(
        "a Dewesoft data file",
        "Open it in DewesoftX, and export it as text (CSV), TDMS or UFF.",
        rb"MULTI_STREAM_FILE_VER",
        (".dxd", ".dxz", ".d7d", ".d7z", ".dsd"),
    ),
    Unread("an imc FAMOS file", "Export it as CSV with imc FAMOS or the imc Format Converter.", rb"\|CF,\d,|\|imc3,"),
    Unread(
        "a MATLAB file",
        "Save its readings as CSV, with writetable in MATLAB or csvwrite in Octave.",
        rb"MATLAB \d\.\d MAT-file",
        (".mat",),
    ),
    Unread("an ASAM MDF file", "Export it as CSV from its program, or with asammdf.", rb"(?:MDF     |UnFinMF )\d"),
    Unread("an HDF5 file", "Export its readings as CSV from its program.", rb"\x89HDF\r\n"),
    Unread("an SQLite database", "Export its table of readings as CSV.", rb"SQLite format 3"),
    Unread("a PDF document", "Use the spreadsheet or logger file from which it was printed.", rb"%PDF-"),
]


def find_unread(head: bytes, suffix: str = "") -> Unread | None:
    is_binary = b"\0" in head and not head.startswith((b"\xff\xfe", b"\xfe\xff"))
    for unread in _UNREAD:
        if re.match(unread.signature, head) or (is_binary and suffix.lower() in unread.suffixes):
            return unread
    return None


def refuse_unread(head: bytes, suffix: str) -> None:
    if unread := find_unread(head, suffix):
        raise InputError(f"It is {unread.name}, which shm does not read. {unread.mend}")
