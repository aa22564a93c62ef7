"""All parts on one machine."""

import threading
import webbrowser
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from shm.errors import InputError
from shm.link import broker_url
from shm.project.file import ProjectFile
from shm.service.broker.server import login_for, probe
from shm.service.ports import answers, is_listening, is_loopback, require_free
from shm.service.supervisor import Part, Supervisor
from shm.site.accounts import require_accounts
from shm.site.site import Site

LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class Listeners:
    port: int
    mqtt_port: int = 1883
    host: str = LOOPBACK
    mqtt_host: str = LOOPBACK

    @property
    def dashboard_host(self) -> str:
        """Where this machine itself reaches the dashboard."""
        return LOOPBACK if self.host == "0.0.0.0" else self.host


def run_all(
    files: Sequence[ProjectFile],
    at: Listeners,
    browser: bool,
    stop: threading.Event,
    say: Callable[[str], None],
    on_started: Callable[[], None] = lambda: None,
) -> None:
    dashboard = _dashboard(files, at)
    embedded = not all(broker_url(file.project.broker) for file in files)
    if embedded:
        login_for(at.mqtt_host)
        if at.mqtt_host not in (LOOPBACK, "localhost", "0.0.0.0"):
            raise InputError("The other parts reach the broker on loopback too. Use --mqtt-host 0.0.0.0.")
        if at.mqtt_port == at.port:
            raise InputError("The dashboard and the broker cannot share a port. Choose another with --mqtt-port.")
        require_free(at.mqtt_host, at.mqtt_port, "the broker", "--mqtt-port")
    for file in files:
        Site(file).store.close()  # A store that cannot be opened is told once, here.
    projects, port = _projects(files), ["--mqtt-port", at.mqtt_port]
    with Supervisor(say) as supervisor:
        # With the ingest already knocking, even a device's very first message finds it subscribed.
        supervisor.start(Part("ingest", "shm", ["ingest", *projects, *port])).has_spoken.wait(20)
        if embedded:
            check = partial(answers, LOOPBACK, at.mqtt_port, probe(login_for(at.mqtt_host)))
            supervisor.start(Part("broker", "shm", ["broker", "--mqtt-host", at.mqtt_host, *port], check))
        supervisor.start(Part("collector", "edge", [*projects, *port]))
        supervisor.start(Part("worker", "shm", ["worker", *projects]))
        supervisor.start(dashboard)
        on_started()
        _attend(supervisor, at, browser, stop, say)


def run_dashboard(
    files: Sequence[ProjectFile], at: Listeners, browser: bool, stop: threading.Event, say: Callable[[str], None]
) -> None:
    dashboard = _dashboard(files, at)
    with Supervisor(say) as supervisor:
        supervisor.start(dashboard)
        _attend(supervisor, at, browser, stop, say)


def _dashboard(files: Sequence[ProjectFile], at: Listeners) -> Part:
    if not is_loopback(at.host):
        require_accounts(files[0].data, at.host)
    require_free(at.host, at.port, "the dashboard", "--port")
    check = partial(answers, at.dashboard_host, at.port, b"GET /_stcore/health HTTP/1.0\r\n\r\n")
    return Part("dashboard", "dashboard", [*_projects(files), "--host", at.host, "--port", at.port], check)


def _projects(files: Sequence[ProjectFile]) -> list[str]:
    shares_data = all(file.data == files[0].data for file in files)
    return [*(str(file.path) for file in files), *(["--data", str(files[0].data)] if shares_data else [])]


def _attend(
    supervisor: Supervisor, at: Listeners, browser: bool, stop: threading.Event, say: Callable[[str], None]
) -> None:
    host, announced = at.dashboard_host, False
    while not stop.wait(0.1):
        supervisor.tend()
        if not announced and is_listening(host, at.port):
            announced = True
            say(f"The dashboard is at http://{host}:{at.port} (Ctrl+C here stops everything)")
            if browser:
                threading.Thread(target=webbrowser.open, args=(f"http://{host}:{at.port}",), daemon=True).start()
