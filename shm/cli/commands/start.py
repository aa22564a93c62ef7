from pathlib import Path
from typing import Annotated

import typer

from shm.cli import options
from shm.console import say
from shm.errors import InputError
from shm.language import Phrase
from shm.lifetime import running
from shm.project.folder import StructureFolder
from shm.service.stack import Listeners, run_folder

# Not under Documents, which OneDrive often syncs: that can damage a database in use.
_DEFAULT_FOLDER = "shm-structures"


def command(
    folder: Annotated[
        Path | None, typer.Argument(metavar="[FOLDER]", help=f"Default: {_DEFAULT_FOLDER} in your home folder.")
    ] = None,
    port: options.Port = options.DEFAULT_PORT,
    mqtt_port: options.MqttPort = options.DEFAULT_MQTT_PORT,
    no_browser: options.NoBrowser = False,
    data: options.DataFolder = None,
) -> None:
    """Open shm on a folder of structures, which may be empty. The rest is done in the browser."""
    folder = folder or Path.home() / _DEFAULT_FOLDER
    if folder.is_file():
        raise InputError(Phrase('{path} is a file. Name its folder, or run it alone with "shm up".', path=folder))
    folder.mkdir(parents=True, exist_ok=True)
    with running() as stop:
        run_folder(StructureFolder(folder, data), Listeners(port, mqtt_port), not no_browser, stop, say)
