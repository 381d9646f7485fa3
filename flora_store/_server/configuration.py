"""What the operator chose when starting the service."""

import ipaddress
import re
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from flora_store._channel.refusals import NotAllowedError
from flora_store.errors import SettingsError

_BYTES = {"": 1, "k": 2**10, "m": 2**20, "g": 2**30}


@dataclass(frozen=True, kw_only=True)
class Access:
    """Who may reach the service, and to do what.

    Raises:
        SettingsError: strangers could write, or a value can't be used.
    """

    host: str
    port: int
    token: str | None = field(repr=False)
    read_only: bool
    origins: tuple[str, ...]
    host_names: tuple[str, ...]
    allow_service: bool
    allow_load: bool

    def __post_init__(self) -> None:
        if self.token is not None and not re.fullmatch("[!-~]+", self.token):
            raise SettingsError("The token must be printable ASCII with no spaces, and not empty.")
        if not (is_loopback(self.host) or self.token or self.read_only):
            raise SettingsError(
                f"On {self.host or 'every address'}, anyone who can reach this machine could change the "
                "store. Give a token in $FLORA_TOKEN or --token-file, or serve with --read-only."
            )
        for origin in self.origins:
            if origin != "*" and not re.fullmatch(r"[\w+.-]+://[^/*\s]+/?", origin):
                raise SettingsError(f"--allow-origin takes a site such as https://example.org, not {origin}.")
        for name in self.host_names:
            if not host_name(name):
                raise SettingsError(f"--allow-host takes a name such as kg.example.org, not {name}.")

    def require_writable(self) -> None:
        if self.read_only:
            raise NotAllowedError("This service is read-only (--read-only).")


@dataclass(frozen=True, kw_only=True)
class Limits:
    """What one request may cost."""

    body_bytes: int
    query_seconds: float
    query_bytes: int


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """When syncs run. Times are in seconds."""

    pause: float | None
    """How long writes must pause before a sync follows. With `None`, writes start no sync."""
    every: float | None = None
    cron: str | None = None
    full_every: float | None = None
    full_cron: str | None = None


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def host_name(authority: str) -> str:
    """Return the name in `name:port` in lower case, or nothing if that is not its form."""
    try:
        return "" if re.search(r"[/@?#\s]", authority) else (urlsplit(f"//{authority}").hostname or "")
    except ValueError:
        return ""


def byte_count(text: str, option: str) -> int:
    """Read a size such as `500k`, `64MB` or `2GiB`. Units are powers of 1024."""
    match = re.fullmatch(r"(\d{1,12}(?:\.\d+)?) ?(?:([kmg])i?)?b?", text.strip().lower())
    count = int(float(match[1]) * _BYTES[match[2] or ""]) if match else 0
    if not 0 < count < 2**62:
        raise SettingsError(f"{option} takes a size above zero, such as 500kB, 64MB or 2GB, not {text!r}.")
    return count
