"""Keeps a links graph on a remote store up to date, by sending the difference."""

import io
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import product
from typing import NamedTuple

from pyoxigraph import BlankNode, Quad

from flora_store._formats.link_triples import INVERSE_OF
from flora_store._formats.rdf_input import RdfInput
from flora_store._remote import claims
from flora_store._remote.client import Client, RefusedError
from flora_store._remote.endpoint import Endpoint, filled, graph_scope
from flora_store._remote.locations import Address, address_of, check_location, is_remote
from flora_store._results.links import Link
from flora_store._results.runs import LinkChange
from flora_store._vocabulary import LINK_PREDICATES
from flora_store.errors import InputError, RemoteError, SettingsError

LINKS_PER_UPDATE = 1000
"""Virtuoso refuses twice as many."""
_LINKS_PER_OPERATION = 250
"""rdflib takes a time that grows with the square of this number."""
_TOO_LARGE = (400, 413)
_UPDATE_ADVICE = "If the server takes updates at another address, end this one with #update=URL."

History = Iterable[Iterable[LinkChange]]
"""What each run changed, the latest first."""


class Published(NamedTuple):
    added: int
    removed: int


class _Statement(NamedTuple):
    """A link's terms in SPARQL's syntax."""

    s: str
    p: str
    o: str
    inverse: bool


def check_target(target: str) -> None:
    """Raise `SettingsError` unless links can be published at this address."""
    if not is_remote(target):
        raise SettingsError("--publish needs the http(s) address of a SPARQL update endpoint.")
    check_location(target)
    if address_of(target).graph == "default":
        raise SettingsError("Links are published to a named graph, so that they are never read back as data.")


def publish(links: Iterable[Link], target: str, graph: str, history: History = ()) -> Published:
    """Make the remote graph hold these links and no others. `#graph=IRI` in `target` overrides `graph`.

    A graph that we did not write is refused, unless `target` says `replace`. One request holds up to
    `LINKS_PER_UPDATE` changes. Raises `RemoteError`; another call finishes the work.
    """
    check_target(target)
    address = address_of(target)
    try:
        query_url, update_url = _service_urls(address)
        with Client(query_url) as reader, Client(update_url, _UPDATE_ADVICE) as writer:
            remote = _RemoteGraph(Endpoint(reader), writer, address.graph or graph)
            wanted = set(map(_statement, links))
            if remote.iri == graph:
                remote.read()
            else:
                remote.take(graph, wanted, history, address.replace)
            return remote.change_to(wanted)
    except InputError as error:
        raise RemoteError(f"The links were not published: {error}") from None


class _RemoteGraph:
    def __init__(self, endpoint: Endpoint, writer: Client, iri: str) -> None:
        self._endpoint, self._writer, self.iri = endpoint, writer, iri
        self._present: set[_Statement] = set()
        self._size = self._cleared = 0

    def read(self) -> None:
        self._present, self._size = _read(self._endpoint, self.iri)

    def take(self, links_graph: str, wanted: set[_Statement], history: History, replace: bool) -> None:
        """Read a graph of the user's naming, and claim it if it is empty, ours, or ours to replace."""
        is_claimed = claims.is_claimed(self._endpoint, self.iri, links_graph)
        if is_ours := claims.holds_only_links(self._endpoint, self.iri):
            self.read()
            # A claim outlives its graph, which may have been filled anew. A graph can also be ours
            # without one: a server may not take the note, and release 0.1 wrote none.
            is_ours = self._size == _triples(self._present) and (
                not self._present
                or (is_claimed and not self._present.isdisjoint(wanted))
                or self._present in _states(wanted, history)
            )
        if not (is_ours or replace):
            raise RemoteError(
                f"{self.iri} at {self._endpoint.name} holds other data than this alignment has published. "
                "Name an empty graph with #graph=IRI, or add &replace to delete all that this one holds."
            )
        if not is_claimed:
            with suppress(RefusedError):
                self._send(claims.claim(self.iri, links_graph))
        if not is_ours:
            self._cleared = self._endpoint.count(graph_scope(self.iri))
            self._send(filled("clear.ru", graph=self.iri))
            self._present, self._size = set(), 0

    def change_to(self, wanted: set[_Statement]) -> Published:
        """Send the difference, removals first, and see that it has arrived."""
        removed, added = sorted(self._present - wanted), sorted(wanted - self._present)
        changes = [("delete", each) for each in removed] + [("insert", each) for each in added]
        sent, most = 0, LINKS_PER_UPDATE
        while batch := changes[sent : sent + most]:
            try:
                self._send(_update(batch, self.iri))
                sent += len(batch)
            except RefusedError as error:
                if error.status not in _TOO_LARGE or len(batch) == 1:
                    raise
                most = len(batch) // 2
        expected = self._size + _triples(added) - _triples(removed)
        if (changes or self._cleared) and not self._has_become(wanted, expected):
            raise RemoteError(
                f"{self._writer.name} accepted the update, but {self.iri} does not show it. Check that this "
                "is the store's update endpoint, and that nothing else writes to that graph."
            )
        return Published(added=len(added), removed=len(removed) + self._cleared)

    def _has_become(self, wanted: set[_Statement], size: int) -> bool:
        """Check by counting. Read the graph where the count is wrong, or was not meant to change."""
        if size != (self._size or self._cleared) and self._endpoint.count(graph_scope(self.iri)) == size:
            return True
        return _read(self._endpoint, self.iri)[0] == wanted

    def _send(self, update: str) -> None:
        self._writer.request(io.BytesIO(), {"Content-Type": "application/sparql-update"}, update=update)


def _service_urls(address: Address) -> tuple[str, str]:
    """Return the query and the update address, as the user or else Oxigraph, Fuseki and RDF4J pair them."""
    if address.update:
        return address.url, address.update
    path, mark, parameters = address.url.partition("?")
    path, rest = path.rstrip("/"), mark + parameters
    if path.endswith("/statements"):
        return path.removesuffix("/statements") + rest, path + rest
    if path.count("/") > 2 and re.search(r"/(update|query|store)$", path):
        root = path.rpartition("/")[0]
    elif path.count("/") == 2 and _takes_queries(f"{path}/query{rest}"):
        root = path
    else:
        return address.url, address.url
    return f"{root}/query{rest}", f"{root}/update{rest}"


def _takes_queries(url: str) -> bool:
    """Given a host alone, Oxigraph has paths of its own where rdflib-endpoint has none."""
    try:
        with Client(url) as client:
            Endpoint(client).select("any_graph.rq")
    except RefusedError as error:
        return error.status != 404
    return True


def _statement(link: Link) -> _Statement:
    return _Statement(
        f"<{link.subject}>", f"<{LINK_PREDICATES[link.kind]}>", f"<{link.object}>", link.inverse
    )


def _states(latest: set[_Statement], history: History) -> Iterator[set[_Statement]]:
    """Yield the links as they are, and as they were before each run."""
    yield (state := latest)
    for run in history:
        state = set(state)
        for each in run:
            if each.change == "added":
                state.discard(_statement(each.link))
            elif each.change == "removed":
                state.add(_statement(each.link))
        yield state


def _triples(statements: Iterable[_Statement]) -> int:
    return sum(1 + statement.inverse for statement in statements)


def _read(endpoint: Endpoint, graph: str) -> tuple[set[_Statement], int]:
    """Return the graph's statements, and its number of triples."""
    statements, inverses = set(), {}
    to_blank_nodes: list[Quad] = []
    with tempfile.TemporaryFile() as copy:
        triples = endpoint.copy(graph_scope(graph), copy)
        for quad in RdfInput(copy, name=endpoint.name).quads() if triples else ():
            if isinstance(quad.subject, BlankNode):
                if quad.predicate.value == INVERSE_OF:
                    inverses[quad.subject] = str(quad.object)
            elif isinstance(quad.object, BlankNode):
                to_blank_nodes.append(quad)
            else:
                statements.add(_Statement(str(quad.subject), str(quad.predicate), str(quad.object), False))
    for quad in to_blank_nodes:
        if isinstance(quad.object, BlankNode) and quad.object in inverses:
            statements.add(_Statement(str(quad.subject), str(quad.predicate), inverses[quad.object], True))
    return statements, triples


def _update(changes: list[tuple[str, _Statement]], graph: str) -> str:
    """Return a request that does no harm when a retry sends it twice."""
    operations = []
    for start, action in product(range(0, len(changes), _LINKS_PER_OPERATION), ("delete", "insert")):
        batch = [
            statement for verb, statement in changes[start : start + _LINKS_PER_OPERATION] if verb == action
        ]
        if plain := "\n".join(f"{s} {p} {o} ." for s, p, o, inverse in batch if not inverse):
            operations.append(filled(f"{action}_links.ru", graph=graph, triples=plain))
        if rows := "\n".join(f"({s} {p} {o})" for s, p, o, inverse in batch if inverse):
            operations.append(filled(f"{action}_inverse_links.ru", graph=graph, rows=rows))
    return " ;\n".join(operations)
