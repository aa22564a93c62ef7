"""Reads a logger's file without getting in its way.

On Windows many loggers open their file for each row and share it with nobody. Their write fails while we have it open.
So we choose the moment, copy what is new, and close the file before anything is parsed.
"""

import io
import os
import time
from pathlib import Path
from typing import BinaryIO

from shm import windows
from shm.files import patiently
from shm.formats.text.head import HEAD_BYTES
from shm.formats.text.lines import CHUNK_BYTES
from shm.language import Phrase

Version = tuple[int, ...]  # A file's identity, size and write time; empty where there is no file.
_MARGIN_BYTES = 8192  # What was read last is looked at again, to know the file by.
_ROW_SECONDS = 0.05  # How long a logger may hold its file to write a row.
_BRISK_SECONDS = 0.25  # A logger that writes more often may write again before a poll has noticed the last time.
_WATCH_SECONDS = 0.002


def version_of(path: Path) -> Version:
    try:
        return _version(path.stat())
    except FileNotFoundError:
        return ()


def _version(status: os.stat_result) -> Version:
    return status.st_ino, status.st_size, status.st_mtime_ns


class Glimpse(io.BufferedIOBase, BinaryIO):
    """A file as it was at one moment. The part around `offset` is in memory; any other is fetched when it is read."""

    def __init__(self, path: Path, offset: int) -> None:
        self._path = path
        self._first = 0 if offset < HEAD_BYTES else offset - _MARGIN_BYTES
        self.status, self._bytes = self._fetch(offset - self._first + CHUNK_BYTES + _MARGIN_BYTES, _ROW_SECONDS)
        self.version = _version(self.status)
        self._place = 0

    def tell(self) -> int:
        return self._place

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        self._place = offset + {os.SEEK_SET: 0, os.SEEK_CUR: self._place, os.SEEK_END: self.status.st_size}[whence]
        return self._place

    def read(self, size: int | None = -1, /) -> bytes:
        left = max(self.status.st_size - self._place, 0)
        size = left if size is None or size < 0 else min(size, left)
        if size and not self._first <= self._place <= self._first + len(self._bytes) - size:
            self._fetch_more(size)
        start = self._place - self._first
        self._place += size
        return self._bytes[start : start + size]

    def _fetch_more(self, size: int) -> None:
        self._first, self._bytes = self._place, b""
        try:
            status, fetched = self._fetch(max(size, CHUNK_BYTES), seconds=2.0)
            if status.st_ino == self.status.st_ino and len(fetched) >= size:
                self._bytes = fetched
                return
        except (FileNotFoundError, PermissionError):
            pass
        # Not an error that a poll passes over: the source must start again from its saved position.
        raise OSError(
            Phrase("{name} was replaced or locked while it was being read. It is read again.", name=self._path.name)
        )

    def _fetch(self, size: int, seconds: float) -> tuple[os.stat_result, bytes]:
        def fetch() -> tuple[os.stat_result, bytes]:
            with windows.open_shared(self._path) as file:
                status = os.fstat(file.fileno())
                file.seek(self._first)
                return status, file.read(max(min(size, status.st_size - self._first), 0))

        return patiently(fetch, seconds)


class Rhythm:
    """When a logger writes. The longest quiet lies just after a write."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._last: Version = ()
        self._changed_at = float("-inf")

    def wait_for_quiet(self, version: Version) -> None:
        if not windows.IS_WINDOWS or version == self._last:
            return
        is_brisk = version[:1] == self._last[:1] and time.monotonic() - self._changed_at < _BRISK_SECONDS
        if is_brisk:
            # Each look is a small risk to the logger, so a brisk one's rows are taken several at a time.
            time.sleep(max(self._changed_at + _BRISK_SECONDS - time.monotonic(), 0))
            deadline, version = time.monotonic() + _BRISK_SECONDS, version_of(self._path)
            while version_of(self._path) == version and time.monotonic() < deadline:
                time.sleep(_WATCH_SECONDS)
        # Some write a row in several pieces.
        deadline, self._last = time.monotonic() + _ROW_SECONDS, version_of(self._path)
        while time.monotonic() < deadline:
            time.sleep(_WATCH_SECONDS)
            before, self._last = self._last, version_of(self._path)
            if before == self._last:
                break
        self._changed_at = time.monotonic()
