"""The rdflib store `Flora`: oxrdflib's mapping onto Oxigraph, with every write journalled."""

import shutil
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pyoxigraph as ox
import rdflib
from oxrdflib import OxigraphStore
from oxrdflib._converter import from_ox_graph_name
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.query import Result
from rdflib.store import VALID_STORE, Store

from flora_store import FloraStore, SyncReport
from flora_store._api.location import store_path
from flora_store._api.rdflib_terms import quad_of, rdflib_term, term_of
from flora_store._api.session import Session
from flora_store._sparql import queries, updates
from flora_store._sparql.deep_stack import with_stack_for
from flora_store._sparql.sparql_text import names_dataset
from flora_store._store import writes
from flora_store._store.database import Database
from flora_store._store.directory import SYSTEM
from flora_store._store.names import GraphNode, check_writable, graph_key
from flora_store._store.opening import attach_database, open_database
from flora_store._vocabulary import PREFIXES, is_bookkeeping, is_in_union, is_own_graph
from flora_store.errors import InputError, SettingsError, StoreError

_UNION = "__UNION__"


class RdflibStore(OxigraphStore):
    """`rdflib.Dataset(store="Flora")`. Until `open` names a folder, it lives in memory.

    Each `add`, `addN`, `remove` and dataset `update` is one transaction.
    """

    def __init__(self, configuration: str | None = None, identifier: Any = None) -> None:
        self._session = Session(attach_database(ox.Store(), all_writes_through_us=True))
        super().__init__(configuration, identifier)

    @property
    def flora(self) -> FloraStore:
        """The same store, with a method for each command."""
        return FloraStore(self._session)

    def sync(self, left: Any = None, right: Any = None, *more: Any, **options: Any) -> SyncReport:
        """As `FloraStore.sync`. The graphs may be given as rdflib graphs of this store, or by their names."""
        if any(
            isinstance(getattr(graph, "identifier", graph), rdflib.BNode) for graph in (left, right, *more)
        ):
            raise SettingsError(
                "A graph needs an IRI to be aligned. Make it with dataset.graph(URIRef(...))."
            )
        return self.flora.sync(left, right, *more, **options)

    def open(self, configuration: str | Path, create: bool = False) -> int:  # type: ignore[override]
        """Open a store's folder. With `create`, it is made unless it is there.

        Raises:
            NotFoundError, StoreLockedError, StoreError.
        """
        if not self._session.is_closed and (self._db.path or len(self)):
            raise StoreError("This store is in use already. Call open before adding triples, or after close.")
        self._session = Session.open(store_path(configuration), create)
        return VALID_STORE

    def close(self, commit_pending_transaction: bool = False) -> None:
        self._session.close()

    def destroy(self, configuration: str) -> None:
        """Delete a store's folder, unless it is none or another process holds it."""
        folder = store_path(configuration)
        if self._db.path == folder:
            self.close()
        open_database(folder, create=False).close()
        shutil.rmtree(folder)

    def add(self, triple: Any, context: Any, quoted: bool = False) -> None:
        if quoted:
            raise StoreError("The Flora store holds no quoted formulas.")
        self.addN([(*triple, context)])

    def addN(self, quads: Iterable[Any]) -> None:
        given = list(quads)
        writes.change(self._db, added=[quad_of(quad[:3], _graph_name(quad[3])) for quad in given])
        for quad in given:
            Store.add(self, quad[:3], quad[3])

    def remove(self, triple: Any, context: Any = None) -> None:
        """Remove what matches. Without a graph, the graphs that flora-store maintains are passed over."""
        with self._db.writing():
            found = self._quads(triple, context)
            if context is None:
                found = (quad for quad in found if not is_own_graph(graph_key(quad.graph_name)))
            writes.change(self._db, removed=found)
        Store.remove(self, triple, context)

    def add_graph(self, graph: rdflib.Graph) -> None:
        name = _graph_name(graph)
        # rdflib calls this to hand out any graph, those of the links too.
        if isinstance(name, ox.NamedNode) and not is_own_graph(name.value):
            writes.create(self._db, name.value)

    def remove_graph(self, graph: rdflib.Graph) -> None:
        name = _graph_name(graph)
        check_writable(graph_key(name))
        with self._db.writing():
            if isinstance(name, ox.BlankNode):
                self.remove((None, None, None), graph)
                self._db.oxigraph.remove_graph(name)
            elif self._db.oxigraph.contains_named_graph(name):
                writes.clear(self._db, graph_key(name), drop=isinstance(name, ox.NamedNode))

    def triples(self, triple_pattern: Any, context: Any = None) -> Iterator[Any]:
        for quad in self._quads(triple_pattern, context):
            holders = [quad.graph_name] if context is not None else self._holders(quad)
            # In the union, a triple comes once: for the first graph that holds it.
            if holders[:1] == [quad.graph_name]:
                yield rdflib_term(quad.triple), iter([from_ox_graph_name(name, self) for name in holders])

    def __len__(self, context: Any = None) -> int:
        quads = self._quads((None, None, None), context)
        return len({quad.triple for quad in quads}) if context is None else sum(1 for _ in quads)

    def contexts(self, triple: Any = None) -> Any:
        names = (
            _visible_graphs(self._db) if triple is None else [q.graph_name for q in self._quads(triple, None)]
        )
        return (from_ox_graph_name(name, self) for name in names)

    def query(
        self,
        query: Any,
        initNs: Mapping[str, Any],
        initBindings: Mapping[str, Any],
        queryGraph: Any,
        **kwargs: Any,
    ) -> Result:
        if not isinstance(query, str) or initBindings or kwargs:
            raise NotImplementedError("rdflib evaluates this query itself")
        prefixes = self._prefixes(initNs)
        is_of_one_graph = queryGraph != _UNION and not names_dataset(query, prefixes)
        graph = term_of(queryGraph) if is_of_one_graph else None
        with queries.query_errors("query"):
            return with_stack_for(
                query,
                lambda: _result(queries.evaluate(self._db.oxigraph, query, prefixes=prefixes, over=graph)),
            )

    def update(
        self,
        update: Any,
        initNs: Mapping[str, Any],
        initBindings: Mapping[str, Any],
        queryGraph: Any,
        **kwargs: Any,
    ) -> None:
        if not isinstance(update, str) or initBindings or kwargs or queryGraph != DATASET_DEFAULT_GRAPH_ID:
            raise NotImplementedError("rdflib evaluates this update itself, through add and remove")
        updates.update(self._db, update, prefixes=self._prefixes(initNs))

    @property
    def _db(self) -> Database:
        return self._session.db

    @property
    def _inner(self) -> Any:
        return _NativeIo(self._db)

    def _prefixes(self, given: Mapping[str, Any]) -> dict[str, str]:
        return PREFIXES | {prefix: str(iri) for prefix, iri in (*self.namespaces(), *given.items())}

    def _holders(self, quad: ox.Quad) -> list[GraphNode]:
        same = self._db.oxigraph.quads_for_pattern(quad.subject, quad.predicate, quad.object)
        return [each.graph_name for each in same if is_in_union(graph_key(each.graph_name))]

    def _quads(self, pattern: Any, context: Any) -> Iterator[ox.Quad]:
        try:
            graph = None if context is None else _graph_name(context)
            subject, predicate, value = map(term_of, pattern)
            quads = self._db.oxigraph.quads_for_pattern(subject, predicate, value, graph)
        except (TypeError, InputError):
            return iter(())  # What is not valid RDF matches nothing.
        if graph is None:
            return (quad for quad in quads if is_in_union(graph_key(quad.graph_name)))
        return (quad for quad in quads if quad.graph_name != SYSTEM)


class _NativeIo:
    """What oxrdflib's own parsers and serializers (`ox-turtle` and so on) take for the handle."""

    def __init__(self, db: Database) -> None:
        self._db = db

    def load(self, *, to_graph: GraphNode, **source: Any) -> None:
        quads = ox.parse(**source, rename_blank_nodes=True)
        default = ox.DefaultGraph()
        writes.change(
            self._db,
            added=(
                ox.Quad(q.subject, q.predicate, q.object, to_graph) if q.graph_name == default else q
                for q in quads
            ),
        )

    bulk_load = load

    def dump(self, output: Any, *, from_graph: GraphNode | None, **options: Any) -> None:
        quads = self._db.oxigraph.quads_for_pattern(None, None, None, from_graph)
        visible = (quad for quad in quads if quad.graph_name != SYSTEM)
        ox.serialize(visible if from_graph is None else (quad.triple for quad in visible), output, **options)


def _graph_name(context: Any) -> GraphNode:
    name: GraphNode = ox.DefaultGraph() if context is None else term_of(context)
    return name


def _visible_graphs(db: Database) -> list[ox.NamedNode | ox.BlankNode]:
    return [graph for graph in db.oxigraph.named_graphs() if not is_bookkeeping(graph.value)]


def _result(found: queries.Result) -> Result:
    """Read the result whole: a lazy one would belong to this thread, and keep the store locked."""
    if isinstance(found, ox.QueryBoolean):
        result = Result("ASK")
        result.askAnswer = bool(found)
    elif isinstance(found, ox.QuerySolutions):
        result = Result("SELECT")
        result.vars = variables = [rdflib.Variable(variable.value) for variable in found.variables]
        result.bindings = [
            {name: rdflib_term(term) for name, term in zip(variables, row, strict=True) if term is not None}
            for row in found
        ]
    else:
        result = Result("CONSTRUCT")
        result.graph = rdflib.Graph()
        result.graph += map(rdflib_term, found)
    return result
