"""What the published property and class links imply, upwards only. Terms are spelled as in N-Triples."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TypeVar

from flora_store._closure import closure
from flora_store._results.links import LinkKind
from flora_store._vocabulary import OWL, RDF

TYPE, SAME_AS = f"<{RDF}type>", f"<{OWL}sameAs>"
SCHEMA_KINDS: tuple[LinkKind, ...] = ("subPropertyOf", "equivalentProperty", "subClassOf", "equivalentClass")

Triple = tuple[str, str, str]
SchemaLink = tuple[str, LinkKind, str, bool]
"""Its subject, kind and object, and whether it is to the object's inverse."""
Directed = tuple[str, bool]
"""A predicate, and whether it is read backwards."""
Node = TypeVar("Node")


class Implications:
    def __init__(self, links: Iterable[SchemaLink]) -> None:
        properties: dict[Directed, set[Directed]] = defaultdict(set)
        classes: dict[str, set[str]] = defaultdict(set)
        for subject, kind, target, inverse in links:
            ends = f"<{subject}>", f"<{target}>"
            for narrow, wide in (ends, ends[::-1]) if kind.startswith("equivalent") else (ends,):
                if "Class" in kind:
                    classes[narrow].add(wide)
                else:
                    properties[narrow, False].add((wide, inverse))
                    properties[narrow, True].add((wide, not inverse))
        self.wider_properties = {
            predicate: closure([(predicate, False)], properties) - {(predicate, False)}
            for predicate, backwards in properties
            if not backwards
        }
        self.wider_classes = {each: closure([each], classes) - {each} for each in classes}
        self.narrower_properties: dict[str, set[Directed]] = defaultdict(set)
        self.narrower_classes: dict[str, set[str]] = defaultdict(set)
        for narrow, wider in self.wider_properties.items():
            for wide, backwards in wider:
                self.narrower_properties[wide].add((narrow, backwards))
        for narrow, wider_classes in self.wider_classes.items():
            for wide in wider_classes:
                self.narrower_classes[wide].add(narrow)

    def images(self, triples: Iterable[Triple], merged: Callable[[str], str]) -> Iterator[Triple]:
        """Yield what the triples of a source become, where `merged` gives each term's representative."""
        properties, classes = self.wider_properties, self.wider_classes
        for subject, predicate, value in triples:
            head, tail = merged(subject), value if value[0] == '"' else merged(value)
            if head != tail or predicate != SAME_AS:
                yield head, predicate, tail
            if predicate in properties:
                for wide, backwards in properties[predicate]:
                    if not backwards:
                        yield head, wide, tail
                    elif not tail.startswith(('"', "<<")):
                        yield tail, wide, head
            elif predicate == TYPE and value in classes:
                for wide in classes[value]:
                    yield head, TYPE, merged(wide)

    def changed_since(self, earlier: "Implications") -> tuple[set[str], set[str]]:
        """Return the predicates and the classes that now follow from others than they did."""
        return (
            _differing(self.narrower_properties, earlier.narrower_properties),
            _differing(self.narrower_classes, earlier.narrower_classes),
        )


def _differing(one: Mapping[str, set[Node]], other: Mapping[str, set[Node]]) -> set[str]:
    return {key for key in one.keys() | other.keys() if one.get(key, set()) != other.get(key, set())}
