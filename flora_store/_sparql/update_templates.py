"""The quads of a DELETE or INSERT template, as SPARQL and as the quads that a solution makes of them."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import pyoxigraph as ox

from flora_store._sparql.update_parsing import VARIABLE
from flora_store._store.transaction import in_graph

_UNBOUND = ox.NamedNode(f"{VARIABLE}unbound")
# Unique, so that no variable of the user's can have such a name.
_OWN = f"?flora{VARIABLE.split(':')[3]}"


def variable_of(term: object) -> str | None:
    """Return the variable that a template's term stands for, with its question mark."""
    if isinstance(term, ox.NamedNode) and term.value.startswith(VARIABLE):
        return "?" + bytes.fromhex(term.value.removeprefix(VARIABLE)).decode()
    return None


class Template:
    """Gives blank nodes and variable graphs variables of their own, which `bindings` sets."""

    def __init__(self, quads: list[ox.Quad]) -> None:
        self._quads = quads
        self._terms: dict[object, str] = {}
        self._graphs: dict[object, str] = {}
        self.text(quads)

    def text(self, quads: list[ox.Quad]) -> str:
        return "\n".join(in_graph(self._graph(quad.graph_name), self._triple(quad.triple)) for quad in quads)

    def bindings(self, writable: ox.NamedNode, watch: ox.NamedNode) -> str:
        """Return the clauses by which `writable` vets each graph, and `watch` sees each solution."""
        lines = [
            f"BIND(BNODE() AS {name})" for term, name in self._terms.items() if isinstance(term, ox.BlankNode)
        ]
        lines += [f"BIND({writable}({variable_of(term)}) AS {name})" for term, name in self._graphs.items()]
        values = ", ".join(
            f"COALESCE({name}, {_UNBOUND})" for name in (*self._terms.values(), *self._graphs.values())
        )
        return "\n".join([*lines, f"BIND({watch}({values}) AS {_OWN})"])

    def instances(self, values: Sequence[Any]) -> list[ox.Quad]:
        """Return the quads of one solution, given as `watch` gets it."""
        bound = [None if value == _UNBOUND else value for value in values]
        terms = dict(zip(self._terms, bound, strict=False))
        graphs = dict(zip(self._graphs, bound[len(terms) :], strict=True))

        def filled(term: Any) -> Any:
            return ox.Triple(*map(filled, term)) if isinstance(term, ox.Triple) else terms.get(term, term)

        quads = []
        for quad in self._quads:
            graph = graphs.get(quad.graph_name, quad.graph_name)
            # SPARQL leaves out a quad with an unbound variable, or a term in the wrong place.
            with suppress(TypeError):
                if graph is not None:
                    quads.append(
                        ox.Quad(filled(quad.subject), filled(quad.predicate), filled(quad.object), graph)
                    )
        return quads

    def _graph(self, term: object) -> object:
        return self._graphs.setdefault(term, f"{_OWN}graph{len(self._graphs)}") if variable_of(term) else term

    def _triple(self, triple: ox.Triple) -> str:
        return " ".join(map(self._term, (triple.subject, triple.predicate, triple.object)))

    def _term(self, term: object) -> str:
        if isinstance(term, ox.Triple):
            return f"<<( {self._triple(term)} )>>"
        if isinstance(term, ox.BlankNode):
            return self._terms.setdefault(term, f"{_OWN}blank{len(self._terms)}")
        if name := variable_of(term):
            return self._terms.setdefault(term, name)
        return str(term)
