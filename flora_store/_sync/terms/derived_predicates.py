"""The predicates of the facts that are worked out from the stated ones. None is stored or published."""

from urllib.parse import quote, unquote

from flora_store._vocabulary import FLORA

NAME_IN_IRI = f"{FLORA}nameInIri"
UNQUALIFIED_NAME = f"{FLORA}unqualifiedName"
"""That of `sparql/extract/unqualified.rq`."""

_DERIVED = "urn:flora:derived:"
POSITION = f"{_DERIVED}position"
KEY = f"{_DERIVED}key:"
TERM_NAMES = f"{_DERIVED}exactName", f"{_DERIVED}looseName"


def path(*predicates: str) -> str:
    """From an entity to a value some steps away. A path of one step leads to what its object stands for."""
    return f"{_DERIVED}path:" + ",".join(quote(step, safe="") for each in predicates for step in steps(each))


def key(number: int) -> str:
    return f"{KEY}{number}"


def steps(predicate: str) -> list[str]:
    if not predicate.startswith(f"{_DERIVED}path:"):
        return [predicate]
    return [unquote(step) for step in predicate.removeprefix(f"{_DERIVED}path:").split(",")]


def is_derived(predicate: str) -> bool:
    return predicate in (NAME_IN_IRI, UNQUALIFIED_NAME) or predicate.startswith(_DERIVED)
