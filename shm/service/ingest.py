"""The ingest: validates messages, stores them durably, and only then sends their receipts."""

import hashlib
import logging
import queue
import socket
import threading
import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import AbstractContextManager, ExitStack, suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from filelock import FileLock, Timeout
from pydantic import TypeAdapter, ValidationError

from shm import times
from shm.errors import InputError
from shm.lifetime import still_working
from shm.link import Address, Link, broker_address
from shm.project.file import ProjectFile
from shm.readings import wire
from shm.site.health import LoggerStatus, save_logger_status
from shm.site.messages import Envelope, store_messages
from shm.site.site import Site

log = logging.getLogger(__name__)

_MOST_WAITING_BYTES = 64_000_000  # For one project. Senders repeat what gets no receipt.
_RETRY_SECONDS = 1.0
_LARGEST_STATUS = 20_000
_STATUS = TypeAdapter(LoggerStatus)


class Delivery(NamedTuple):
    logger: str
    leaf: str
    payload: bytes
    received: int
    is_retained: bool = False


class _Desk:
    """One project's messages. They wait here while its store is away, and hold up no other project's."""

    def __init__(self, site: Site, link: Link) -> None:
        self._site, self._link = site, link
        self._readings: dict[str, list[Envelope]] = defaultdict(list)
        self._statuses: dict[str, Delivery] = {}
        self._bytes = 0
        self._retry_at = 0.0
        self._complaint = ""

    def put(self, delivery: Delivery) -> None:
        if delivery.leaf == "status":
            self._statuses[delivery.logger] = delivery
        elif self._bytes < _MOST_WAITING_BYTES:
            self._readings[delivery.logger].append(Envelope(delivery.payload, delivery.received, delivery.is_retained))
            self._bytes += len(delivery.payload)

    def work(self) -> None:
        if not (self._readings or self._statuses) or time.monotonic() < self._retry_at:
            return
        self._site.file.refresh()
        try:
            for logger in list(self._readings):
                for receipt in store_messages(self._site, logger, self._readings[logger]):
                    self._link.publish(wire.topic(self._site.project.id, logger, "receipt"), receipt)
                self._bytes -= sum(len(each.payload) for each in self._readings.pop(logger))
            while self._statuses:
                self._save_status(self._statuses.popitem()[1])
            self._complaint = ""
        except (OSError, InputError) as error:
            if self._complaint != str(error):
                log.warning("%s: %s Trying again.", self._site.project.id, error)
            self._complaint, self._retry_at = str(error), time.monotonic() + _RETRY_SECONDS

    def _save_status(self, delivery: Delivery) -> None:
        if delivery.logger in self._site.project.loggers and len(delivery.payload) <= _LARGEST_STATUS:
            with suppress(ValidationError):
                status = replace(_STATUS.validate_json(delivery.payload), received=delivery.received)
                save_logger_status(self._site, delivery.logger, status)


def run_ingest(files: Sequence[ProjectFile], local_port: int, stop: threading.Event) -> None:
    inbox: queue.SimpleQueue[tuple[str, Delivery]] = queue.SimpleQueue()

    def receive(topic: str, payload: bytes, is_retained: bool = False) -> None:
        *_, project_id, logger, leaf = topic.split("/")
        inbox.put((project_id, Delivery(logger, leaf, payload, times.now(), is_retained)))

    by_broker: dict[Address, list[ProjectFile]] = defaultdict(list)
    for file in files:
        by_broker[broker_address(file.project.broker, local_port)].append(file)
    with ExitStack() as stack:
        desks: dict[str, _Desk] = {}
        for address, group in by_broker.items():
            for file in group:
                stack.enter_context(_only_ingest(file))
            sites = [stack.enter_context(Site(file)) for file in group]
            topics = [wire.topic(file.project.id, "+", leaf) for file in group for leaf in ("readings", "status")]
            retained = partial(receive, is_retained=True)
            link = Link(address, _client_id(group), topics, receive, durable=True, receive_retained=retained)
            stack.callback(link.close)
            desks |= {site.project.id: _Desk(site, link) for site in sites}
        while not stop.is_set():
            with suppress(queue.Empty):
                arrived = [inbox.get(timeout=0.2)] + [inbox.get() for _ in range(inbox.qsize())]
                for project_id, delivery in arrived:
                    desks[project_id].put(delivery)
            for desk in desks.values():
                still_working()
                desk.work()


def _only_ingest(file: ProjectFile) -> AbstractContextManager[object]:
    """Two would have the same name on the broker, and keep putting each other off it."""
    file.folder.mkdir(parents=True, exist_ok=True)
    try:
        return FileLock(file.folder / "ingest.lock").acquire(timeout=5)
    except Timeout:
        raise InputError(
            f'Another ingest is storing "{file.project.id}" in {file.folder}, perhaps as a part of "shm up". '
            "One is enough: stop the other, or leave this one out."
        ) from None


def _client_id(files: Sequence[ProjectFile]) -> str:
    """The same after a restart, so that the broker hands over what came meanwhile."""
    identity = repr((socket.gethostname(), sorted(str(file.folder) for file in files)))
    return "shm-in-" + hashlib.sha256(identity.encode()).hexdigest()[:16]
