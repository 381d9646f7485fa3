"""The credentials that the environment holds for a host."""

import base64
import os
import re
from typing import NamedTuple
from urllib.parse import urlsplit

from flora_store.errors import SettingsError

_LABEL = r"[a-z0-9]++(?:-++[a-z0-9]++)*+"
# A name's last label is no number, so that it cannot be taken for a port.
_PLAIN_HOST = re.compile(rf"(?:{_LABEL}\.)*(?![0-9]+$){_LABEL}|[0-9]+(?:\.[0-9]+){{3}}")


class Credentials(NamedTuple):
    header: str
    """The value of `Authorization`."""
    login: tuple[bytes, bytes] | None = None
    """The user and the password, for a server that asks for Digest authentication."""


def credential_variables(url: str) -> list[str]:
    """Return the variables that may hold a URL's credentials, the most specific first.

    No two hosts share one: a dot is `_` and a hyphen `__`, and a host with other signs is spelled in hex.
    """
    parts = urlsplit(url)
    host = parts.hostname or ""
    if _PLAIN_HOST.fullmatch(host):
        spelled = host.replace(".", "_").replace("-", "__")
    else:
        spelled = "_" + os.fsencode(host).hex()
    variable = f"FLORA_AUTH_{spelled.upper()}"
    return [f"{variable}_{parts.port}", variable] if parts.port else [variable]


def credentials_for(url: str) -> Credentials | None:
    """Read `user:password`, a token, or a whole header. Raises `SettingsError`."""
    for variable in credential_variables(url):
        if not (secret := os.environ.get(variable, "").strip()):
            continue
        is_header = re.match(r"(Bearer|Basic|Token) ", secret)
        if ":" in secret and not is_header:
            user, _, password = (login := os.fsencode(secret)).partition(b":")
            return Credentials(f"Basic {base64.b64encode(login).decode()}", (user, password))
        if not (secret.isascii() and secret.isprintable()):
            raise SettingsError(f"{variable} holds a character that a token cannot have. Correct it.")
        return Credentials(secret if is_header else f"Bearer {secret}")
    return None
