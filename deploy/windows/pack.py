"""Builds the folder that installs shm on a Windows laptop with no internet. It runs on any system, with the internet.

python deploy/windows/pack.py FOLDER
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from launch import PYTHONS, ROOT, python_of

_COPIED = ("LICENSE", "deploy/windows/launch.py", "open-shm.cmd")


def pack(folder: Path, tools: Path) -> None:
    def run(*arguments: object) -> None:
        subprocess.run([python_of(tools), "-m", *map(str, arguments)], check=True)

    wheels = folder / "wheels"
    venv.create(tools, with_pip=True)
    run("pip", "install", "--quiet", "uv>=0.9")
    run("pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", wheels, ROOT)
    for python in PYTHONS:
        print(f"Fetching the wheels for Python {python}", flush=True)
        pins, target = wheels / f"python-{python}.txt", ["--python-version", python, "--only-binary", ":all:"]
        # pip would choose by this computer's system and Python, and so leave out what only Windows needs.
        resolve = ["uv", "pip", "compile", "--quiet", "--no-header", "--no-annotate", "--no-python-downloads"]
        run(*resolve, *target, "--python-platform", "x86_64-pc-windows-msvc", ROOT / "pyproject.toml", "-o", pins)
        run("pip", "download", "--quiet", "--no-deps", *target, "--platform", "win_amd64", "-r", pins, "-d", wheels)
    # Last, so that a folder which is not whole has nothing to double-click.
    for name in _COPIED:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(ROOT / name, folder / name)


def main() -> None:
    parser = argparse.ArgumentParser(description="Build the folder for a Windows laptop with no internet.")
    parser.add_argument("folder", type=Path, help="a new or empty folder")
    folder = parser.parse_args().folder
    if folder.exists() and (folder.is_file() or any(folder.iterdir())):
        parser.error(f"{folder} is not an empty folder. Name a new one.")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as tools:
        try:
            pack(folder, Path(tools))
        except subprocess.CalledProcessError:
            sys.exit(f"{folder} is not complete: see above. Check the connection, delete it, and try again.")
    size = sum(file.stat().st_size for file in folder.rglob("*"))
    print(f"Wrote {folder} ({size / 1e6:.0f} MB). Add Python's installer from python.org if the laptop lacks Python.")


if __name__ == "__main__":
    main()
