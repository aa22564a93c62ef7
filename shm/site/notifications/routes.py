"""What a person does to a route."""

from collections.abc import Mapping

from shm.errors import InputError
from shm.language import Phrase
from shm.site.editing import Draft, save
from shm.site.notifications.addresses import address_of, keep_address
from shm.site.notifications.messages import trial
from shm.site.notifications.sending import send
from shm.site.site import Site


def save_route(site: Site, name: str, keys: Mapping[str, object], url: str | None, author: str) -> None:
    """`keys` are those of the project file, where None removes one. Without `url`, the address stays as it is."""
    draft = Draft(site)
    for key, value in {**keys, **({"url_variable": None} if url else {})}.items():
        draft.set(("notifications", name, key), value)
    # The address first: the worker warns of a route that has none.
    is_new = name not in site.project.notifications
    if url and is_new:
        keep_address(site.file, name, url)
    try:
        save(site, draft, author)
    except InputError:
        if is_new:
            keep_address(site.file, name, None)
        raise
    if url and not is_new:
        keep_address(site.file, name, url)


def remove_route(site: Site, name: str, author: str) -> None:
    draft = Draft(site)
    draft.set(("notifications", name), None)
    save(site, draft, author)
    keep_address(site.file, name, None)


def send_trial(site: Site, name: str) -> Phrase | None:
    """Returns why it failed."""
    problem = send(address_of(site.file, name), trial(site.project, site.project.notifications[name]))
    return problem and Phrase("Nothing reached {name}. {cause}", name=name, cause=problem)
