"""The addresses of remote sources, and the credentials that the environment holds for them."""

import base64
import os
import re
from urllib.parse import unquote, urlsplit

from pyoxigraph import NamedNode

from flora_store.errors import SettingsError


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
        url_and_graph(location)


def url_and_graph(location: str) -> tuple[str, str | None]:
    """Split `sparql+https://host/sparql#graph=IRI` into the endpoint's URL and the graph's IRI."""
    url, _, fragment = re.sub(r"^sparql\+", "", location, flags=re.IGNORECASE).partition("#")
    if not fragment:
        return url, None
    graph = fragment.removeprefix("graph=")
    graph = graph if ":" in graph else unquote(graph)
    try:
        return url, graph if graph == "default" else NamedNode(graph).value
    except ValueError:
        raise SettingsError(f"{graph!r} is not a graph's IRI. End the address with #graph=IRI.") from None


def shown(url: str) -> str:
    """Return a URL for messages, without its parameters, which may hold a key."""
    return re.split(r"[?#]", url)[0]


def credential_variables(url: str) -> list[str]:
    """Return the variables that may hold a URL's credentials, the most specific first."""
    parts = urlsplit(url)
    variable = "FLORA_AUTH_" + re.sub(r"[^A-Z0-9]", "_", (parts.hostname or "").upper())
    return [f"{variable}_{parts.port}", variable] if parts.port else [variable]


def authorization(url: str) -> str | None:
    """Return the Authorization header for a URL: from `user:password`, a token, or a whole header."""
    for variable in credential_variables(url):
        if secret := os.environ.get(variable, "").strip():
            if not re.match(r"(Bearer|Basic|Token) ", secret):
                basic = base64.b64encode(os.fsencode(secret)).decode()
                secret = f"Basic {basic}" if ":" in secret else f"Bearer {secret}"
            if not (secret.isascii() and secret.isprintable()):
                raise SettingsError(f"{variable} holds a character that a token cannot have. Correct it.")
            return secret
    return None
