"""Completes what a person is typing into a register's entities or classes."""

from flora_store._explain.search import nearest
from flora_store._literals.folding import fold
from flora_store._lookup.contents import Contents
from flora_store._lookup.registers import Registers
from flora_store._results.explanations import Term
from flora_store._store.names import stored_node
from flora_store._sync.terms.labels import Labels


def entities_like(
    registers: Registers, graph: str, text: str, classes: tuple[str, ...], page: slice
) -> list[Term]:
    labels = Labels(registers.db, graph)
    with registers.any_of(graph) as register:
        found = Contents.of(register).findable(nearest(register.snapshot, text, register.side), classes)
        iris = register.snapshot.numbering.iris(found[page])
    return [labels.term(stored_node(iri)) for iri in iris]


def classes_like(registers: Registers, graph: str, text: str) -> list[Term]:
    with registers.any_of(graph) as register:
        classes = Contents.of(register).classes
    return terms_like([Term("iri", each.iri, each.label) for each in classes], text)


def terms_like(terms: list[Term], text: str) -> list[Term]:
    """Return those whose label has the text, first those that start with it."""
    wanted = fold(text)
    found = (each for each in terms if wanted in fold(each.label) or each.value == text)
    return sorted(found, key=lambda each: not fold(each.label).startswith(wanted))
