from pathlib import Path
from typing import Annotated

import typer

from shm.cli import options
from shm.cli.output import progress, warn
from shm.project.file import ProjectFile
from shm.site.keeping.backup import read_backup
from shm.site.keeping.restoring import restore_backup, told_of


def command(
    project: Annotated[
        Path, typer.Argument(metavar="PROJECT", help="The project file. If it is gone, it is restored.")
    ],
    file: Annotated[Path, typer.Argument(metavar="FILE", help='What "shm backup" wrote.')],
    data: options.DataFolder = None,
) -> None:
    """Bring back what a backup has and the store lacks. Nothing is deleted, and shm can go on running."""
    backup = read_backup(file)
    if not project.exists():
        project.parent.mkdir(parents=True, exist_ok=True)
        project.write_bytes(backup.project_file)
        print(f"Restored {project}.")
    target = ProjectFile(project, data)
    with progress("Restoring") as done:
        added = restore_backup(target, backup, done)
    outcome, *warnings = told_of(backup, added, target)
    print(outcome)
    for warning in warnings:
        warn(warning)
