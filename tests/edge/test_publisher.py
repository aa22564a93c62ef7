from contextlib import closing
from datetime import UTC

import numpy as np
import pytest

from edge.outbox import Outbox
from edge.publisher import Publisher
from shm.readings import wire
from shm.readings.block import Block


class Bench:
    """A real outbox and publisher, with the network and the clock in the test's hands."""

    def __init__(self, outbox):
        self.outbox, self.sent, self.seconds = outbox, [], 0.0
        self.publisher = Publisher(outbox, self._send, lambda: self.seconds)

    def put(self, number, live=True):
        self.outbox.put("rig", "file", Block(np.array([number]), {"a": np.array([1.0])}), {"row": number}, live)

    def step(self, after=0.0):
        """The rows that went out."""
        self.seconds, before = self.seconds + after, len(self.sent)
        self.publisher.step(connected=True)
        return [int(message.block.time[0]) for message in self.sent[before:]]

    def answer(self, messages):
        for message in messages:
            self.publisher.receive(wire.receipt(message.id))

    def _send(self, _, payload):
        self.sent.append(wire.decode(payload, UTC))
        return True


@pytest.fixture
def bench(tmp_path):
    with closing(Outbox(tmp_path / "outbox.sqlite")) as outbox:
        yield Bench(outbox)


def test_only_a_receipt_frees_the_outbox(bench, tmp_path):
    bench.put(1)
    bench.put(2)
    assert bench.step() == [1, 2]
    bench.answer(bench.sent[1:])
    for junk in (b"", b"[]", b'{"id": 5}', b"\xff"):
        bench.publisher.receive(junk)
    bench.step()
    with closing(Outbox(tmp_path / "outbox.sqlite")) as reopened:
        assert Bench(reopened).step() == [1]
        assert reopened.position("rig", "file") == {"row": 2}


def test_resending_is_paced_while_nobody_answers(bench):
    for number in range(200):
        bench.put(number)
    bench.step()
    resent = [number for _ in range(1200) for number in bench.step(after=0.5)]
    assert set(resent) == {0}
    assert 5 < len(resent) < 30


def test_a_live_reading_goes_ahead_of_the_backlog(bench):
    for number in range(300):
        bench.put(number, live=False)
    assert len(bench.step()) < 300
    bench.put(999)
    assert bench.step() == [999]


def test_a_message_that_the_broker_dropped_is_sent_again(bench):
    bench.put(1)
    bench.step()
    bench.put(2)
    bench.step(after=1.5)
    bench.answer(bench.sent[1:])
    assert bench.step() == []
    assert bench.step(after=1) == [1]


def test_messages_tell_their_order_though_the_collectors_clock_goes_back(tmp_path, monkeypatch):
    for now in (1_800_000_000 * 10**9, 0):
        monkeypatch.setattr("shm.times.now", lambda now=now: now)
        with closing(Outbox(tmp_path / "own.sqlite")) as outbox:
            outbox.put("rig", "serial", Block(np.array([now + 1]), {"a": np.ones(1)}), {}, live=True)
            seen = [wire.decode(outbox.payload(entry), UTC).seen for entry in outbox.waiting(0, 9)]
    assert seen[0] < seen[1]
