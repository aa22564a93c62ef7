"""A connection to the MQTT broker that keeps coming back, for the collector and the ingest."""

import logging
import os
import socket
import ssl
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode
from paho.mqtt.reasoncodes import ReasonCode

from shm.errors import InputError
from shm.project.connections import BrokerSettings, parse_broker_url

log = logging.getLogger(__name__)

DEFAULT_PORT = 1883
_KEEPALIVE_SECONDS = 20
_MOST_QUEUED = 2000  # paho would otherwise queue without bound.


@dataclass(frozen=True)
class Address:
    host: str
    port: int
    tls: bool = False
    ca_file: str | None = None
    username: str | None = None
    password: str | None = field(default=None, repr=False)

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"


def broker_url(settings: BrokerSettings) -> str | None:
    return os.environ.get("SHM_MQTT_URL") or settings.url


def broker_address(settings: BrokerSettings, local_port: int = DEFAULT_PORT) -> Address:
    """The environment overrides the project file, since each machine has its own login."""
    url = broker_url(settings)
    host, port, tls = parse_broker_url(url) if url else ("127.0.0.1", local_port, False)
    ca_file = os.environ.get("SHM_MQTT_CA_FILE") or (str(settings.ca_file) if settings.ca_file else None)
    username = os.environ.get("SHM_MQTT_USERNAME") or settings.username
    return Address(host, port, tls, ca_file, username, os.environ.get("SHM_MQTT_PASSWORD"))


class Link:
    """`receive(topic, payload)` is called on the network's thread. With `durable`, the broker keeps what it misses.

    A message that the broker has retained from earlier goes to `receive_retained`, if there is one.
    """

    def __init__(
        self,
        address: Address,
        client_id: str,
        topics: Sequence[str],
        receive: Callable[[str, bytes], None],
        durable: bool = False,
        receive_retained: Callable[[str, bytes], None] | None = None,
    ) -> None:
        self._address, self._topics, self._receive = address, list(topics), receive
        self._receive_retained = receive_retained or receive
        self._news = ""
        self.is_up = False
        self.connections = 0
        self._client = client = Client(CallbackAPIVersion.VERSION2, client_id, clean_session=not durable)
        if address.username:
            client.username_pw_set(address.username, address.password)
        if address.tls:
            try:
                client.tls_set_context(ssl.create_default_context(cafile=address.ca_file))
            except OSError as error:
                raise InputError(f"{address.ca_file}: {error.strerror}. Name the broker's CA certificate.") from None
        client.max_inflight_messages_set(100)
        client.max_queued_messages_set(_MOST_QUEUED)
        is_local = address.host in ("127.0.0.1", "localhost", "::1")
        client.reconnect_delay_set(*((0.05, 0.25) if is_local else (1, 15)))
        client.suppress_exceptions = True
        client.on_connect, client.on_subscribe, client.on_message = self._connected, self._subscribed, self._message
        client.on_disconnect = client.on_connect_fail = self._lost
        client.connect_async(address.host, address.port, _KEEPALIVE_SECONDS)
        client.loop_start()

    def publish(self, topic: str, payload: bytes, qos: int = 1) -> bool:
        """Whether the message was handed on. That says nothing of its arrival."""
        return self._client.publish(topic, payload, qos).rc == MQTTErrorCode.MQTT_ERR_SUCCESS

    def close(self) -> None:
        self._client.on_disconnect = None
        self._client.disconnect()
        self._client.loop_stop()

    def _connected(self, client: Client, _: Any, __: Any, reason: ReasonCode, ___: Any) -> None:
        if reason.is_failure:
            self._tell(f"The broker at {self._address} refuses us: {reason}. Check the username and SHM_MQTT_PASSWORD.")
            return
        if isinstance(connection := client.socket(), socket.socket):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.subscribe([(topic, 1) for topic in self._topics])

    def _subscribed(self, _: Client, __: Any, ___: int, reasons: list[ReasonCode], ____: Any) -> None:
        if any(reason.is_failure for reason in reasons):
            self._tell(f"The broker at {self._address} refuses a subscription. Check this login's rights.")
        else:
            self._tell(f"Connected to the broker at {self._address}.")
        self.connections += 1
        self.is_up = True

    def _message(self, _: Client, __: Any, message: MQTTMessage) -> None:
        (self._receive_retained if message.retain else self._receive)(message.topic, bytes(message.payload))

    def _lost(self, *_: Any) -> None:
        self.is_up = False
        if "refuses us" not in self._news:
            hint = " If it runs, check its certificate and ca_file." if self._address.tls else ""
            self._tell(f"Waiting for the broker at {self._address}.{hint}")

    def _tell(self, news: str) -> None:
        if news != self._news:
            log.info("%s", news)
        self._news = news
