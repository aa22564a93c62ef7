"""A note of the write that is under way, in a file. It is touched only under the lock on writing.

Rows and the arrival that tells the worker of them are separate requests. If a crash comes between them, nobody may send
those rows again, or they are known as repeats and not written. Whoever finds the note then tells of them.
"""

import json
import os
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from shm.store.protocol import Arrival

_ROWS_WORTH_A_SYNC = 100


class Intent:
    def __init__(self, path: Path) -> None:
        self._path = path

    @property
    def is_noted(self) -> bool:
        """Needs no lock."""
        return self._path.exists()

    def note(self, arrival: Arrival, rows: int) -> None:
        """A full disk here must not keep readings from a database that has room."""
        with suppress(OSError), self._path.open("w", encoding="utf-8") as file:
            json.dump([asdict(arrival), rows], file)
            if rows >= _ROWS_WORTH_A_SYNC:
                file.flush()
                os.fsync(file.fileno())

    def read(self) -> tuple[Arrival, int] | None:
        """None too for a note that is cut short, since its write had not begun."""
        with suppress(FileNotFoundError, ValueError):
            arrival, rows = json.loads(self._path.read_bytes())
            return Arrival(**arrival), rows
        return None

    def clear(self) -> None:
        with suppress(OSError):  # A virus scanner may have it open. Rows are then told of twice.
            self._path.unlink(missing_ok=True)
