"""Keeps a links graph on a remote store up to date, by sending the difference."""

import io
import re
import tempfile
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pyoxigraph import BlankNode, Quad

from flora_store._formats.link_triples import INVERSE_OF
from flora_store._formats.rdf_input import RdfInput
from flora_store._remote.client import Client
from flora_store._remote.endpoint import Endpoint, filled
from flora_store._remote.locations import check_location, is_remote, url_and_graph
from flora_store._remote.scopes import graph_scope
from flora_store._results.links import Link
from flora_store._vocabulary import LINK_PREDICATES, is_own_graph
from flora_store.errors import InputError, RemoteError, SettingsError

LINKS_PER_UPDATE = 20_000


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
    if url_and_graph(target)[1] == "default":
        raise SettingsError("Links are published to a named graph, so that they are never read back as data.")


def publish(links: Iterable[Link], target: str, graph: str) -> Published:
    """Make the remote graph hold these links and no others. `#graph=IRI` in `target` overrides `graph`.

    One request holds up to `LINKS_PER_UPDATE` changes. Raises `RemoteError`; another call finishes the work.
    """
    check_target(target)
    url, named = url_and_graph(target)
    graph = named or graph
    query_url, update_url = _service_urls(url)
    wanted = {
        _Statement(f"<{link.subject}>", f"<{LINK_PREDICATES[link.kind]}>", f"<{link.object}>", link.inverse)
        for link in links
    }
    try:
        with Client(query_url) as reader, Client(update_url) as writer:
            endpoint = Endpoint(reader)
            present, triples = _read(endpoint, graph)
            removed, added = sorted(present - wanted), sorted(wanted - present)
            for update in _updates(removed, added, graph):
                writer.request(io.BytesIO(), {"Content-Type": "application/sparql-update"}, update=update)
            expected = triples + _triples(added) - _triples(removed)
            if (added or removed) and not _has_taken(endpoint, graph, expected, wanted, triples):
                raise RemoteError(
                    f"{writer.name} accepted the update, but {graph} does not show it. Check that this is "
                    "the store's update endpoint, and that nothing else writes to that graph."
                )
    except InputError as error:
        raise RemoteError(f"The links were not published: {error}") from None
    return Published(added=len(added), removed=len(removed))


def _service_urls(url: str) -> tuple[str, str]:
    """Return the query and the update address, as Oxigraph, Fuseki and RDF4J pair them."""
    path, mark, parameters = url.partition("?")
    path = path.rstrip("/")
    if path.endswith("/statements"):
        paths = path.removesuffix("/statements"), path
    elif re.search(r"/(update|query|store)$", path) or path.count("/") == 2:
        root = path if path.count("/") == 2 else path.rpartition("/")[0]
        paths = f"{root}/query", f"{root}/update"
    else:
        return url, url
    return paths[0] + mark + parameters, paths[1] + mark + parameters


def _triples(statements: Iterable[_Statement]) -> int:
    return sum(1 + statement.inverse for statement in statements)


def _has_taken(endpoint: Endpoint, graph: str, expected: int, wanted: set[_Statement], before: int) -> bool:
    """A count tells, unless the update should leave it as it was or it comes out otherwise."""
    if expected != before and endpoint.count(graph_scope(graph)) == expected:
        return True
    return _read(endpoint, graph)[0] == wanted


def _read(endpoint: Endpoint, graph: str) -> tuple[set[_Statement], int]:
    """Return the graph's statements, and its number of triples."""
    predicates = {*LINK_PREDICATES.values(), INVERSE_OF}
    statements, inverses = set(), {}
    to_blank_nodes: list[Quad] = []
    with tempfile.TemporaryFile() as copy:
        triples = endpoint.copy(graph_scope(graph), copy)
        for quad in RdfInput(copy, name=endpoint.name).quads() if triples else ():
            if quad.predicate.value not in predicates and not is_own_graph(graph):
                raise RemoteError(
                    f"{graph} at {endpoint.name} holds other data, such as {quad}. Publish to a graph of "
                    "its own, with #graph=IRI."
                )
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


def _updates(removed: list[_Statement], added: list[_Statement], graph: str) -> Iterator[str]:
    """Yield requests that do no harm when a retry sends them twice. Removals come first."""
    changes = [("delete", statement) for statement in removed] + [
        ("insert", statement) for statement in added
    ]
    for start in range(0, len(changes), LINKS_PER_UPDATE):
        operations = []
        for action in ("delete", "insert"):
            batch = [
                statement for verb, statement in changes[start : start + LINKS_PER_UPDATE] if verb == action
            ]
            if plain := "\n".join(f"{s} {p} {o} ." for s, p, o, inverse in batch if not inverse):
                operations.append(filled(f"{action}_links.ru", graph=graph, triples=plain))
            if rows := "\n".join(f"({s} {p} {o})" for s, p, o, inverse in batch if inverse):
                operations.append(filled(f"{action}_inverse_links.ru", graph=graph, rows=rows))
        yield " ;\n".join(operations)
