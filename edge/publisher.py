"""From the outbox to the broker. Only a few seconds' worth is on its way, so a live reading waits behind little."""

import json
import logging
import math
import queue
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from edge.lanes import Lanes
from edge.outbox import Outbox
from edge.parcels import Parcel, Tally

log = logging.getLogger(__name__)

# A parcel is a share of what recent receipts were for. It thus grows until its round trip takes about 4 s: a longer one
# holds up live rows, and a shorter one spends too much of a thin link on headings.
_MEMORY_SECONDS = 3.5
_LONGEST_STORE_DELAY_SECONDS = 15.0
_SHARE = 0.7
_SMALLEST_PARCEL_BYTES = 6_000
_LARGEST_PARCEL_BYTES = 4_000_000  # Only as a measure of the window: no parcel outgrows the outbox's messages.
_BACKLOG_WINDOW = 0.7  # In parcels. While less is on its way, another may follow.
_LIVE_WINDOW = 2.5
_MOST_ON_THEIR_WAY = 128
_SLOW_SECONDS = 0.25  # With a longer round trip, live rows gather for half of one, and share a heading.
_LONGEST_GATHERING_SECONDS = 2.0
_FIRST_PATIENCE_SECONDS = 2.0
_LONGEST_PATIENCE_SECONDS = 60.0
_FREEING_SECONDS = 0.25  # Each freeing is a wait for the disk, which a new row may have to sit out.

IsDelivered = Callable[[], bool]


@dataclass
class _Sent:
    parcel: Parcel
    time: float
    is_delivered: IsDelivered  # To the broker.
    held_at: float  # When the link was last seen to have it still.
    is_probe: bool  # Small and alone, so that its wait for a receipt is the store's own.


class Publisher:
    """`send(logger, payload)` is as `Link.publish`. While no receipts come, one parcel probes the way."""

    def __init__(
        self,
        outbox: Outbox,
        send: Callable[[str, bytes], IsDelivered | None],
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._outbox, self._send, self._clock = outbox, send, clock
        with suppress(OSError):  # On a full disk those rows are merely sent again.
            outbox.drop_stored_rows()
        self._receipts: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._first_live = outbox.last_number + 1
        self._lanes: dict[str, Lanes] = {}  # In the order of their turns.
        self._sent: dict[str, _Sent] = {}
        self._given_up: deque[_Sent] = deque(maxlen=2 * _MOST_ON_THEIR_WAY)
        self._tally = Tally()
        self._stored: list[str] = []
        self._begun: dict[str, int] = {}
        self._freed_at = -math.inf
        self._live_sent_at: dict[str, float] = {}
        self._patience, self._probing = _FIRST_PATIENCE_SECONDS, False
        self._round_trip = self._recent_bytes = self._store_delay = 0.0
        self._answered_at = self._newest_answered = 0.0

    def receive(self, receipt: bytes) -> None:
        """From any thread."""
        self._receipts.put(receipt)

    def start_over(self) -> None:
        """After a new connection, which may be over another network."""
        self._take_receipts()
        self._give_up(list(self._sent.values()))
        self._patience, self._probing = _FIRST_PATIENCE_SECONDS, False
        self._round_trip = self._recent_bytes = 0.0

    def step(self, connected: bool) -> None:
        self._take_receipts()
        for logger in set(self._outbox.loggers()) - self._lanes.keys():
            self._lanes[logger] = Lanes(self._outbox, logger, self._first_live, self._clock())
        if connected:
            self._give_up_on_lost()
            while self._send_next():
                pass
        if self._clock() - self._freed_at >= _FREEING_SECONDS:
            self.free_stored()

    def free_stored(self) -> None:
        if (begun := self._tally.first_rows()) != self._begun or self._stored:
            self._outbox.free(self._stored, begun)
            self._stored, self._begun, self._freed_at = [], begun, self._clock()

    def _take_receipts(self) -> None:
        for _ in range(self._receipts.qsize()):
            with suppress(ValueError, TypeError, KeyError):
                receipt = json.loads(self._receipts.get())
                if not receipt["stored"]:
                    log.warning("The store set a message aside: %s", receipt.get("reason"))
                self._settle(str(receipt["id"]))

    def _settle(self, parcel_id: str) -> None:
        now = self._clock()
        if sent := self._sent.pop(parcel_id, None):
            self._newest_answered = max(self._newest_answered, sent.time)
        elif sent := next((each for each in self._given_up if each.parcel.id == parcel_id), None):
            self._given_up.remove(sent)
            self._lanes[sent.parcel.span.logger].strike_off(sent.parcel.span)
        else:
            return
        parcel, self._round_trip = sent.parcel, now - sent.time
        longest = _LONGEST_STORE_DELAY_SECONDS if sent.is_probe else self._store_delay
        self._store_delay = min(now - sent.held_at, longest)
        self._stored += [piece.message_id for piece in parcel.pieces if self._tally.completes(piece)]
        # A store that is slow to answer anything is no reason for small parcels.
        self._recent_bytes *= math.exp(min(self._answered_at - now, 0) / max(_MEMORY_SECONDS, 2 * self._store_delay))
        self._recent_bytes += parcel.size
        self._answered_at, self._probing = now, False
        self._patience = max(_FIRST_PATIENCE_SECONDS, min(3 * self._round_trip, _LONGEST_PATIENCE_SECONDS))

    def _give_up_on_lost(self) -> None:
        """What the link still holds is not lost, and a copy would only queue behind it."""
        now = self._clock()
        for sent in self._sent.values():
            if now - sent.time < _LONGEST_PATIENCE_SECONDS and not sent.is_delivered():
                sent.held_at = now
        overdue = [sent for sent in self._sent.values() if now - sent.held_at > self._patience]
        if overdue and now - self._answered_at > self._patience and all(s.held_at < now for s in self._sent.values()):
            self._give_up(list(self._sent.values()))
            self._probing, self._patience = True, min(1.5 * self._patience, _LONGEST_PATIENCE_SECONDS)
        else:
            self._give_up([sent for sent in overdue if sent.time < self._newest_answered])

    def _give_up(self, lost: list[_Sent]) -> None:
        for sent in reversed(lost):
            del self._sent[sent.parcel.id]
            self._given_up.append(sent)
            self._lanes[sent.parcel.span.logger].give_back(sent.parcel.span)

    def _send_next(self) -> bool:
        if len(self._sent) >= (1 if self._probing else _MOST_ON_THEIR_WAY) or not (packed := self._next()):
            return False
        parcel, payload = packed
        logger, now = parcel.span.logger, self._clock()
        lanes = self._lanes[logger] = self._lanes.pop(logger)
        if not (is_delivered := self._send(logger, payload)):
            lanes.give_back(parcel.span)
            return False
        is_probe = not self._sent and parcel.size < 2 * _SMALLEST_PARCEL_BYTES
        self._sent[parcel.id] = _Sent(parcel, now, is_delivered, now, is_probe)
        return True

    def _next(self) -> tuple[Parcel, bytes] | None:
        now = self._clock()
        if not self._sent and now - self._answered_at > _MEMORY_SECONDS:
            self._recent_bytes = 0.0  # After a pause, nothing is known of the link.
        size = int(min(max(_SHARE * self._recent_bytes, _SMALLEST_PARCEL_BYTES), _LARGEST_PARCEL_BYTES))
        on_its_way = sum(sent.parcel.size for sent in self._sent.values()) / size
        for logger, lanes in self._lanes.items():
            if not self._probing:
                lanes.keep_up(now)
            has_room = on_its_way < (_BACKLOG_WINDOW if lanes.is_behind else _LIVE_WINDOW)
            is_due = has_room and lanes.has_live_rows and not self._is_gathering(logger, now)
            if is_due and (packed := lanes.take_news(size, now)):
                self._live_sent_at[logger] = now
                return packed
        for lanes in self._lanes.values() if on_its_way < _BACKLOG_WINDOW else ():
            if packed := lanes.take_backlog(size):
                return packed
            if lanes.has_news and not lanes.has_live_rows and (packed := lanes.take_news(size, now)):
                return packed
        return None

    def _is_gathering(self, logger: str, now: float) -> bool:
        if not self._sent or self._round_trip < _SLOW_SECONDS or self._lanes[logger].is_behind:
            return False
        return now - self._live_sent_at.get(logger, -math.inf) < min(self._round_trip / 2, _LONGEST_GATHERING_SECONDS)
