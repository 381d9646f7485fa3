"""Digest authentication (RFC 7616). That of httpx takes only the first challenge, and lacks SHA-512-256."""

import hashlib
import re
import secrets
from collections.abc import Iterable
from typing import NamedTuple

_TOKEN = r"[\w!#$%&'*+.^`|~/-]++"
_PART = re.compile(rf'({_TOKEN})(?:\s*=\s*(?:"((?:[^"\\]|\\.)*+)"|([^\s,"]*)))?')
_HASHES = {"SHA-512": "sha512", "SHA-512-256": "sha512_256", "SHA-256": "sha256", "SHA": "sha1", "MD5": "md5"}
"""The strongest first."""


class Challenge(NamedTuple):
    scheme: str
    """In small letters, as the fields' names are."""
    fields: dict[str, str]


def challenges_in(headers: Iterable[str]) -> list[Challenge]:
    """Read the values of `WWW-Authenticate`, each of which can hold several challenges."""
    found: list[Challenge] = []
    for header in headers:
        for part in _PART.finditer(header):
            if part[2] is None and part[3] is None:
                found.append(Challenge(part[1].lower(), {}))
            elif found:
                found[-1].fields[part[1].lower()] = part[3] or re.sub(r"\\(.)", r"\1", part[2] or "")
    return found


def fault_of(challenge: Challenge) -> str | None:
    """Say why a Digest challenge cannot be answered."""
    if lacking := [name for name in ("realm", "nonce") if name not in challenge.fields]:
        return f"its challenge is malformed, and has no {lacking[0]}"
    if _HASHES.get(_algorithm(challenge)) not in hashlib.algorithms_available:
        return f"the algorithm {challenge.fields.get('algorithm', 'MD5')[:40]!r} is not supported"
    if "auth" not in re.split(r"[\s,]+", (qop := challenge.fields.get("qop", "auth")).lower()):
        return f"the quality of protection {qop[:40]!r} is not supported"
    return None


class Digest:
    """Signs requests, for the strongest of some challenges that have no fault."""

    def __init__(self, challenges: Iterable[Challenge], user: bytes, password: bytes) -> None:
        self._challenge = min(challenges, key=lambda each: list(_HASHES).index(_algorithm(each)))
        # Latin-1 keeps every byte as it is.
        self._user, self._password = user.decode("latin-1"), password.decode("latin-1")
        self._count = 0

    def header(self, method: str, target: str) -> bytes:
        """Return the value of `Authorization` for the next request."""
        asked, own_nonce = self._challenge.fields, secrets.token_hex(16)
        self._count += 1
        secret = self._hash(self._user, asked["realm"], self._password)
        if is_of_session := asked.get("algorithm", "").lower().endswith("-sess"):
            secret = self._hash(secret, asked["nonce"], own_nonce)
        counted = (f"{self._count:08x}", own_nonce, "auth") if "qop" in asked else ()
        quoted = {
            "username": self._user,
            **{name: asked[name] for name in ("realm", "nonce", "opaque") if name in asked},
            "uri": target,
            "response": self._hash(secret, asked["nonce"], *counted, self._hash(method, target)),
            **({"cnonce": own_nonce} if counted or is_of_session else {}),
        }
        fields = ['{}="{}"'.format(name, re.sub(r'["\\]', r"\\\g<0>", text)) for name, text in quoted.items()]
        fields.append(f"algorithm={asked.get('algorithm', 'MD5')}")
        if counted:
            fields += ["qop=auth", f"nc={counted[0]}"]
        return f"Digest {', '.join(fields)}".encode("latin-1")

    def _hash(self, *parts: str) -> str:
        return hashlib.new(
            _HASHES[_algorithm(self._challenge)], ":".join(parts).encode("latin-1")
        ).hexdigest()


def _algorithm(challenge: Challenge) -> str:
    return challenge.fields.get("algorithm", "MD5").upper().removesuffix("-SESS")
