"""A message to a route's address, through apprise. Neither the address nor a service's answer is ever repeated."""

import logging
import re

from shm.language import Phrase
from shm.site.notifications.addresses import Address, service_at
from shm.site.notifications.messages import Message

TIMEOUT_SECONDS = 45


def send(address: Address, message: Message) -> Phrase | None:
    """Returns why it failed, or None once the service has taken the message. It may take `TIMEOUT_SECONDS`."""
    if address.problem:
        return address.problem
    complaints = list[str]()
    try:
        import apprise

        if (service := service_at(address.url)) is None:
            return Phrase(
                "{variable} does not hold one address that apprise knows, like tgram://TOKEN/CHAT. Correct it.",
                variable=address.place,
            )
        sender = apprise.Apprise(asset=service.asset)
        sender.add(service)
        result = sender.notify(
            message.body[: service.body_maxlen],
            message.title,
            message.tone,
            body_format=apprise.NotifyFormat.TEXT,
            timeout=TIMEOUT_SECONDS,
            log_callback=lambda entry, _: complaints.append(entry.message),
            log_level=logging.WARNING,
        )
    except Exception:  # Its text may hold the address.
        return _cause("", address)
    return None if result else _cause(" ".join(complaints), address)


def _cause(complaints: str, address: Address) -> Phrase:
    if status := re.search(r"error=([45]\d\d)\b", complaints):
        return Phrase(
            "The service answered with HTTP status {status}. Check the address and its token in {variable}.",
            status=status[1],
            variable=address.place,
        )
    return Phrase(
        "The service could not be reached, or it refused. Check the network, and the address and login in {variable}.",
        variable=address.place,
    )
