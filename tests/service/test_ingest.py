import json

import pytest

from shm.errors import StoreUnavailableError
from shm.service.ingest import store_messages
from shm.site.alarms.handling import list_alarms
from shm.site.readings import Readings
from shm.site.site import Site
from tests.site.feeding import SENSOR
from tests.support import shm_json, write_project


@pytest.fixture
def site(tmp_path):
    with Site.open(write_project(tmp_path, SENSOR)) as site:
        yield site


def message(message_id, second, value):
    return json.dumps(
        {"id": message_id, "time": [f"2026-01-05T08:00:{second:02}Z"], "values": {"P1": [value]}}
    ).encode()


def receipts(site, *payloads, logger="rig"):
    return [json.loads(receipt) for receipt in store_messages(site, logger, payloads)]


def stored(site):
    return Readings(site).series("P1")[1].tolist()


def test_repeated_and_reordered_messages_are_stored_once_and_each_gets_its_receipt(site):
    answers = receipts(site, message("b", 2, 0.2), message("a", 1, 0.1), message("b", 2, 0.2))
    assert answers == [{"id": name, "stored": True} for name in "bab"]
    assert stored(site) == [0.1, 0.2]
    assert site.store.count_asides() == 0


def test_a_bad_message_is_set_aside_and_blocks_nothing(site):
    refusal, *_, answer = receipts(site, message("bad", 1, "high"), b"\xff\x00", message("good", 2, 0.2))
    assert (refusal["id"], refusal["stored"]) == ("bad", False)
    assert "numbers" in refusal["reason"]
    assert answer == {"id": "good", "stored": True}
    assert {aside.payload for aside in site.store.asides(9)} == {message("bad", 1, "high"), b"\xff\x00"}


def test_an_unknown_logger_is_told_the_right_name(site):
    assert 'Did you mean "rig"?' in receipts(site, message("1", 1, 0.1), logger="rigg")[0]["reason"]


def test_a_different_value_for_a_stored_instant_is_kept_aside_and_reported(site):
    receipts(site, message("1", 1, 0.1), message("2", 1, 9.9))
    assert stored(site) == [0.1]
    assert [alarm.kind for alarm in list_alarms(site)] == ["conflict"]
    assert shm_json("aside", site.file.path, site.store.asides(1)[0].id)["values"] == {"P1": [9.9]}


def test_no_receipt_comes_before_the_write(site, monkeypatch):
    def refuse(*_):
        raise StoreUnavailableError("The disk is full.")

    monkeypatch.setattr(site.store, "write", refuse)
    with pytest.raises(StoreUnavailableError):
        receipts(site, message("1", 1, 0.1))
