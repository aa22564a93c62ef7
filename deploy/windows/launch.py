"""What open-shm.cmd runs: installs shm for this user if that is still to do, and starts it.

With a folder "wheels" beside open-shm.cmd it needs no internet. Arguments go to shm; with none it is "shm start".
"""

import hashlib
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
import venv
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
WHEELS = ROOT / "wheels"
PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
PYTHONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
SUITS = 42  # An exit status that neither a failure nor the Microsoft Store's stand-in for Python gives.
_PACKAGES = ("shm", "edge", "dashboard")
_COMPLETE = "complete"


def suits() -> bool:
    is_usual = sysconfig.get_platform() == "win-amd64" and not sysconfig.get_config_var("Py_GIL_DISABLED")
    return is_usual and PYTHON in PYTHONS


def release() -> str:
    """It changes with what would be installed, so a newer folder installs anew."""
    if WHEELS.is_dir():
        files = [*WHEELS.glob("shm-*.whl"), *WHEELS.glob("*.txt")]
    else:
        files = [ROOT / "pyproject.toml", *(file for name in _PACKAGES for file in (ROOT / name).rglob("*.*"))]
    digest = hashlib.sha256(f"{sys.base_prefix} {PYTHON}".encode())
    for file in sorted(files):
        if file.is_file() and file.suffix != ".pyc":
            digest.update(file.read_bytes())
    return digest.hexdigest()[:8]


def python_of(place: Path) -> Path:
    return place / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def install(place: Path) -> bool:
    """One that was cut short is begun again."""
    print("Installing shm. This takes a few minutes, once.\nMemasang shm. Ini perlu beberapa menit, sekali saja.\n")
    source = [ROOT]
    if WHEELS.is_dir():
        # With no settings of this computer's pip, which might send it to the network.
        source = ["--isolated", "--no-index", "--find-links", WHEELS, "-r", WHEELS / f"python-{PYTHON}.txt", "shm"]
    try:
        venv.create(place, clear=True, with_pip=True)
        options = ["--disable-pip-version-check", "--no-warn-script-location", "--no-compile", "--only-binary=:all:"]
        subprocess.run([python_of(place), "-I", "-m", "pip", "install", *options, *source], check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        print(f"\n{error}\n\n{_OFFLINE_FAILURE if WHEELS.is_dir() else _ONLINE_FAILURE}")
        return False
    (place / _COMPLETE).touch()
    return True


_OFFLINE_FAILURE = """shm could not be installed. It needs 1 GB of free disk, and all of this folder: copy it again.
shm gagal dipasang. Perlu 1 GB ruang kosong dan seluruh isi folder ini: salin ulang foldernya."""
_ONLINE_FAILURE = """shm could not be installed. The first time it needs the internet, and 1 GB of free disk.
shm gagal dipasang. Pada kali pertama perlu internet dan 1 GB ruang kosong."""


def remove_others(place: Path) -> None:
    for other in place.parent.glob("release-*"):
        if other != place:
            with suppress(OSError):  # Windows refuses to rename one that is running.
                shutil.rmtree(other.rename(other.with_name(f"{other.name}-old")))


def main(arguments: list[str]) -> int:
    if arguments == ["--suits"]:
        return SUITS if suits() else 1
    sys.stdout.reconfigure(errors="replace", line_buffering=True)
    # A short path, since Windows allows 260 characters; and one that OneDrive leaves alone.
    place = Path(os.environ["LOCALAPPDATA"], "shm", f"release-{release()}")
    if not (place / _COMPLETE).exists():
        if not install(place):
            return 1
        remove_others(place)
    if not arguments:
        print("Leave this window open while you use shm.\nBiarkan jendela ini terbuka selama Anda memakai shm.\n")
    shm = subprocess.Popen([python_of(place), "-P", "-m", "shm", *(arguments or ["start"])])
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches shm too, which then ends in good order.
    return shm.wait()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
