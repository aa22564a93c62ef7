"""How a long-running part starts and ends. It needs no signals: it watches a lock that its supervisor holds."""

import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from filelock import FileLock

from shm.console import LogHandler

SUPERVISOR_LOCK = "SHM_SUPERVISOR_LOCK"
GRACE_SECONDS = 2.0
PULSE = "\x06"  # A supervised part prints this every second, unless one of its loops hangs.
LONGEST_STEP_SECONDS = 300  # Above the longest wait for a database.

_seconds_since_step: dict[threading.Thread, int] = {}


def still_working() -> None:
    """A part's loop calls this at every step."""
    _seconds_since_step[threading.current_thread()] = 0


@contextmanager
def running() -> Iterator[threading.Event]:
    """Yields the event that asks the part to stop. Ctrl+C or a request to terminate ends the block quietly."""
    supervised = os.environ.pop(SUPERVISOR_LOCK, None)
    if supervised:  # Its output is a pipe, which the supervisor always drains.
        logging.basicConfig(format="%(message)s")
    else:
        logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S", handlers=[LogHandler()])
    for package in ("shm", "edge"):
        logging.getLogger(package).setLevel(logging.INFO)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    stop = threading.Event()
    if supervised:
        threading.Thread(target=_end_with_supervisor, args=(supervised, stop), daemon=True).start()
        threading.Thread(target=_pulse, args=(stop,), daemon=True).start()
    try:
        with suppress(KeyboardInterrupt):
            yield stop
    finally:
        stop.set()


def _pulse(stop: threading.Event) -> None:
    with suppress(OSError):
        while not stop.wait(1):
            for loop in list(_seconds_since_step):
                _seconds_since_step[loop] += 1
                if not loop.is_alive():
                    del _seconds_since_step[loop]
            if max(_seconds_since_step.copy().values(), default=0) <= LONGEST_STEP_SECONDS:
                os.write(sys.stdout.fileno(), f"{PULSE}\n".encode())


def _end_with_supervisor(lock: str, stop: threading.Event) -> None:
    with suppress(OSError), FileLock(lock).acquire(poll_interval=0.2):
        pass
    stop.set()
    time.sleep(GRACE_SECONDS)
    # Every part is built to survive being cut off at any moment.
    os._exit(0)
