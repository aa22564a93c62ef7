"""The order in which one logger's rows leave the outbox: the live ones, then what they last went ahead of."""

from edge.outbox import Outbox
from edge.parcels import Parcel, Place, Span, pack

_LONGEST_BEHIND_SECONDS = 2.0  # A shorter queue is worked off in order, which is the least work for the store.


class Lanes:
    """Every row that is neither stored nor on its way lies in the live lane or in one span of the backlog."""

    def __init__(self, outbox: Outbox, logger: str, first_live: int, now: float) -> None:
        self._outbox, self._logger = outbox, logger
        self._live_from = Place(first_live)
        self._backlog = [Span(logger, Place(0), self._live_from)]  # The last goes first.
        self._caught_up_at = now
        self.is_behind = False  # Whether the last live parcel left rows waiting.

    @property
    def has_news(self) -> bool:
        return self._end > self._live_from

    @property
    def has_live_rows(self) -> bool:
        """Other news is the old part of a file that is still being read."""
        return self._outbox.newest(self._logger, live=True) >= self._live_from.number

    @property
    def _end(self) -> Place:
        return Place(max(self._outbox.newest(self._logger, live) for live in (True, False)) + 1)

    def keep_up(self, now: float) -> None:
        """What keeps the newest live message waiting becomes backlog: a file's old part, or a lane that lags."""
        live, old = (self._outbox.newest(self._logger, live) for live in (True, False))
        if not self.has_news:
            self._caught_up_at = now
        elif live > old >= self._live_from.number:
            self._skip_to(Place(old + 1), now)
        elif self.is_behind and now - self._caught_up_at > _LONGEST_BEHIND_SECONDS and live > self._live_from.number:
            if self._live_from.row:  # The rest of a large message must not hold up the rows behind it.
                self._skip_to(Place(self._live_from.number + 1), now)
            self._skip_to(Place(live), now)

    def _skip_to(self, place: Place, now: float) -> None:
        self._backlog.append(Span(self._logger, self._live_from, place))
        self._live_from, self._caught_up_at, self.is_behind = place, now, False

    def take_news(self, size: int, now: float) -> tuple[Parcel, bytes] | None:
        end = self._end
        packed = pack(self._outbox, Span(self._logger, self._live_from, end), size)
        self._live_from = packed[0].span.end if packed else end
        self.is_behind = self._live_from < end
        if not self.is_behind:
            self._caught_up_at = now
        return packed

    def take_backlog(self, size: int) -> tuple[Parcel, bytes] | None:
        while self._backlog:
            span = self._backlog[-1]
            if span.start < span.end and (packed := pack(self._outbox, span, size)):
                self._backlog[-1] = span._replace(start=packed[0].span.end)
                return packed
            self._backlog.pop()
        return None

    def give_back(self, span: Span) -> None:
        """What was lost goes next. Give back the last that was taken first."""
        if span.end == self._live_from:
            self._live_from = span.start
        elif self._backlog and span.end == self._backlog[-1].start:
            self._backlog[-1] = self._backlog[-1]._replace(start=span.start)
        else:
            self._backlog.append(span)

    def strike_off(self, span: Span) -> None:
        """What was given back has had its receipt after all."""
        if span.start == self._live_from:
            self._live_from = span.end
        self._backlog = [each._replace(start=span.end) if each.start == span.start else each for each in self._backlog]
