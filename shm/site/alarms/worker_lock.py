"""The right to check a project's readings, which one process has at a time."""

import socket
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout

from shm.language import Phrase
from shm.store.placed import PlacedStore
from shm.store.protocol import Store

RENEW_SECONDS = 2.0
EXPIRY_SECONDS = 20.0
_KEY = "worker-lease"


class TakenError(OSError):
    def __init__(self) -> None:
        super().__init__(Phrase("Another process is checking this project."))


class WorkerLock:
    """A file lock for this machine and, in a shared store, a lease for all machines.

    A lease has run out when it is seen not to change, so no two clocks are compared. Two claims at the same instant may
    both succeed until the next renewal, which the alarm tracker tolerates.
    """

    def __init__(self, store: Store | PlacedStore, folder: Path, clock: Callable[[], float] = time.monotonic) -> None:
        self._store, self._folder, self._clock = store, folder, clock
        self._file = FileLock(folder / "worker.lock", timeout=0, thread_local=False)
        self._lease: list[str] | None = None  # Our name, and a word that changes at each renewal.
        self._renewed = 0.0
        self._watched: tuple[list[str], float] | None = None  # Another's lease, and since when it has been the same.
        self.is_held = False

    def __enter__(self) -> Self:
        """Takes nothing yet, but whatever is held at the end is released."""
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):  # A lease that cannot be given back runs out.
            if self._lease and self._store.get_state(_KEY) == self._lease:
                self._store.put_state(_KEY, None)
        self._lease, self.is_held = None, False
        self._file.release()

    def hold(self) -> None:
        """Takes or keeps the lock, or raises `TakenError`. The holder calls this every few seconds at least."""
        try:
            if not self._file.is_locked:
                self._folder.mkdir(parents=True, exist_ok=True)
                self._file.acquire()
        except Timeout:
            raise TakenError from None
        if self._store.is_shared and not (self.is_held and self._clock() - self._renewed < RENEW_SECONDS):
            self._renew()
        self.is_held = True

    def wait(self) -> None:
        """Like `hold`, but it sits out a lease whose holder has died."""
        deadline = self._clock() + EXPIRY_SECONDS + RENEW_SECONDS
        while True:
            watched = self._watched
            try:
                return self.hold()
            except TakenError:
                is_alive = not self._watched or (watched and watched != self._watched)
                if is_alive or self._clock() > deadline:
                    raise
            time.sleep(0.2)

    def _renew(self) -> None:
        # While the store is away nobody can renew, so that time must not count against the holder.
        watched, self._watched = self._watched, None
        found, name, now = self._store.get_state(_KEY), self._name(), self._clock()
        if found and found[0] != name:
            self._watched = watched if watched and watched[0] == found else (found, now)
            if now - self._watched[1] < EXPIRY_SECONDS:
                self.is_held = False
                raise TakenError
        self._lease, self._renewed = [name, uuid.uuid4().hex], now
        self._store.put_state(_KEY, self._lease)
        if not self.is_held and self._store.get_state(_KEY) != self._lease:
            raise TakenError

    def _name(self) -> str:
        """The same after a restart, which thus need not wait for its own lease to run out."""
        file = self._folder / "worker.name"
        if not file.exists() or not file.stat().st_size:
            file.write_text(uuid.uuid4().hex, encoding="ascii")
        return f"{socket.gethostname()} {file.read_text(encoding='ascii', errors='replace')}"
