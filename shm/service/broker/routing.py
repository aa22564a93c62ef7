"""Who has subscribed to what, and the messages that wait for each."""

import asyncio
import logging
from collections import deque

from paho.mqtt.client import topic_matches_sub

from shm.service.broker.packets import LARGEST_PACKET, MOST_TOPIC_LEVELS, Message

log = logging.getLogger(__name__)

MOST_WAITING_BYTES = LARGEST_PACKET  # For one client. Beyond it the oldest go: senders repeat what gets no receipt.
_MOST_UNACKNOWLEDGED = 20  # Mosquitto's default, which small devices are built for.
_MOST_SUBSCRIPTIONS = 2000  # Of one client. The ingest has two for each project.
_MOST_ABSENT = 1000
_MOST_RETAINED_BYTES = 4_000_000
_MOST_KNOWN_TOPICS = 2000


class Session:
    """What the broker holds for one client id, also while that client is away."""

    def __init__(self, client_id: str) -> None:
        self.client_id = client_id
        self.filters: dict[str, int] = {}  # Each with its QoS.
        self.connection: asyncio.StreamWriter | None = None
        self.has_news = asyncio.Event()
        self.unreleased: set[bytes] = set()  # The ids of its own messages at QoS 2, to know a repeat by.
        self._waiting: deque[Message] = deque()
        self._unacknowledged: dict[int, Message] = {}
        self._bytes = 0
        self._is_overflowing = False

    def put(self, message: Message) -> None:
        self._waiting.append(message)
        self._bytes += message.size
        while self._bytes > MOST_WAITING_BYTES and len(self._waiting) > 1:
            self._bytes -= self._waiting.popleft().size
            if not self._is_overflowing:
                log.warning("%r does not take its messages, so the oldest are dropped.", self.client_id[:80])
            self._is_overflowing = True
        self.has_news.set()

    def take(self) -> tuple[Message, int] | None:
        """The next message to send, with its packet id."""
        if not self._waiting or len(self._unacknowledged) >= _MOST_UNACKNOWLEDGED:
            return None
        message = self._waiting.popleft()
        packet_id = next(each for each in range(1, _MOST_UNACKNOWLEDGED + 1) if each not in self._unacknowledged)
        self._is_overflowing &= bool(self._waiting)
        if message.qos:
            self._unacknowledged[packet_id] = message
        else:
            self._bytes -= message.size
        return message, packet_id

    def acknowledge(self, packet_id: int) -> None:
        if message := self._unacknowledged.pop(packet_id, None):
            self._bytes -= message.size
            self.has_news.set()

    def start_over(self) -> None:
        """On a new connection, what was not acknowledged goes again."""
        self._waiting.extendleft(reversed(self._unacknowledged.values()))
        self._unacknowledged.clear()
        self.has_news.set()


class Router:
    def __init__(self) -> None:
        self._sessions: dict[str, Session] = {}
        self._retained: dict[str, Message] = {}
        self._retained_bytes = 0
        self._routes: dict[str, list[tuple[Session, int]]] = {}  # By topic, until a subscription changes.

    def attach(self, client_id: str, is_clean: bool, connection: asyncio.StreamWriter) -> Session:
        before = self._sessions.pop(client_id, None)
        if before and before.connection:
            log.warning("%r connected again and put itself off. Give each client an id of its own.", client_id[:80])
            before.connection.transport.abort()
            before.connection = None
        session = self._sessions[client_id] = before if before and not is_clean else Session(client_id)
        session.connection = connection
        session.start_over()
        self._routes.clear()
        return session

    def detach(self, session: Session, is_clean: bool) -> None:
        session.connection = None
        if is_clean:
            del self._sessions[session.client_id]
        for client_id in [name for name, each in self._sessions.items() if not each.connection][:-_MOST_ABSENT]:
            del self._sessions[client_id]
        self._routes.clear()

    def subscribe(self, session: Session, topic_filter: str, qos: int) -> bool:
        if len(session.filters) >= _MOST_SUBSCRIPTIONS or topic_filter.count("/") >= MOST_TOPIC_LEVELS:
            return False
        session.filters[topic_filter] = qos
        self._routes.clear()
        for message in self._retained.values():
            if _matches(topic_filter, message.topic):
                session.put(message._replace(qos=min(qos, message.qos)))
        return True

    def unsubscribe(self, session: Session, topic_filter: str) -> None:
        session.filters.pop(topic_filter, None)
        self._routes.clear()

    def publish(self, message: Message) -> None:
        if message.is_retained:
            self._retain(message)
        for session, qos in self._route(message.topic):
            if session.connection or min(qos, message.qos):
                session.put(Message(message.topic, message.payload, min(qos, message.qos), is_retained=False))

    def _route(self, topic: str) -> list[tuple[Session, int]]:
        if topic not in self._routes:
            if len(self._routes) >= _MOST_KNOWN_TOPICS:
                self._routes.clear()
            self._routes[topic] = [
                (session, max(granted))
                for session in self._sessions.values()
                if (granted := [qos for each, qos in session.filters.items() if _matches(each, topic)])
            ]
        return self._routes[topic]

    def _retain(self, message: Message) -> None:
        if before := self._retained.pop(message.topic, None):
            self._retained_bytes -= before.size
        if message.payload:
            self._retained[message.topic] = message
            self._retained_bytes += message.size
        while self._retained_bytes > _MOST_RETAINED_BYTES:
            self._retained_bytes -= self._retained.pop(next(iter(self._retained))).size


def _matches(topic_filter: str, topic: str) -> bool:
    # Most filters differ from the topic before their first wildcard, which is far quicker to see.
    start = topic_filter.partition("+")[0].removesuffix("#").removesuffix("/")
    return topic.startswith(start) and topic_matches_sub(topic_filter, topic)
