"""What every store does. One store holds one project. Periods include both ends.

Any method raises `StoreUnavailableError` if trying again later may help. What a method has written when it returns is
durable.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Protocol

from shm.journal import Event
from shm.readings.block import Block
from shm.times import EARLIEST, LATEST

LIVE = ""  # The origin of readings that came over MQTT. Any other origin is the id of an import.
LIVE_MARK = ".live"  # Ends the origin of values that were worked out from such readings.


@dataclass(frozen=True)
class Written:
    added: int  # Rows that brought something new.
    conflicts: Block  # Values that differ from those already stored for their instants. They were not written.


@dataclass(frozen=True)
class Arrival:
    """New readings, which may lie anywhere in time."""

    logger: str
    first: int
    last: int
    origin: str


@dataclass(frozen=True)
class Summary:
    """Of many rows on end. It may include the rest of a block that is just being written."""

    rows: int
    bounds: Block  # Two rows: each channel's least value at the first time, and its greatest at the last.
    tail: Block  # The last rows themselves.


@dataclass(frozen=True)
class Holding:
    """The channels that one origin gave a logger."""

    logger: str
    origin: str
    units: dict[str, str]


@dataclass(frozen=True)
class Aside:
    """Something that is kept, though it cannot stand among the readings."""

    id: str
    kind: Literal["refused", "conflict"]
    logger: str
    time: int
    reason: str
    payload: bytes


class Store(Protocol):
    is_shared: bool  # Whether other machines can reach it.

    def write(self, logger: str, block: Block, origin: str = LIVE, state: tuple[str, Any] | None = None) -> Written:
        """Adds what is new in an ordered block. A stored value is never changed; a missing one may be filled.

        If anything is new, the key and document in `state` are put too, with no further wait for the disk.
        """

    def loggers(self) -> list[str]: ...

    def channels(self, logger: str) -> dict[str, str]:
        """Each channel's unit, or "". Here and below, withdrawn imports do not count."""

    def holdings(self) -> list[Holding]:
        """In the order of their first writing. Withdrawn imports are listed too."""

    def extent(self, logger: str, start: int = EARLIEST, end: int = LATEST) -> tuple[int, int] | None:
        """The times of the period's first and last row."""

    def read(
        self, logger: str, channels: Sequence[str], start: int = EARLIEST, end: int = LATEST, origin: str | None = None
    ) -> Iterator[Block]:
        """The logger's rows in time order, in blocks of bounded size that each have all of `channels`.

        With `origin`, only what that one added, even if it was withdrawn.
        """

    def summary(self, logger: str, channels: Sequence[str], start: int, end: int = LATEST) -> Summary | None:
        """Of the period's first rows, a bounded number of them. None where reading them costs no more."""

    def last_times(self, logger: str, channels: Sequence[str], end: int = LATEST) -> dict[str, int]:
        """When each channel last had a value, up to `end`."""

    def envelope(self, logger: str, channels: Sequence[str], start: int, end: int, width: int) -> Block:
        """The least and greatest values for each `width` nanoseconds, at a cost that the number of rows hardly sways.

        A peak within `width` of either end of the period may be counted in or out.
        """

    def delete_before(self, logger: str, time: int) -> None:
        """For a retention. Readings from `time` on stay; some earlier ones may."""

    def arrivals(self, cursor: int = 0) -> tuple[list[Arrival], int]:
        """What was written since `cursor`, and the cursor for the next call. An arrival may be told twice."""

    def forget_arrivals(self, cursor: int) -> None:
        """Nobody will ask for the arrivals before `cursor` again. A store may do its housekeeping here."""

    def append(self, events: Sequence[Event]) -> int:
        """Adds the events whose ids are new to the journal, and returns how many those were."""

    def events(self, cursor: int = 0) -> tuple[list[Event], int]:
        """The events since `cursor` in the order of writing, and the next cursor. An event may be told twice."""

    def put_aside(self, aside: Aside) -> None:
        """Keeps the first of an id."""

    def asides(self, most: int) -> list[Aside]:
        """The newest first."""

    def count_asides(self) -> int: ...

    def put_state(self, key: str, state: Any) -> None:
        """Replaces a JSON document of up to a megabyte, such as a part's heartbeat, its progress or a picture."""

    def get_state(self, key: str) -> Any:
        """None if there is none."""

    def close(self) -> None: ...
