"""Sends what each route is due. A message travels in a thread of its own, so that no service holds up the analysis."""

import logging
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace

from shm import times
from shm.analysis.alarms.book import Alarm
from shm.language import in_every_language
from shm.project.notifications import Route
from shm.site.health import WorkerStatus
from shm.site.notifications.addresses import address_of
from shm.site.notifications.ledger import Ledger
from shm.site.notifications.messages import compose
from shm.site.notifications.notices import Notice, Noticeboard
from shm.site.notifications.sending import send
from shm.site.readings import Readings
from shm.site.site import Site
from shm.store.protocol import LIVE, Arrival
from shm.times import MINUTE, SECOND

log = logging.getLogger(__name__)

FAULT = "notification"
GATHERING = 2 * SECOND  # Alarms that come together go in one message.
QUIET = MINUTE  # After a message, only something more urgent goes sooner.
FIRST_RETRY = 5 * SECOND
LONGEST_RETRY = 5 * MINUTE
FAULT_AFTER = 10 * MINUTE
_EVERY = SECOND // 2


@dataclass
class _Line:
    """One route's ledger, and what need not outlast the worker."""

    ledger: Ledger
    due_since: int | None = None
    urgency: int = 0  # Of the last message.
    failures: int = 0
    retry_at: int = 0
    sending: tuple[list[Notice], Future[str | None]] | None = None


class Notifier:
    def __init__(self, site: Site, clock: Callable[[], int] = times.now) -> None:
        self._site, self._clock = site, clock
        self._board = Noticeboard()
        self._lines: dict[str, _Line] = {}
        self._live_loggers: set[str] = set()
        self._looked = clock()

    @property
    def is_sending(self) -> bool:
        return any(line.sending for line in self._lines.values())

    def step(self, readings: Readings, arrivals: Sequence[Arrival]) -> None:
        self._live_loggers.update(arrival.logger for arrival in arrivals if arrival.origin == LIVE)
        now, project = self._clock(), self._site.project
        if 0 <= now - self._looked < _EVERY:
            return
        self._board.update(self._site.journal())
        self._lines = {name: self._lines.get(name) or self._new_line(name) for name in project.notifications}
        if now < self._looked:
            self._start_waits_anew(now)
        self._looked = now
        live = {name for name in project.sensors if self._live_loggers.intersection(project.loggers_of(name))}
        for name, route in project.notifications.items():
            line = self._lines[name]
            if line.sending and line.sending[1].done():
                self._settle(name, line, line.sending[0], line.sending[1].result(), now)
            if not line.sending:
                due = self._board.due(route, line.ledger, now, live)
                self._tend(name, route, line, [notice for notice in due if not _is_own_fault(notice, name)], now)
        self._raise_faults(now)

    def _new_line(self, name: str) -> _Line:
        if (ledger := Ledger.load(self._site, name)) is None:
            ledger = Ledger(since=self._looked)
            ledger.save(self._site, name)
        return _Line(ledger)

    def _start_waits_anew(self, now: int) -> None:
        """The clock was set back, and nothing may wait for it to catch up."""
        for line in self._lines.values():
            line.due_since, line.retry_at, line.ledger.since = None, 0, min(line.ledger.since, now)

    def _tend(self, name: str, route: Route, line: _Line, notices: list[Notice], now: int) -> None:
        address = address_of(self._site.file, name)
        if address.problem:
            self._note_problem(name, line, address.problem, now - FAULT_AFTER)
            return
        if not notices:
            line.due_since = None
            self._note_problem(name, line, None, now)
            return
        line.due_since = line.due_since or now
        is_quiet = 0 <= now - (line.ledger.delivered or 0) < QUIET and notices[0].urgency <= line.urgency
        if now - line.due_since < GATHERING or now < line.retry_at or is_quiet:
            return
        message = compose(self._site.project, route, notices, WorkerStatus.load(self._site).peaks)
        outcome: Future[str | None] = Future()
        line.sending = (notices, outcome)
        threading.Thread(target=lambda: outcome.set_result(send(address, message)), daemon=True).start()

    def _settle(self, name: str, line: _Line, notices: list[Notice], problem: str | None, now: int) -> None:
        if problem:
            line.retry_at = now + min(FIRST_RETRY << min(line.failures, 10), LONGEST_RETRY)
            line.failures += 1
        else:
            self._board.note_delivery(line.ledger, notices, now)
            line.ledger.save(self._site, name)
            line.due_since, line.urgency, line.failures = None, notices[0].urgency, 0
            log.info("%s: sent a message to %s.", self._site.project.id, name)
        line.sending = None
        self._note_problem(name, line, problem, now)

    def _note_problem(self, name: str, line: _Line, problem: str | None, since: int) -> None:
        words = in_every_language(problem) if problem else {}
        if words != line.ledger.problem:
            line.ledger.problem = words
            line.ledger.failing_since = (line.ledger.failing_since or since) if problem else None
            line.ledger.save(self._site, name)
            if problem:
                log.warning("%s: nothing reaches %s. %s Messages wait.", self._site.project.id, name, problem)

    def _raise_faults(self, now: int) -> None:
        """A route that stays down is an instrument alarm, which pages show and the other routes are told of."""
        book = self._board.book
        standing = {alarm.key: alarm for alarm in book.open.values() if alarm.kind == FAULT}
        faults = [
            Alarm(FAULT, "warning", now, logger=_subject(name), detail=line.ledger.problem)
            for name, line in self._lines.items()
            if line.ledger.failing_since and now - line.ledger.failing_since >= FAULT_AFTER
        ]
        events = [book.event("raised", fault) for fault in faults if fault.key not in standing]
        over = standing.keys() - {fault.key for fault in faults}
        self._site.store.append(events + [book.event("cleared", replace(standing[key], cleared=now)) for key in over])


def _subject(route: str) -> str:
    return f"notifications.{route}"


def _is_own_fault(notice: Notice, route: str) -> bool:
    return isinstance(notice.about, Alarm) and notice.about.logger == _subject(route)
