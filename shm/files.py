"""Small files that one process replaces while others read them."""

import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from shm import windows

T = TypeVar("T")
_PATIENCE_SECONDS = 5.0  # Long enough for a virus scanner to let go.
_PAUSE_SECONDS = 0.002


def patiently(action: Callable[[], T], seconds: float = _PATIENCE_SECONDS) -> T:
    """Windows refuses to replace a file that is open, and to open one that is being replaced. That soon passes."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            return action()
        except PermissionError:
            if not windows.IS_WINDOWS or time.monotonic() >= deadline:
                raise
        time.sleep(_PAUSE_SECONDS)


def write_whole(path: Path, content: bytes, is_secret: bool = False) -> None:
    """In one step, so that no reader and no power cut meets half a file. The caller keeps other writers away."""
    draft = path.with_name(f".{path.name}.new")
    with open(draft, "wb", opener=lambda name, flags: os.open(name, flags, 0o600 if is_secret else 0o666)) as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    patiently(lambda: draft.replace(path))
