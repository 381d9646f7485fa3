"""The text to show for a term."""

import re
from collections.abc import Iterable
from itertools import islice
from urllib.parse import unquote

import pyoxigraph as ox

from flora_store._results.explanations import Term
from flora_store._store.database import Database
from flora_store._store.names import graph_node
from flora_store._vocabulary import RDFS

_RDFS_LABEL = ox.NamedNode(f"{RDFS}label")
_LABEL_PREDICATE = re.compile(r"(label|name|title)s?$", re.IGNORECASE)

TRIPLES_LOOKED_AT = 200
"""A hub must not make its label dear."""


def is_label_predicate(iri: str) -> bool:
    return _LABEL_PREDICATE.search(iri) is not None


def local_name(iri: str) -> str:
    return unquote(re.split(r"[/#]" if "/" in iri else r"[:#]", iri.rstrip("/#"))[-1])


def describe(
    db: Database, graph_iri: str, nodes: Iterable[ox.NamedNode | ox.BlankNode | ox.Literal]
) -> list[Term]:
    """Label each node by what this graph says of it, or else by the last part of its IRI."""
    graph, terms = graph_node(graph_iri), []
    for node in nodes:
        if isinstance(node, ox.Literal):
            terms.append(Term("literal", node.value, node.value))
        elif isinstance(node, ox.BlankNode):
            terms.append(Term("blank", node.value, _label(db.oxigraph, graph, node) or "(blank node)"))
        else:
            terms.append(Term("iri", node.value, _label(db.oxigraph, graph, node) or local_name(node.value)))
    return terms


def _label(
    store: ox.Store, graph: ox.NamedNode | ox.DefaultGraph, node: ox.NamedNode | ox.BlankNode
) -> str | None:
    for predicate in (_RDFS_LABEL, None):
        quads = islice(store.quads_for_pattern(node, predicate, None, graph), TRIPLES_LOOKED_AT)
        labels = [
            ((quad.object.language or "en")[:2] != "en", quad.predicate.value, quad.object.value)
            for quad in quads
            if isinstance(quad.object, ox.Literal)
            and quad.object.value
            and is_label_predicate(quad.predicate.value)
        ]
        if labels:
            return min(labels)[2]
    return None
