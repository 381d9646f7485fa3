"""Links as RDF triples."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from pyoxigraph import BlankNode, Literal, NamedNode, Quad

from flora_store._formats.alignment import NAMESPACE, oriented
from flora_store._formats.mapping import MEANINGS, Mapping, meaning_of
from flora_store._formats.tables import number_in
from flora_store._results.links import Link
from flora_store._vocabulary import LINK_PREDICATES, OWL, RDFS, SKOS

INVERSE_OF = f"{OWL}inverseOf"
_SCORED_LINE = re.compile(
    r"^<(\S+)> (\S+) (\[ owl:inverseOf )?<(\S+)>(?: \])? \. # score ([\d.e-]+)(?:, support (\d+))?\r?$",
    re.MULTILINE,
)


def write_turtle(links: Iterable[Link]) -> Iterator[str]:
    """Write the triples of the links graph and no others. Scores go in comments."""
    yield f"@prefix owl: <{OWL}> .\n@prefix rdfs: <{RDFS}> .\n\n"
    for link in links:
        predicate = LINK_PREDICATES[link.kind].replace(OWL, "owl:").replace(RDFS, "rdfs:")
        target = f"[ owl:inverseOf <{link.object}> ]" if link.inverse else f"<{link.object}>"
        support = "" if link.support is None else f", support {link.support}"
        yield f"<{link.subject}> {predicate} {target} . # score {link.score}{support}\n"


def write_ntriples(links: Iterable[Link]) -> Iterator[str]:
    """Write the triples of the links graph and no others."""
    for number, link in enumerate(links):
        target = f"_:inverse{number}" if link.inverse else f"<{link.object}>"
        yield f"<{link.subject}> <{LINK_PREDICATES[link.kind]}> {target} .\n"
        if link.inverse:
            yield f"{target} <{INVERSE_OF}> <{link.object}> .\n"


def with_commented_scores(mappings: Iterable[Mapping], turtle: str) -> list[Mapping]:
    """Give mappings the scores that `write_turtle` put in comments."""
    figures = {
        Mapping(subject, meaning_of(predicate)[0], object_, inverse=bool(inverse)): (score, support)
        for subject, predicate, inverse, object_, score, support in _SCORED_LINE.findall(turtle)
    }

    def scored(mapping: Mapping) -> Mapping:
        score, support = figures[mapping]
        return replace(mapping, score=number_in(score), support=int(support) if support else None)

    return [scored(mapping) if mapping in figures else mapping for mapping in mappings]


def mappings_in(quads: Iterable[Quad]) -> Iterator[Mapping]:
    """Yield the links that triples state, directly or as Alignment cells. Other triples are passed over."""
    inverses, to_blank_nodes = {}, []
    cells: dict[object, dict[str, str]] = defaultdict(dict)
    for quad in quads:
        subject, predicate, target = quad.subject, quad.predicate.value, quad.object
        kind, inverse = MEANINGS.get(predicate, (None, False))
        if predicate.startswith(NAMESPACE) and isinstance(target, NamedNode | Literal):
            cells[subject][predicate.removeprefix(NAMESPACE).lstrip("#")] = target.value
        elif isinstance(subject, BlankNode):
            if predicate == INVERSE_OF and isinstance(target, NamedNode):
                inverses[subject] = target.value
        elif isinstance(subject, NamedNode):
            if isinstance(target, BlankNode) and kind in ("subPropertyOf", "equivalentProperty"):
                to_blank_nodes.append((subject.value, kind, target))
            elif isinstance(target, NamedNode) and predicate == f"{OWL}differentFrom":
                yield Mapping(subject.value, "sameAs", target.value, negated=True)
            elif isinstance(target, NamedNode) and (kind or re.fullmatch(rf"{SKOS}\w+Match", predicate)):
                yield Mapping(subject.value, kind, target.value, inverse=inverse)
    for relation, kind, node in to_blank_nodes:
        if node in inverses:
            yield Mapping(relation, kind, inverses[node], inverse=True)
    for cell in cells.values():
        if "entity1" in cell and "entity2" in cell:
            score = number_in(cell.get("measure", ""))
            yield oriented(cell["entity1"], cell.get("relation", "="), cell["entity2"], score=score)
