"""The addresses of remote sources and targets, and how they are shown."""

import re
from typing import NamedTuple
from urllib.parse import unquote, urljoin, urlsplit

from pyoxigraph import NamedNode

from flora_store._remote.credentials import credential_variables
from flora_store.errors import SettingsError

# An IRI may hold `&`, so it separates options only where one of their names follows.
_NEXT_OPTION = re.compile(r"&(?=graph=|update=|replace(?:&|$))")


class Address(NamedTuple):
    """An endpoint, with the options of its fragment: `URL#graph=IRI&update=URL&replace`."""

    url: str
    graph: str | None = None
    update: str | None = None
    """Where updates go, if the user has said so."""
    replace: bool = False
    """Links may take the place of whatever the graph holds."""


def is_remote(location: str) -> bool:
    """Whether a source is a URL or an endpoint, and not a path."""
    return bool(re.match(r"(sparql\+)?https?://", location, re.IGNORECASE))


def is_endpoint(location: str) -> bool:
    """Whether a remote source is to be read with SPARQL."""
    return location.lower().startswith("sparql+")


def check_location(location: str) -> None:
    """Raise `SettingsError` for a URL that is malformed or holds a password. Paths pass."""
    if not is_remote(location):
        return
    try:
        url = urlsplit(location)
        _ = url.port
    except ValueError:
        raise SettingsError("The URL's host or port is malformed. Correct it.") from None
    if not url.hostname:
        raise SettingsError("The URL names no host. Correct it.")
    if "@" in url.netloc:
        raise SettingsError(
            "Sources are remembered in the store, so a URL must not hold a user or password. "
            f"Set {credential_variables(location)[0]} to user:password instead."
        )
    if is_endpoint(location):
        address_of(location)


def address_of(location: str) -> Address:
    """Take an endpoint's address apart. Raises `SettingsError`."""
    url, _, fragment = re.sub(r"^sparql\+", "", location, flags=re.IGNORECASE).partition("#")
    address = Address(url)
    for option in filter(None, _NEXT_OPTION.split(fragment)):
        if option == "replace":
            address = address._replace(replace=True)
        elif option.startswith("update="):
            address = address._replace(update=_update_url(url, option.removeprefix("update=")))
        else:
            address = address._replace(graph=_graph(option.removeprefix("graph=")))
    return address


def shown(url: str) -> str:
    """Return a URL for messages, without its parameters, which may hold a key."""
    return re.split(r"[?#]", url)[0]


def masked(location: str) -> str:
    """Return a source or a target with `***` for each parameter's value, since any may be a key."""
    if not is_remote(location):
        return location
    url, mark, fragment = re.sub(r"(?<=//)[^/?#]*@", "***@", location).partition("#")
    options = (each if each.startswith("graph=") else _masked(each) for each in _NEXT_OPTION.split(fragment))
    return _masked(url) + mark + "&".join(options)


def _masked(url: str) -> str:
    path, mark, parameters = url.partition("?")
    return (
        path
        + mark
        + "&".join(re.sub(r"^([^=]*=)?.*", r"\1***", each) for each in parameters.split("&") if each)
    )


def _graph(text: str) -> str:
    graph = text if ":" in text else unquote(text)
    try:
        return graph if graph == "default" else NamedNode(graph).value
    except ValueError:
        raise SettingsError(
            f"{shown(graph)!r} is not a graph's IRI. End the address with #graph=IRI."
        ) from None


def _update_url(url: str, text: str) -> str:
    try:
        update = urljoin(url, text if "/" in text else unquote(text))
    except ValueError:
        update = ""
    if not (text and is_remote(update)) or is_endpoint(update):
        raise SettingsError("#update= takes an http(s) address, or a path such as /ds/update.")
    check_location(update)
    return update
