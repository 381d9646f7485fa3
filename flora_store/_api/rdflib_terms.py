"""rdflib's terms as pyoxigraph's, and back."""

from typing import Any

import rdflib
from oxrdflib._converter import from_ox, to_ox
from pyoxigraph import Literal, NamedNode, Quad, Triple

from flora_store._store.names import GraphNode
from flora_store._vocabulary import XSD
from flora_store.errors import InputError

_STRING = NamedNode(f"{XSD}string")


def term_of(term: Any) -> Any:
    """Return a term, or a graph's name. Raises `InputError` for what rdflib allows and RDF does not."""
    try:
        return to_ox(term)
    except ValueError as error:
        raise InputError(f"{term!r} is not valid RDF: {error}. Correct it, or leave it out.") from None


def quad_of(triple: tuple[Any, Any, Any], graph: GraphNode) -> Quad:
    subject, predicate, value = map(term_of, triple)
    try:
        return Quad(subject, predicate, value, graph)
    except TypeError:
        raise InputError(
            f"{subject} {predicate} {value} is not valid RDF: a subject is an IRI or a blank node, "
            "and a predicate is an IRI."
        ) from None


def rdflib_term(term: Any) -> Any:
    """Return a term or a triple. A plain string stays plain, since rdflib tells it from an `xsd:string`."""
    if isinstance(term, Triple):
        return tuple(map(rdflib_term, term))
    if isinstance(term, Literal) and term.datatype == _STRING:
        return rdflib.Literal(term.value)
    return from_ox(term)
