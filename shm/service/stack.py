"""All parts on one machine."""

import threading
import webbrowser
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from shm.errors import InputError
from shm.link import broker_url
from shm.project.connections import BrokerSettings
from shm.project.file import ProjectFile
from shm.project.folder import StructureFolder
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
    dashboard = _dashboard(_projects(files), files[0].data, at)
    broker = None if all(broker_url(file.project.broker) for file in files) else _broker(at)
    for file in files:
        Site(file).store.close()  # A store that cannot be opened is told once, here.
    with Supervisor(say) as supervisor:
        _start_parts(supervisor, _projects(files), at, broker, is_empty=False)
        supervisor.start(dashboard)
        on_started()
        _attend(supervisor, at, browser, stop, say)


def run_folder(
    folder: StructureFolder, at: Listeners, browser: bool, stop: threading.Event, say: Callable[[str], None]
) -> None:
    """Each part follows the folder by itself, so a new structure restarts nothing."""
    projects = [str(folder.path), "--follow", *(["--data", str(folder.data)] if folder.shared_data else [])]
    dashboard = _dashboard(projects, folder.data, at)
    broker = None if broker_url(BrokerSettings()) else _broker(at)
    files = folder.files()
    say(f"Your structures are kept in {folder.path}")
    for reason in folder.unusable.values():
        say(f"Left out until it is mended: {reason}")
    with Supervisor(say) as supervisor:
        _start_parts(supervisor, projects, at, broker, is_empty=not files)
        supervisor.start(dashboard)
        _attend(supervisor, at, browser, stop, say)


def run_dashboard(
    files: Sequence[ProjectFile], at: Listeners, browser: bool, stop: threading.Event, say: Callable[[str], None]
) -> None:
    dashboard = _dashboard(_projects(files), files[0].data, at)
    with Supervisor(say) as supervisor:
        supervisor.start(dashboard)
        _attend(supervisor, at, browser, stop, say)


def _start_parts(
    supervisor: Supervisor, projects: list[str], at: Listeners, broker: Part | None, is_empty: bool
) -> None:
    port = ["--mqtt-port", at.mqtt_port]
    ingest = supervisor.start(Part("ingest", "shm", ["ingest", *projects, *port]))
    if not is_empty:
        # With the ingest already knocking, even a device's very first message finds it subscribed.
        ingest.has_spoken.wait(20)
    if broker:
        supervisor.start(broker)
    supervisor.start(Part("collector", "edge", [*projects, *port]))
    supervisor.start(Part("worker", "shm", ["worker", *projects]))


def _broker(at: Listeners) -> Part:
    login = login_for(at.mqtt_host)
    if at.mqtt_host not in (LOOPBACK, "localhost", "0.0.0.0"):
        raise InputError("The other parts reach the broker on loopback too. Use --mqtt-host 0.0.0.0.")
    if at.mqtt_port == at.port:
        raise InputError("The dashboard and the broker cannot share a port. Choose another with --mqtt-port.")
    require_free(at.mqtt_host, at.mqtt_port, "the broker", "--mqtt-port")
    check = partial(answers, LOOPBACK, at.mqtt_port, probe(login))
    return Part("broker", "shm", ["broker", "--mqtt-host", at.mqtt_host, "--mqtt-port", at.mqtt_port], check)


def _dashboard(projects: list[str], data: Path, at: Listeners) -> Part:
    if not is_loopback(at.host):
        require_accounts(data, at.host)
    require_free(at.host, at.port, "the dashboard", "--port")
    check = partial(answers, at.dashboard_host, at.port, b"GET /_stcore/health HTTP/1.0\r\n\r\n")
    return Part("dashboard", "dashboard", [*projects, "--host", at.host, "--port", at.port], check)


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
