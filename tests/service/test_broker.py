"""The embedded broker, with paho as the independent client."""

import queue
import socket
import threading
from contextlib import ExitStack, contextmanager, suppress

import numpy as np
import pytest
from paho.mqtt.client import CallbackAPIVersion, Client, MQTTv5, MQTTv31, MQTTv311

from shm.service.broker import routing
from shm.service.broker.server import probe, run_broker
from shm.service.ports import answers
from tests.support import free_port, is_listening, wait_for


@contextmanager
def broker(login=None):
    port, stop = free_port(), threading.Event()
    thread = threading.Thread(target=run_broker, args=("127.0.0.1", port, login, stop))
    thread.start()
    with ExitStack() as clients:
        clients.callback(thread.join)
        clients.callback(stop.set)
        wait_for(lambda: is_listening(port))

        def connect(name="", topic=None, keepalive=60, login=None, will=None, **options):
            client = Client(CallbackAPIVersion.VERSION2, name, reconnect_on_failure=False, **options)
            client.news = news = queue.SimpleQueue()
            client.on_connect = lambda _, __, ___, reason, ____: news.put(str(reason))
            client.on_subscribe = client.on_unsubscribe = lambda *_: news.put("done")
            client.on_message = lambda _, __, message: news.put((message.payload, message.retain))
            client.username_pw_set(*login or [None])
            if will:
                client.will_set(*will)
            client.connect("127.0.0.1", port, keepalive)
            client.loop_start()
            clients.callback(client.disconnect)
            client.answer = news.get(timeout=30)
            if topic:
                client.subscribe(topic, 1)
                assert news.get(timeout=30) == "done"
            return client

        connect.port = port
        yield connect


@pytest.fixture
def connect():
    with broker() as connect:
        yield connect


@pytest.mark.parametrize(("protocol", "keepalive"), [(MQTTv31, 60), (MQTTv311, 0), (MQTTv5, 60)])
def test_every_version_and_quality_with_any_id_and_topic(connect, protocol, keepalive):
    connect("site/esp32", protocol=protocol)
    client = connect("site/esp32", "élan/+/x", keepalive, protocol=protocol)
    for qos in range(3):
        client.publish("élan/elsewhere", b"no", qos)
        client.publish("élan/1/x", bytes([qos]) * 70_000, qos).wait_for_publish(30)
        assert client.news.get(timeout=30) == (bytes([qos]) * 70_000, False)
    client.unsubscribe("élan/+/x")
    assert client.news.get(timeout=30) == "done"


def test_what_comes_while_a_subscriber_is_away_waits_for_it_in_order(connect):
    connect("ingest", "shm/#", clean_session=False).disconnect()
    device = connect()
    for number in range(150):
        last = device.publish("shm/a", str(number), 1)
    last.wait_for_publish(30)
    ingest = connect("ingest", clean_session=False)
    assert [int(ingest.news.get(timeout=30)[0]) for _ in range(150)] == list(range(150))


def test_retained_messages_and_wills(connect):
    connect().publish("state", b"kept", 1, retain=True).wait_for_publish(30)
    watcher = connect(topic="state")
    assert watcher.news.get(timeout=30) == (b"kept", True)
    connect("device", will=("state", b"gone")).socket().shutdown(socket.SHUT_RDWR)
    assert watcher.news.get(timeout=30) == (b"gone", False)


def test_a_client_that_is_turned_away_is_told_why_or_the_log_says(caplog):
    with broker(("site", "secret")) as connect:
        assert connect(login=("site", "secret")).answer == "Success"
        for protocol in (MQTTv311, MQTTv5):
            assert connect("a", login=("site", "guess"), protocol=protocol).answer == "Bad user name or password"
        assert not answers("127.0.0.1", connect.port, b"GET / HTTP/1.1\r\n\r\n")
        assert answers("127.0.0.1", connect.port, probe(("site", "secret")))
    assert len(caplog.messages) == 2 and "password is wrong" in caplog.text and "plain MQTT" in caplog.text


def test_neither_garbage_nor_a_client_that_never_reads_holds_up_another(connect, monkeypatch, caplog):
    monkeypatch.setattr(routing, "MOST_WAITING_BYTES", 1_000_000)
    random, greeting = np.random.default_rng(1), probe(None)[:-2]
    for number in range(300):
        with suppress(OSError), socket.create_connection(("127.0.0.1", connect.port)) as rude:
            rude.sendall(greeting * (number % 2) + bytes([random.integers(256), 12]) + random.bytes(12))
    connect("deaf", "#").loop_stop()
    sound = connect(topic="a")
    for _ in range(100):
        sound.publish("a", bytes(100_000), 1)
        assert len(sound.news.get(timeout=30)[0]) == 100_000
    assert "'deaf' does not take its messages" in caplog.text and "Traceback" not in caplog.text
