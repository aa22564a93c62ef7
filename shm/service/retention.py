"""Deletes old readings, and only if the project has a `[retention]`. The journal always stays."""

import logging
from collections.abc import Callable, Sequence

from shm import journal, times
from shm.analysis.alarms.book import WORKER
from shm.journal import Event
from shm.site.readings import Readings
from shm.site.site import Site
from shm.store.protocol import Arrival
from shm.times import DAY, EARLIEST, HOUR, SECOND

log = logging.getLogger(__name__)

EVERY = HOUR  # Also the time to notice a mistyped retention, before it first acts.
_SLICE = 7 * DAY  # Of readings in one step, so that the alarms go on while years are deleted.


class RetentionKeeper:
    def __init__(self, site: Site, clock: Callable[[], int] = times.now) -> None:
        self._site, self._clock = site, clock
        self._keep: float | None = None
        self._looked = 0
        self._deleting: tuple[int, int] | None = None  # Done up to, and to do up to.

    def step(self, readings: Readings, arrivals: Sequence[Arrival]) -> None:
        now, retention = self._clock(), self._site.project.retention
        if (keep := retention.keep if retention else None) != self._keep:
            self._keep, self._looked, self._deleting = keep, now, None
            if keep:
                log.info("%s: in an hour, readings older than %g days go.", self._site.project.id, keep * SECOND / DAY)
        if self._deleting:
            # After a failure it is tried again in an hour, not at every step.
            (done, cutoff), self._deleting = self._deleting, None
            done = min(done + _SLICE, cutoff)
            for logger in self._site.store.loggers():
                self._site.store.delete_before(logger, done)
            self._deleting = (done, cutoff) if done < cutoff else None
        elif keep and abs(now - self._looked) >= EVERY:
            self._looked = now
            self._begin(now, int(keep * SECOND))

    def _begin(self, now: int, keep: int) -> None:
        store = self._site.store
        stretches = [each for logger in store.loggers() for each in store.stretches(logger)]
        rows = [each for each in map(store.bounded, stretches) if each and each.standing != "withdrawn"]
        # Neither a wrong clock, ours or a logger's, nor a logger that fell silent may empty the store.
        believed = (
            store.bounded(part) for each in rows if each.standing == "believed" and (part := each.within(EARLIEST, now))
        )
        if not (ends := [each.end for each in believed if each]):
            return
        cutoff = (max(ends) - keep) // DAY * DAY
        # Rows that our own clock dates leap with it. Old ones go only once there is a record to keep in their place.
        older_half = (each.within(cutoff, max(ends) - keep // 2) for each in rows if each.standing == "believed")
        if not any(store.bounded(part) for part in older_half if part):
            return
        if (oldest := min(each.start for each in rows)) < cutoff:
            # Written first, so that the alarms of that time are not taken back for want of their readings.
            store.append([Event(journal.RETENTION, "", cutoff, WORKER, id=f"{journal.RETENTION}.{cutoff}")])
            self._deleting = (oldest, cutoff)
