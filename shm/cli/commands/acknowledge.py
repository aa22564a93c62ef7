from typing import Annotated

import typer

from shm.cli import options
from shm.site.alarms.handling import acknowledge
from shm.site.site import Site


def command(
    project: options.ProjectFile,
    alarms: Annotated[list[str], typer.Argument(metavar="ALARM...", help='Ids from "shm alarms".')],
    comment: Annotated[str, typer.Option(help="What you found or did.")] = "",
    author: options.Author = None,
    data: options.DataFolder = None,
) -> None:
    """Record that you have seen an alarm."""
    with Site.open(project, data) as site:
        for alarm in alarms:
            acknowledge(site, alarm, author, comment)
            print(f"Acknowledged {alarm}.")
