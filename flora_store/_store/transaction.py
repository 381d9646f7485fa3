"""Quads, SPARQL operations and records that are written together or not at all."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain
from string import Template
from typing import Any

import pyoxigraph as ox

from flora_store._queries import query_text
from flora_store._store.database import Database
from flora_store._store.directory import VERSION_QUADS, version_of
from flora_store._store.records import next_revision, record_quad

# From here on, inserting quads directly beats writing and parsing them as SPARQL.
_MANY_QUADS = 1000
_MANY_BYTES = 100_000


def statement(name: str, **parts: object) -> str:
    """Return a file of `sparql/store/` with its `$placeholders` filled in."""
    return Template(query_text(f"store/{name}")).substitute(parts)


def in_graph(graph: object, triples: str) -> str:
    """Return a SPARQL block that puts triples or patterns in a graph."""
    return f"{triples} ." if isinstance(graph, ox.DefaultGraph) else f"GRAPH {graph} {{ {triples} }}"


class Transaction:
    """Collects writes until `commit`. The caller holds the write lock from the first call to the last."""

    def __init__(self, db: Database) -> None:
        self.db = db
        self.added: list[ox.Quad] = []
        self.removed: list[ox.Quad] = []
        """Removals come after `operations` and before additions. Blank nodes keep their labels."""
        self.operations: list[str] = []
        self.functions: dict[ox.NamedNode, Callable[..., Any]] = {}
        self.format_version = 1
        """The least in which what is written means what it should."""
        self._records: dict[str, Any] = {}
        self._has_invalid_terms = False

    def get(self, key: str, default: Any = None) -> Any:
        """Return a record as it will be after the commit."""
        value = self._records[key] if key in self._records else self.db.records.get(key)
        return default if value is None else value

    def put(self, key: str, value: Any) -> None:
        """Set a record. `None` deletes it."""
        self._records[key] = value

    def function(self, implementation: Callable[..., Any]) -> ox.NamedNode:
        """Return the IRI by which this transaction's operations can call a Python function."""
        name = ox.NamedNode(f"urn:flora:function:{id(self):x}:{len(self.functions)}")
        self.functions[name] = implementation
        return name

    def data_operations(self, removed: Iterable[ox.Quad], added: Iterable[ox.Quad]) -> list[str]:
        return [*self._data("DELETE", removed), *self._data("INSERT", added)]

    def commit(self, prefixes: dict[str, str] | None = None, base: str | None = None) -> None:
        """Write everything. `prefixes` and `base` are those of `operations`."""
        records = self.db.records
        old = {key: records.revisions(key) for key in self._records}
        new = {key: next_revision(old[key], value) for key, value in self._records.items()}
        stale = [record_quad(key, text) for key, texts in old.items() for text in texts]
        fresh = [record_quad(key, text) for key, text in new.items() if self._records[key] is not None]
        if (version := version_of(self.db.oxigraph)) < self.format_version:
            stale += VERSION_QUADS[:version]
            fresh.append(VERSION_QUADS[self.format_version - 1])
        try:
            is_large = len(self.added) >= _MANY_QUADS or sum(map(len, new.values())) >= _MANY_BYTES
            if self.operations or self.removed or not is_large:
                data = self.data_operations(chain(self.removed, stale), chain(self.added, fresh))
                self._update([*self.operations, *data], prefixes, base)
                records.written({key: [] if self._records[key] is None else [new[key]] for key in new})
                return
            # Only an update can delete. The new revisions outrank the old, which can go afterwards.
            nulls = [record_quad(key, text) for key, text in new.items() if self._records[key] is None]
            self.db.oxigraph.extend(chain(self.added, fresh, nulls))
            with suppress(OSError):
                self._update(self.data_operations(stale + nulls, ()))
            records.forget()
        except SyntaxError:
            if self._has_invalid_terms or self.operations:
                raise
            # Another program may have loaded IRIs that SPARQL cannot spell either.
            self._has_invalid_terms = True
            self.commit()
        except BaseException:
            records.forget()  # An interrupt can arrive after the write.
            raise

    def _update(
        self, operations: list[str], prefixes: dict[str, str] | None = None, base: str | None = None
    ) -> None:
        text = "\n;\n".join(operations)
        self.db.oxigraph.update(text, prefixes=prefixes, base_iri=base, custom_functions=self.functions)

    def _data(self, verb: str, quads: Iterable[ox.Quad]) -> Iterator[str]:
        """SPARQL cannot name a stored blank node, so a function hands such quads over."""
        plain: dict[object, list[str]] = {}
        blank: dict[object, list[ox.Quad]] = {}
        for quad in quads:
            text, graph = str(quad.triple), quad.graph_name
            if "_:" in text or isinstance(graph, ox.BlankNode) or self._has_invalid_terms:
                blank.setdefault(graph, []).append(quad)
            else:
                plain.setdefault(graph, []).append(text)
        if plain:
            blocks = "\n".join(in_graph(graph, " .\n".join(texts)) for graph, texts in plain.items())
            yield statement("write_data.ru", verb=verb, quads=blocks)
        for held in blank.values():
            in_default = isinstance(held[0].graph_name, ox.DefaultGraph)
            yield statement(
                "write_terms.ru",
                verb=verb,
                template=in_graph(ox.DefaultGraph() if in_default else "?g", "?s ?p ?o"),
                rows=" ".join(map(str, range(len(held)))),
                term=self.function(_term_lookup(held)),
            )


def _term_lookup(quads: list[ox.Quad]) -> Callable[[ox.Literal, ox.Literal], object]:
    def term(row: ox.Literal, place: ox.Literal) -> object:
        found = quads[int(row.value)][int(place.value)]
        return None if isinstance(found, ox.DefaultGraph) else found

    return term
