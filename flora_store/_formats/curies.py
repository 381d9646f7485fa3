"""Prefixes for a set of IRIs, such that SSSOM's tools accept every CURIE."""

import os
import re
import string
from collections import defaultdict
from collections.abc import Iterable
from urllib.parse import quote

from flora_store._formats.mapping import PREFIXES

MAX_OWN_PREFIXES = 500

_THROUGH_LAST_NON_ASCII = re.compile(r".*[^\x00-\x7f]")
_THROUGH_FIRST_FOLDER = re.compile(r"[^:]*://[^/]*/(?:[^/]*/(?=.))?(?=.)|[^:]*:(?://)?")


def as_uri(iri: str) -> str:
    """Percent-encode what is not ASCII."""
    return iri if iri.isascii() else quote(iri, safe=string.punctuation)


class CurieMap:
    """The `sssom` package drops rows whose CURIEs are not ASCII, and is quadratic in the number of prefixes.

    So a few such IRIs each get a prefix that covers those characters, and many are percent-encoded.
    """

    def __init__(self, iris: Iterable[str]) -> None:
        distinct = set(iris)
        self._encodes = sum(not iri.isascii() for iri in distinct) > MAX_OWN_PREFIXES
        groups = defaultdict(list)
        for iri in map(self.spelling, distinct):
            groups[_group(iri)].append(iri[:-1])
        self._namespaces = {
            group: max(group, re.sub(r"[^/#:]*$", "", os.path.commonprefix(members)), key=len)  # noqa: RUF071
            for group, members in groups.items()
        }
        self.prefixes = {namespace: prefix for prefix, namespace in PREFIXES.items()}
        """The prefix of each namespace."""
        for number, namespace in enumerate(sorted({*self._namespaces.values()} - {*self.prefixes}), 1):
            self.prefixes[namespace] = f"ns{number}"

    def spelling(self, iri: str) -> str:
        """Return what an IRI's CURIE expands to."""
        return as_uri(iri) if self._encodes else iri

    def curie(self, iri: str) -> str:
        """Return the CURIE of one of the IRIs."""
        spelled = self.spelling(iri)
        namespace = self._namespaces[_group(spelled)]
        return f"{self.prefixes[namespace]}:{spelled.removeprefix(namespace)}"


def _group(iri: str) -> str:
    """Return the least that an IRI's namespace must hold."""
    start = _THROUGH_LAST_NON_ASCII.match(iri) or _THROUGH_FIRST_FOLDER.match(iri)
    return start[0] if start else iri
