"""Operations on the merged graph."""

from functools import partial
from typing import BinaryIO

import pyoxigraph as ox

from flora_store._api.row_ids import is_table
from flora_store._api.runner import operation
from flora_store._api.session import Session
from flora_store._formats.tabular.names import column_iri
from flora_store._merged.querying import Prefixes, prepared
from flora_store._sparql.deep_stack import with_stack_for
from flora_store._store import catalog, layers, prefixes
from flora_store._store.names import short_name
from flora_store._vocabulary import PREFIXES, merged_graph
from flora_store.errors import NotFoundError, SettingsError

_SYNTAXES = {
    "nt": ox.RdfFormat.N_TRIPLES,
    "ttl": ox.RdfFormat.TURTLE,
    "nq": ox.RdfFormat.N_QUADS,
    "trig": ox.RdfFormat.TRIG,
    "rdfxml": ox.RdfFormat.RDF_XML,
    "jsonld": ox.RdfFormat.JSON_LD,
}
_ALSO_CALLED = {"rdf": "rdfxml", "xml": "rdfxml", "owl": "rdfxml", "json": "jsonld", "turtle": "ttl"}


@operation
def merged_query(session: Session, name: str | None, sparql: str) -> tuple[str, str]:
    """Return the merged graph's IRI, and the query as it is to be run there."""
    name, declared = merged_with_prefixes(session, name)
    text, _ = with_stack_for(sparql, partial(prepared, session.db.oxigraph, name, declared, sparql))
    return merged_graph(name), text


@operation
def export_merged(session: Session, name: str | None, format: str, output: BinaryIO) -> None:
    syntax, store = _SYNTAXES.get(_ALSO_CALLED.get(format, format)), session.db.oxigraph
    if syntax is None:
        raise SettingsError(
            f"The merged graph is not written as {format}. Use one of {', '.join(_SYNTAXES)}."
        )
    graph = ox.NamedNode(merged_graph(_merged(session, name)))
    if syntax in (ox.RdfFormat.N_QUADS, ox.RdfFormat.TRIG):
        ox.serialize(store.quads_for_pattern(None, None, None, graph), output, syntax, prefixes=PREFIXES)
    else:
        store.dump(output, syntax, from_graph=graph, prefixes=PREFIXES)


def merged_with_prefixes(session: Session, name: str | None) -> tuple[str, Prefixes]:
    """Return the alignment, and its sources' prefixes. A table's name is the prefix of its columns."""
    db, name = session.db, _merged(session, name)
    graphs = catalog.get(db, name).graphs
    tables = (short_name(graph) for graph in graphs if is_table(db, graph))
    return name, {each: [column_iri(each, "")] for each in tables} | prefixes.declared(db, graphs)


def _merged(session: Session, name: str | None) -> str:
    """Of several alignments, the only one with a merged graph needs no name."""
    db = session.db
    keeping = [each for each in catalog.names(db) if layers.get(db.records, "merged", each)]
    name = keeping[0] if name is None and len(keeping) == 1 else session.resolve_whole(name).name
    if name not in keeping:
        raise NotFoundError(
            f"{name} has no merged graph. Make it with `flora-store sync --merge --name {name}`."
        )
    return name
