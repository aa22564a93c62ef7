"""A finished file of text."""

from collections.abc import Callable, Iterator
from datetime import tzinfo
from typing import BinaryIO

from shm.formats.recording import Notes, Recording
from shm.formats.text.reader import Cursor, TextReader
from shm.project.reading import ReadSettings
from shm.readings.block import Block


class TextRecording(Recording):
    def __init__(
        self, opener: Callable[[], BinaryIO], settings: ReadSettings, zone: tzinfo, notes: Notes, format: str = ""
    ) -> None:
        self._opener = opener
        with opener() as file:
            self._reader = TextReader(file, settings, zone, notes)
        layout = self._reader.layout
        super().__init__(
            format or layout.make.name, layout.time_kind, [*layout.channels.values()], layout.is_dated, notes
        )

    def _blocks(self) -> Iterator[Block]:
        reader = self._reader
        reader.seek(Cursor())
        with self._opener() as file:
            size = file.seek(0, 2)
            while (block := reader.read(file)) is not None:
                self.progress = min(1.0, reader.cursor.offset / size)
                if len(block):
                    yield block
            if len(block := reader.read_last_line(file)):
                if reader.is_last_line_whole(file) is False:
                    self.notes.add(f"Line {reader.cursor.line} is left out, as the file ends in the middle of it.")
                else:
                    yield block
