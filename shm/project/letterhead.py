"""The `[report]` table: who makes the reports, and for whom."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from shm.project.base import RelativePath, Table

LONGEST_ENTRY = 300


def _as_text(written: object) -> object:
    return str(written) if type(written) is int else written


Entry = Annotated[str, BeforeValidator(_as_text), Field(max_length=LONGEST_ENTRY)]


class Letterhead(Table):
    company: Entry = ""  # Further lines, such as an address, stand in small print.
    logo: RelativePath | None = None
    client: Entry = ""
    location: Entry = ""
    number: Entry = ""
    engineer: Entry = ""
