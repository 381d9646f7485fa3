"""The parts of an IRI."""

import re
from urllib.parse import unquote


def local_name(iri: str) -> str:
    return unquote(re.split(r"[/#]" if "/" in iri else r"[:#]", iri.rstrip("/#"))[-1])


def namespace_of(iri: str) -> str:
    return iri[: max(map(iri.rfind, "/#" if "/" in iri else ":#")) + 1]
