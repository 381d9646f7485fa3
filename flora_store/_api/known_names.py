"""Finds the predicates and classes that a user names in `--key`, `--ignore`, `--role` and `--only-class`."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from functools import cache, partial
from typing import Any

import pyoxigraph as ox

from flora_store._formats.tabular.names import COLUMN_PREFIX, own_name, table_within
from flora_store._queries import query_text
from flora_store._settings import Settings
from flora_store._store import prefixes
from flora_store._store.database import Database
from flora_store._store.names import graph_node, short_name
from flora_store._store.selecting import select
from flora_store._sync.terms.terms import local_name
from flora_store.errors import SettingsError

_NEAREST = 5
_EQUALS = re.compile(r"=(?![^<]*>)")


def with_iris(db: Database, graphs: Sequence[str], settings: Settings, given: Iterable[str]) -> Settings:
    """Put IRIs in place of the names in those settings that were just given. A key becomes `<P>=<Q>`.

    Raises:
        SettingsError: no graph has a name, or one graph has it twice.
    """
    predicates, classes = (_Names(db, graphs, kind) for kind in ("predicates", "classes"))
    found: dict[str, Callable[[], Iterable[str]]] = {
        "key": lambda: map(predicates.key, settings.key),
        "ignore": lambda: (iri for text in settings.ignore for iri in predicates.find("--ignore", text)),
        "role": lambda: (
            f"{iri}={role}"
            for iri, role in dict(each for text in settings.role for each in predicates.roles(text)).items()
        ),
        "only_class": lambda: (
            iri for text in settings.only_class for iri in classes.find("--only-class", text)
        ),
    }
    changes: dict[str, Any] = {name: tuple(sorted(set(found[name]()))) for name in given if name in found}
    return replace(settings, **changes)


def classes_called(db: Database, graphs: Sequence[str], flag: str, text: str) -> list[str]:
    """Return the class or database table that a text names in each graph. Raises `SettingsError`."""
    return _Names(db, graphs, "classes").find(flag, text)


class _Names:
    def __init__(self, db: Database, graphs: Sequence[str], kind: str) -> None:
        self._db, self._graphs, self._kind = db, graphs, kind
        self._listed = cache(self._list)

    def key(self, text: str) -> str:
        """In `P=Q`, P is first looked for in the first graph, and Q in the second."""
        names = [text] if self._matches(text, self._graphs) else _EQUALS.split(text)
        homes = self._graphs if len(names) == len(self._graphs) > 1 else [None] * len(names)
        at_home = [
            self._matches(name, [home]) if home else [] for name, home in zip(names, homes, strict=True)
        ]
        found = at_home if all(at_home) else [self.find("--key", name) for name in names]
        iris = sorted({iri for each in found for iri in each})
        holding = [graph for graph in self._graphs if self._listed(graph) & set(iris)]
        if len(holding) < min(len(self._graphs), 2):
            others = [graph for graph in self._graphs if graph not in holding]
            raise SettingsError(
                f"--key {text}: only {short_name(holding[0])} has it. Name the other graph's too, as in "
                f"--key {names[0]}=OTHER.{self._nearest(names[0], others)}"
            )
        return "=".join(f"<{iri}>" for iri in iris)

    def roles(self, text: str) -> list[tuple[str, str]]:
        from flora_store._roles.catalogue import ROLES

        name, _, role = text.rpartition("=")
        role = role.strip().lower().replace("_", "-").replace(" ", "-")
        if not name or role not in ROLES:
            raise SettingsError(f"--role {text}: give COLUMN=ROLE, where ROLE is one of {', '.join(ROLES)}.")
        return [(iri, role) for iri in self.find("--role", name)]

    def find(self, flag: str, text: str) -> list[str]:
        if found := self._matches(text, self._graphs, in_every_table=flag != "--key"):
            return found
        what = "predicate or column" if self._kind == "predicates" else "class"
        raise SettingsError(f"{flag} {text}: no graph has such a {what}.{self._nearest(text, self._graphs)}")

    def _matches(self, text: str, graphs: Sequence[str], *, in_every_table: bool = False) -> list[str]:
        text = text.strip().removeprefix("<").removesuffix(">")
        return sorted({iri for graph in graphs for iri in self._matches_in(graph, text, in_every_table)})

    def _matches_in(self, graph: str, text: str, in_every_table: bool) -> list[str]:
        prefix, _, rest = text.partition(":")
        # Where two sources declare one prefix, each graph goes by its own.
        expansions = prefixes.expansions(self._db, [graph, *self._graphs], text)
        name = rest if prefix == short_name(graph) else text
        tests: tuple[Callable[[str], bool], ...] = (
            *(partial(_is_spelled, each) for each in (text, *expansions)),
            lambda iri: (
                bool(table_within(iri)) and name in (own_name(iri), own_name(iri).replace(".", ":", 1))
            ),
            lambda iri: local_name(iri) == name,
            lambda iri: local_name(iri).casefold() == name.casefold(),
        )
        found = next(filter(None, (sorted(filter(test, self._listed(graph))) for test in tests)), [])
        if len(found) > 1 and all(map(table_within, found)):
            if not in_every_table:
                raise SettingsError(
                    f"{text} could be {' or '.join(map(own_name, found))}. Name its table too."
                )
        elif len(found) > 1:
            raise SettingsError(f"{text} could be {' or '.join(f'<{iri}>' for iri in found)}. Give the IRI.")
        return found

    def _nearest(self, text: str, graphs: Sequence[str]) -> str:
        by_name: dict[str, list[str]] = {}
        for iri in sorted({iri for graph in graphs for iri in self._listed(graph)}):
            by_name.setdefault(local_name(iri).casefold(), []).append(iri)
        wanted = local_name(text.strip("<>")).casefold()
        names = get_close_matches(wanted, by_name, _NEAREST, 0.5) or get_close_matches(
            wanted, by_name, _NEAREST, 0
        )
        shown = (
            own_name(iri) if iri.startswith(COLUMN_PREFIX) else f"<{iri}>"
            for name in names
            for iri in by_name[name]
        )
        return f" The nearest: {', '.join(dict.fromkeys(shown))}." if names else ""

    def _list(self, graph: str) -> set[str]:
        query = query_text(f"commands/{self._kind}.rq")
        rows = list(select(self._db.oxigraph, query, default_graph=graph_node(graph)))
        return {row["term"].value for row in rows if isinstance(row["term"], ox.NamedNode)}


def _is_spelled(text: str, iri: str) -> bool:
    return iri in (text, text.replace("http:", "https:", 1))
