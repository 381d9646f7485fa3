"""The prefixes that each graph's own files declare."""

from collections.abc import Iterable, Mapping

from flora_store._store.database import Database
from flora_store._store.transaction import Transaction
from flora_store._vocabulary import PREFIXES

_MOST_PREFIXES = 1000


def remember(transaction: Transaction, graph: str, declared: Mapping[str, str]) -> None:
    """Add to a graph's prefixes. A later declaration replaces an earlier one."""
    known = transaction.get(f"prefixes:{graph}") or {}
    if (both := dict(list((known | dict(declared)).items())[-_MOST_PREFIXES:])) != known:
        transaction.put(f"prefixes:{graph}", both)


def forget(transaction: Transaction, graph: str) -> None:
    if transaction.get(f"prefixes:{graph}"):
        transaction.put(f"prefixes:{graph}", None)


def declared(db: Database, graphs: Iterable[str]) -> dict[str, list[str]]:
    """Return what each prefix stands for in these graphs."""
    found: dict[str, dict[str, None]] = {}
    for graph in graphs:
        for prefix, iri in db.records.get(f"prefixes:{graph}", {}).items():
            found.setdefault(prefix, {})[iri] = None
    return {prefix: list(iris) for prefix, iris in found.items()}


def expansions(db: Database, graphs: Iterable[str], name: str) -> list[str]:
    """Return what a prefixed name can stand for: by these graphs' prefixes, then by the usual ones."""
    prefix, colon, local = name.partition(":")
    meant = [*declared(db, graphs).get(prefix, ()), PREFIXES.get(prefix)] if colon else []
    return list(dict.fromkeys(each + local for each in meant if each is not None))
