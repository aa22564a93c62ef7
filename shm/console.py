"""What a long-running command prints. A click in a Windows console pauses it, and that must pause nothing else."""

import atexit
import logging
import queue
import sys
import threading
from contextlib import suppress
from functools import cache
from typing import TextIO

_MOST_WAITING_LINES = 10_000
_LAST_WORDS_SECONDS = 2.0


def say(line: str) -> None:
    """Never waits, and stays whole even if several threads speak. A closed terminal ends nothing."""
    _put(sys.stdout, line)


class LogHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        try:
            _put(sys.stderr, self.format(record))
        except Exception:
            self.handleError(record)


def _put(stream: TextIO, line: str) -> None:
    with suppress(queue.Full):
        _waiting.put_nowait((stream, line))
    with _starting:
        _start_printer()


_waiting: queue.Queue[tuple[TextIO, str] | None] = queue.Queue(_MOST_WAITING_LINES)
_starting = threading.Lock()


@cache
def _start_printer() -> None:
    def print_all() -> None:
        for stream, line in iter(_waiting.get, None):
            with suppress(OSError, ValueError):
                stream.write(f"{line}\n")

    def finish() -> None:
        with suppress(queue.Full):
            _waiting.put(None, timeout=_LAST_WORDS_SECONDS)
            printer.join(_LAST_WORDS_SECONDS)

    printer = threading.Thread(target=print_all, daemon=True)
    printer.start()
    atexit.register(finish)
