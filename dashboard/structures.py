"""The structures that this dashboard serves, and their open stores."""

import threading
import time
import weakref
from collections.abc import Sequence
from copy import copy
from zoneinfo import ZoneInfo

from shm.project.file import ProjectFile
from shm.project.folder import StructureFolder
from shm.site.site import Site
from shm.site.status import StructureStatus, structure_status

_files: dict[str, ProjectFile] = {}
_folder: StructureFolder | None = None
_idle: dict[str, list[Site]] = {}
_statuses: dict[str, tuple[float, object, StructureStatus]] = {}
_refreshing = threading.Lock()
_thread = threading.local()


class _Loans:
    """The sites that one thread has borrowed. They go back when it ends, with the journal that they have read."""

    def __init__(self) -> None:
        self.sites: dict[str, Site] = {}
        weakref.finalize(self, _give_back, self.sites)


def offer(files: Sequence[ProjectFile]) -> None:
    for file in files:
        _files[file.project.id], _idle[file.project.id] = file, []


def follow(followed: StructureFolder) -> None:
    global _folder
    _folder = followed


def folder() -> StructureFolder | None:
    """Where new structures go; None where the dashboard was given its project files by name."""
    return _folder


def add_structure(content: str | bytes, is_restored: bool = False) -> str:
    """From the text of its project file. Returns its id."""
    assert _folder
    with _refreshing:
        file = _folder.add(content, is_restored)
        offer([file])
    return file.project.id


def structure_ids() -> list[str]:
    """In a folder there may be none, and one may go at any time."""
    if _folder is None:
        return list(_files)
    with _refreshing:
        files = _folder.files()
        offer([file for file in files if _files.get(file.project.id) is not file])
    return [file.project.id for file in files]


def file_of(structure: str) -> ProjectFile:
    """The project file as it is now. A copy, which another thread's refresh leaves alone."""
    with _refreshing:
        _files[structure].refresh()
        return copy(_files[structure])


def zone_of(structure: str) -> ZoneInfo:
    """Without a look at the file, since a table asks for each of its times."""
    return _files[structure].project.zone


def site_of(structure: str) -> Site:
    """This thread's own site. Streamlit runs each refresh in a new thread, so keep it no longer than one."""
    if not hasattr(_thread, "loans"):
        _thread.loans = _Loans()
    sites: dict[str, Site] = _thread.loans.sites
    file = file_of(structure)
    if structure not in sites:
        try:
            sites[structure] = _idle[structure].pop()
        except IndexError:
            sites[structure] = Site(file)
    sites[structure].file = file
    return sites[structure]


def status_of(structure: str, seconds: float = 1.0) -> StructureStatus:
    """At most `seconds` old, so that all panels and all visitors share the work. An edit or event shows at once."""
    site = site_of(structure)
    now, version = time.monotonic(), (site.project, len(site.journal()))
    known = _statuses.get(structure)
    if not known or now - known[0] > seconds or known[1] != version:
        known = _statuses[structure] = (now, version, structure_status(site))
    return known[2]


def _give_back(sites: dict[str, Site]) -> None:
    for structure, site in sites.items():
        _idle[structure].append(site)
