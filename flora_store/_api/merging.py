"""Operations on the merged graph."""

from typing import BinaryIO

import pyoxigraph as ox

from flora_store._api.row_ids import is_table
from flora_store._api.runner import operation
from flora_store._api.session import Session
from flora_store._formats.tabular.names import column_iri
from flora_store._merged.aliases import with_representatives
from flora_store._sparql.sparql_text import check_length, check_nesting, undeclared_prefix
from flora_store._store import catalog, layers, prefixes
from flora_store._store.database import Database
from flora_store._store.names import short_name
from flora_store._vocabulary import PREFIXES, merged_graph
from flora_store.errors import NotFoundError, QueryError, SettingsError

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
def merged_query(session: Session, name: str | None, sparql: str, base: str | None = None) -> tuple[str, str]:
    """Return the merged graph's IRI, and the query as it is to be run there."""
    name = _merged(session, name)
    check_nesting(sparql)
    check_length(sparql)
    declared = _with_prefixes(session.db, catalog.get(session.db, name).graphs, sparql)
    return merged_graph(name), with_representatives(session.db.oxigraph, name, declared, base)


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


def _with_prefixes(db: Database, graphs: tuple[str, ...], sparql: str) -> str:
    """Declare the sources' own prefixes that a query uses. A table's name is the prefix of its columns."""
    while (prefix := undeclared_prefix(sparql)) is not None:
        tables = (graph for graph in graphs if short_name(graph) == prefix and is_table(db, graph))
        meant = prefixes.expansions(db, graphs, f"{prefix}:") or [column_iri(prefix, "") for _ in tables]
        if len(meant) > 1:
            raise QueryError(
                f"In the sources, {prefix}: stands for {' and for '.join(meant)}. Declare it with PREFIX."
            )
        if not meant or sparql.startswith(declaration := f"PREFIX {prefix}: <{meant[0]}> "):
            break
        sparql = declaration + sparql
    return sparql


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
