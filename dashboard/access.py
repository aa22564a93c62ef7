"""Who may look and who may act. Without accounts, whoever sits at this machine is an operator, and nobody else."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from shm.service.ports import is_loopback
from shm.site.accounts import Account, account_of_session, accounts
from shm.site.site import author_or_login

SIGN_IN = "/sign-in"
SIGN_OUT = "/sign-out"


@dataclass
class Door:
    data: Path = Path()  # The folder with the accounts.
    host: str = ""
    port: int = 0
    phone_hosts: list[str] = field(default_factory=list)  # Where it listens besides, see `dashboard.phones`.

    @property
    def cookie(self) -> str:
        """A browser sends a host's cookies to all of its ports, so two dashboards need two names."""
        return f"shm-session-{self.port}"

    @property
    def is_loopback(self) -> bool:
        return is_loopback(self.host)

    @property
    def is_open(self) -> bool:
        return self.is_loopback and not self.phone_hosts and not accounts(self.data)

    def admit(self, cookies: Mapping[str, str]) -> Account | None:
        """Asked anew each time, so that a removed account or a changed password takes effect on open pages."""
        if self.is_open:
            return Account(author_or_login(None), "operator")
        return account_of_session(self.data, cookies.get(self.cookie, ""))


door = Door()


def guard(data: Path, host: str, port: int) -> None:
    door.data, door.host, door.port = data, host, port
