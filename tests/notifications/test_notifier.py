import io
import logging
import threading
from dataclasses import replace

import numpy as np
import pytest

from shm import times
from shm.analysis.alarms.book import Alarm, AlarmBook
from shm.journal import Event
from shm.project.file import ProjectFile
from shm.readings.block import Block
from shm.service.notifier import Notifier
from shm.service.worker import run_worker
from shm.site.alarms.handling import acknowledge, list_alarms, shelve
from shm.site.site import Site
from shm.store.protocol import LIVE, Arrival
from shm.times import HOUR, SECOND
from tests.notifications.servers import SECRET, Mailbox, Webhook, serving
from tests.support import shm, wait_for, write_project

PROJECT = """
name = "Masjid <b>Al-Falah</b>"
timezone = "Asia/Jakarta"
{head}
[loggers.rig]
source = "mqtt"

[sensors.P1]
kind = "deflection"
logger = "rig"
column = "P1"
unit = "mm"
limits = {{ alarm = "8 mm" }}

[notifications.engineer]
url_variable = "SHM_TEST_HOOK"
{route}
"""


class Desk:
    """A notifier on a clock that the test moves, with a real store and a real webhook."""

    def __init__(self, folder, hook, route="", head=""):
        self.path = write_project(folder, PROJECT.format(route=route, head=head))
        self.site, self.hook, self.now = Site.open(self.path), hook, times.now()
        self.restart()

    def restart(self):
        self.notifier = Notifier(self.site, lambda: self.now)
        self.tick(1)

    def tick(self, seconds, arrivals=()):
        self.now += int(seconds * SECOND)
        self.notifier.step(None, arrivals)

    def after(self, seconds):
        """The messages that come if so much time goes by."""
        before = len(self.hook.messages)
        for part in (1, max(seconds - 3, 0), 2):
            self.tick(part)
            wait_for(lambda: not self.notifier.is_sending or self._finish())
        return self.hook.messages[before:]

    def _finish(self):
        self.notifier._looked -= SECOND
        self.notifier.step(None, ())

    def alarm(self, sensor="P1", level="alarm", kind="limit", **more):
        alarm = Alarm(kind, level, self.now, sensor, quantity="value", peak=8.4, limit=8.0, unit="mm", **more)
        return self.write("raised", alarm)

    def clear(self, alarm_id):
        self.write("cleared", replace(AlarmBook(self.site.journal()).alarms[alarm_id], cleared=self.now))

    def write(self, transition, alarm):
        event = replace(AlarmBook(self.site.journal()).event(transition, alarm), recorded=self.now)
        self.site.store.append([event])
        return event.subject


@pytest.fixture
def hook(monkeypatch):
    with serving(Webhook) as server:
        monkeypatch.setenv("SHM_TEST_HOOK", server.url)
        yield server


@pytest.fixture
def logged():
    """All that would reach the console at the most talkative level. `caplog` also listens to silenced loggers."""
    root, handler = logging.getLogger(), logging.StreamHandler(io.StringIO())
    level = root.level
    root.addHandler(handler)
    root.setLevel(logging.DEBUG)
    yield handler.stream
    root.removeHandler(handler)
    root.setLevel(level)


@pytest.fixture
def desk_with(tmp_path, hook):
    desks = []
    yield lambda route="", head="": desks.append(Desk(tmp_path, hook, route, head)) or desks[-1]
    for desk in desks:
        desk.site.store.close()


def test_a_message_names_structure_sensor_value_and_limit_once(desk_with):
    desk = desk_with()
    desk.alarm()
    (message,) = desk.after(3)
    assert message["title"] == "Masjid <b>Al-Falah</b>: Alarm on P1"
    assert "WIB Alarm. P1: reading reached 8.4 mm; the limit is 8 mm." in message["message"]
    desk.restart()
    assert desk.after(3600) == []


def test_a_message_is_in_the_projects_language(desk_with):
    desk = desk_with(head='language = "id"')
    desk.alarm(level="warning")
    (message,) = desk.after(3)
    assert "Peringatan pada P1" in message["title"]
    assert "bacaan mencapai 8,4 mm; batasnya 8 mm" in message["message"]


def test_a_route_gets_only_its_level_and_concerns(desk_with):
    desk = desk_with('level = "alarm"\nabout = ["structure"]')
    desk.alarm(level="warning")
    desk.alarm(kind="no-data")
    assert desk.after(100) == []
    desk.alarm()
    assert len(desk.after(3)) == 1


def test_reminders_come_until_the_alarm_is_acknowledged(desk_with):
    desk = desk_with('remind_every = "1 h"')
    alarm = desk.alarm()
    desk.after(3)
    assert desk.after(3500) == []
    assert "still unacknowledged" in desk.after(200)[0]["title"]
    acknowledge(desk.site, alarm, "Sari")
    assert desk.after(8000) == []
    desk.clear(alarm)
    assert "has cleared" in desk.after(3)[0]["title"]
    assert desk.after(8000) == []


def test_only_what_nobody_acknowledged_is_escalated(desk_with):
    desk = desk_with('after = "30 min"')
    seen, unseen, recovered = desk.alarm("A"), desk.alarm("B"), desk.alarm("C", kind="no-data")
    assert desk.after(1700) == []
    acknowledge(desk.site, seen, "Sari")
    desk.clear(unseen)
    desk.clear(recovered)
    (message,) = desk.after(200)
    assert message["title"].endswith("Alarm on B")
    assert "nobody acknowledged" in message["message"]


def test_a_storm_is_one_digest_and_only_worse_news_breaks_the_quiet(desk_with):
    desk = desk_with()
    for number in range(200):
        desk.alarm(f"S{number}", "warning")
    (digest,) = desk.after(3)
    assert digest["title"].endswith("and 199 more")
    assert "And 185 more" in digest["message"]
    desk.alarm("late", "warning")
    assert desk.after(10) == []
    desk.alarm("worse")
    assert desk.after(3)[0]["title"].endswith("Alarm on worse, and 1 more")


def test_a_message_outlasts_an_outage_and_a_restart_and_no_secret_is_told(desk_with, hook, logged):
    desk, hook.status = desk_with(), 503
    alarm = desk.alarm()
    for seconds in (3, 10, 700):
        assert desk.after(seconds) == []
    desk.clear(alarm)
    (fault,) = [each for each in list_alarms(desk.site) if each.kind == "notification"]
    assert "503" in fault.detail["en"]
    assert "503" in shm("notify", desk.path, "--status").stdout

    hook.status = 200
    desk.restart()
    (message,) = desk.after(3)
    assert "8.4 mm" in message["message"]
    assert all(each.cleared for each in list_alarms(desk.site))
    stored = b"".join(file.read_bytes() for file in desk.site.file.folder.iterdir())
    assert "nothing reaches engineer" in logged.getvalue()
    assert SECRET not in logged.getvalue()
    assert SECRET.encode() not in stored


def test_a_missing_address_is_an_alarm_at_once(desk_with, monkeypatch):
    monkeypatch.delenv("SHM_TEST_HOOK")
    (fault,) = list_alarms(desk_with().site)
    assert "SHM_TEST_HOOK is not set" in fault.detail["en"]


def test_an_imported_alarm_pages_nobody_until_it_stands_on_live_readings(desk_with):
    desk = desk_with()
    desk.alarm(historical=True)
    desk.alarm("old", historical=True, cleared=desk.now + 1)
    assert desk.after(9000) == []
    desk.tick(1, [Arrival("rig", desk.now, desk.now, LIVE)])
    assert desk.after(3)[0]["title"].endswith("Alarm on P1")


def test_a_shelved_alarm_waits_for_the_end_of_its_shelving(desk_with):
    desk = desk_with()
    shelve(desk.site, desk.alarm(), desk.now + HOUR, "Sari")
    assert desk.after(3500) == []
    assert len(desk.after(200)) == 1


def test_a_clock_set_back_delays_nothing(desk_with, hook):
    desk, hook.status = desk_with(), 500
    desk.alarm()
    desk.after(3)
    hook.status = 200
    desk.tick(-7 * 3600)
    assert len(desk.after(3)) == 1


def test_a_stop_in_a_load_test_is_sent(desk_with):
    desk = desk_with()
    for reason in ("P1 passed its stop limit.", "P1 still creeps."):
        data = {"answer": "stop", "reason": {"en": reason, "id": ""}}
        desk.site.store.append([Event("guidance", "proof", desk.now, "worker", data, recorded=desk.now)])
    (message,) = desk.after(3)
    assert message["title"].endswith("Stop the load test proof")
    assert "P1 passed its stop limit." in message["message"]
    assert desk.after(9000) == []


def test_the_worker_goes_on_checking_while_a_service_hangs(tmp_path, hook):
    path, stop = write_project(tmp_path, PROJECT.format(route='about = ["structure"]', head="")), threading.Event()
    hook.answering.clear()
    worker = threading.Thread(target=run_worker, args=([ProjectFile(path)], stop))
    with Site.open(path) as site:
        worker.start()
        try:
            site.store.write("rig", Block(np.array([times.now()]), {"P1": np.array([9.0])}))
            wait_for(lambda: hook.knocks)
            site.store.write("rig", Block(np.array([times.now()]), {"P1": np.array([1.0])}))
            wait_for(lambda: any(alarm.cleared for alarm in list_alarms(site) if alarm.is_structural))
            assert hook.messages == []
            hook.answering.set()
            assert "reached 9 mm" in wait_for(lambda: hook.messages)[0]["message"]
        finally:
            stop.set()
            worker.join()


def test_the_command_sends_a_mail_in_which_users_text_stays_text(tmp_path):
    path = write_project(tmp_path, PROJECT.format(route='language = "id"', head=""))
    with serving(Mailbox) as mailbox:
        assert "engineer" in shm("notify", path, env={"SHM_TEST_HOOK": mailbox.url}).stdout
    (mail,) = mailbox.messages
    assert (mail["To"], mail["Subject"]) == ("engineer@example.org", "Masjid <b>Al-Falah</b>: Pesan uji")
    assert mail.get_content_type() == "text/plain"
    assert "Ini pesan uji" in mail.get_content()


@pytest.mark.parametrize(("address", "status", "cause"), [("", 2, "not set"), (f"nonsense://{SECRET}", 1, "apprise")])
def test_the_command_says_what_is_wrong_without_the_address(tmp_path, address, status, cause):
    path = write_project(tmp_path, PROJECT.format(route="", head=""))
    result = shm("notify", path, status=status, env={"SHM_TEST_HOOK": address})
    assert cause in result.stderr
    assert SECRET not in result.stdout + result.stderr
