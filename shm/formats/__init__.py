"""Logger files, recognised by their content."""

from datetime import tzinfo
from pathlib import Path
from typing import BinaryIO

from shm.formats.catman_binary import CatmanBinary, is_catman_binary
from shm.formats.recording import NoTableError, Notes, Recording, naming
from shm.formats.text.file import TextRecording
from shm.project.reading import ReadSettings

__all__ = ["NoTableError", "Recording", "is_text", "open_recording"]

_TDMS = b"TDSm"
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def open_recording(path: Path, settings: ReadSettings, zone: tzinfo) -> Recording:
    """`zone` is that of the logger's clock. An `InputError` may also come later, from `blocks`."""
    with path.open("rb") as file:
        head = file.read(8)
    recording: Recording
    # The libraries for TDMS and workbooks are loaded only for such a file.
    with naming(path):
        if head.startswith(_TDMS):
            from shm.formats.tdms import Tdms

            recording = Tdms(path, settings, zone, Notes())
        elif head.startswith(_WORKBOOKS):
            from shm.formats.workbook import open_workbook

            recording = open_workbook(path, settings, zone, Notes())
        elif is_catman_binary(head):
            recording = CatmanBinary(path, settings, zone, Notes())
        else:
            recording = TextRecording(lambda: path.open("rb"), settings, zone, Notes())
    recording.path = path
    return recording


def is_text(file: BinaryIO) -> bool:
    file.seek(0)
    head = file.read(8)
    return not (head.startswith((_TDMS, *_WORKBOOKS)) or is_catman_binary(head))
