"""A durable SQLite file with a format version, for the embedded store and the collector's outbox."""

import os
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from shm.errors import InputError, StoreUnavailableError
from shm.language import Phrase

_BUSY_SECONDS = 60


@contextmanager
def taking_turns(lock_file: Path, seconds: float = _BUSY_SECONDS) -> Iterator[None]:
    """A lock among processes and threads, for every message. SQLite's own costs a fraction of what `FileLock` does."""
    deadline = time.monotonic() + seconds
    try:
        connection = sqlite3.connect(lock_file, timeout=0, isolation_level=None)
    except sqlite3.Error as error:
        raise StoreUnavailableError(
            Phrase(
                "{lock_file}: {cause}. Check that its folder is there, and your rights.",
                lock_file=lock_file,
                cause=error,
            )
        ) from None
    with closing(connection):
        while True:
            try:
                connection.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
                break
            except sqlite3.Error as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                    raise StoreUnavailableError(
                        Phrase("{lock_file}: {cause}. Does another shm hang?", lock_file=lock_file, cause=error)
                    ) from None
                time.sleep(0.001)
        yield


class Database:
    """Safe to share between threads, and to open from several processes.

    SQLite up to 3.51.2 can lose a commit if one connection writes while another checkpoints the write-ahead log. A
    checkpoint happens only within a commit or on closing, so those take turns.
    """

    def __init__(self, path: Path, schema: str, version: int) -> None:
        self.path = path
        self._lock = threading.RLock()
        self._turn = Path(f"{path}.turn")
        path.parent.mkdir(parents=True, exist_ok=True)
        # A restore puts its store in place under the same lock.
        with self._clear_errors(), FileLock(f"{path}.lock"), taking_turns(self._turn):
            self._connection = sqlite3.connect(path, _BUSY_SECONDS, isolation_level=None, check_same_thread=False)
            try:
                self._prepare(schema, version)
                self._opened = path.stat()
            except BaseException:
                self._connection.close()
                raise

    def _prepare(self, schema: str, version: int) -> None:
        (found,) = self._connection.execute("PRAGMA user_version").fetchone()
        if found > version:
            raise InputError(
                Phrase(
                    "{path} has format {found}, and this release knows {version}. Install a newer shm.",
                    path=self.path,
                    found=found,
                    version=version,
                )
            )
        if found == 0:
            self._connection.executescript(
                f"PRAGMA journal_mode = WAL; BEGIN; {schema}; PRAGMA user_version = {version}; COMMIT"
            )
        elif found < version:  # The tables are those of every format so far. The number keeps older releases out.
            self._connection.execute(f"PRAGMA user_version = {version}")
        self._connection.executescript(
            "PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; PRAGMA journal_size_limit = 16777216"
        )

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        with self._lock, self._clear_errors(), self._connection:
            self._require_file()
            self._connection.execute("BEGIN")
            yield self._connection

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        with self._lock, self._clear_errors():
            self._require_file()
            with taking_turns(self._turn), self._connection:
                self._connection.execute("BEGIN IMMEDIATE")
                yield self._connection
            self._require_file()

    def close(self) -> None:
        with self._lock, ExitStack() as stack:
            with suppress(OSError):
                stack.enter_context(taking_turns(self._turn))
            self._connection.close()

    def _require_file(self) -> None:
        """An open file that was deleted still takes writes, which nobody will ever read."""
        with suppress(OSError):
            if os.path.samestat(self._opened, self.path.stat()):
                return
        raise StoreUnavailableError(
            Phrase(
                "{path} was deleted, moved or replaced while in use, so nothing can be stored. Put it back; or "
                "stop shm, restore a backup, and start it again.",
                path=self.path,
            )
        )

    @contextmanager
    def _clear_errors(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            raise StoreUnavailableError(
                Phrase("{path}: {cause}. Check the disk's free space and your rights.", path=self.path, cause=error)
            ) from error
        except sqlite3.DatabaseError as error:
            if type(error) is not sqlite3.DatabaseError:
                raise
            raise StoreUnavailableError(
                Phrase("{path} is damaged: {cause}. Keep it, and restore a backup.", path=self.path, cause=error)
            ) from error
