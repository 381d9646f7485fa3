"""What to call a term: its name, or else its class and its most telling value."""

import re
from collections.abc import Iterable, Iterator
from enum import IntEnum
from functools import cache, lru_cache
from itertools import islice
from weakref import WeakKeyDictionary

import pyoxigraph as ox

from flora_store._formats.tabular.names import own_id, table_within
from flora_store._results.explanations import Term
from flora_store._store import catalog
from flora_store._store.database import Database
from flora_store._store.names import graph_node
from flora_store._sync.terms.iri_names import name_in
from flora_store._sync.terms.terms import local_name
from flora_store._vocabulary import OF_ANYTHING, OWL, RDF, RDFS, SKOS

Node = ox.NamedNode | ox.BlankNode

_TYPE = ox.NamedNode(f"{RDF}type")
_LABELS = ox.NamedNode(f"{RDFS}label"), ox.NamedNode(f"{SKOS}prefLabel")
_OF_PEOPLE = ("http://xmlns.com/foaf/", "http://www.w3.org/2006/vcard/")
"""In these vocabularies, a title is `Dr` or `Manager`."""

_WORD = re.compile(r"[A-Z]+(?![a-z])\d*|[A-Z]?[a-z]+\d*")
_NAMING = re.compile(r"(.*?)(label|name|title)s?")
_PLAIN = {
    "",
    "pref",
    "preferred",
    "full",
    "display",
    "official",
    "common",
    "main",
    "primary",
    "legal",
    "short",
}
_GIVEN, _FAMILY = {"given", "first", "fore", "f"}, {"family", "last", "sur", "l"}
_NOT_NAMING = re.compile(
    r".*(job|honorific|courtesy|position|post|role|professional|academic|file|host|hidden)"
)

TRIPLES_LOOKED_AT = 200
"""Labelling an entity with a million facts must not read them all."""

_NEIGHBOURS_LOOKED_AT, _VALUES_COUNTED = 6, 12
_REFERENCES_SHOWN, _STEPS_TO_A_NAME = 4, 2
_FEW, _MANY = 3, 20
_LONGEST_VALUE, _LONGEST_ID = 60, 16


class Naming(IntEnum):
    """How well a predicate names its subject, best first."""

    LABEL = 0
    NAME = 1
    GIVEN_NAME = 2
    FAMILY_NAME = 3
    TITLE = 4
    QUALIFIED = 5
    """Such as `product_name`, but also `city_name`."""
    NONE = 6


WHOLE_NAMES = Naming.LABEL, Naming.NAME, Naming.TITLE
_OF_ROLES = {"given-name": Naming.GIVEN_NAME, "family-name": Naming.FAMILY_NAME} | dict.fromkeys(
    ("name", "person-name", "organisation-name", "description"), Naming.NAME
)
_NAMED_BY_ROLE = WeakKeyDictionary[Database, tuple[int, dict[str, dict[str, Naming]]]]()


@lru_cache(maxsize=4096)
def naming_of(predicate: str) -> Naming:
    if any(predicate == each.value for each in _LABELS):
        return Naming.LABEL
    words = [word.lower() for word in _WORD.findall(local_name(predicate))]
    found = _NAMING.fullmatch("".join(word for word in words if word != "has" and not word[-1].isdigit()))
    if not found or _NOT_NAMING.fullmatch(found[1]):
        return Naming.NONE
    qualifier, noun = found.groups()
    if noun == "title" and qualifier in _PLAIN:
        return Naming.NONE if predicate.startswith(_OF_PEOPLE) else Naming.TITLE
    if noun == "name" and qualifier in _GIVEN | _FAMILY:
        return Naming.GIVEN_NAME if qualifier in _GIVEN else Naming.FAMILY_NAME
    return Naming.NAME if qualifier in _PLAIN else Naming.QUALIFIED


def _naming_by_role(db: Database, graph_iri: str) -> dict[str, Naming]:
    """Return the columns that a sync took for a row's name, whatever their headings."""
    generation, by_graph = _NAMED_BY_ROLE.get(db, (-1, {}))
    if generation != db.generation:
        generation, by_graph = db.generation, {}
        for part in (part for record in catalog.list(db) for part in catalog.parts(db, record)):
            for graph, roles in zip(part.graphs, part.state.get("roles", ()), strict=False):
                by_graph.setdefault(graph, {}).update(
                    (each["iri"], _OF_ROLES[each["role"]])
                    for each in roles
                    if each["identifies"]
                    and each["role"] in _OF_ROLES
                    and (each["given"] or naming_of(each["iri"]) >= Naming.QUALIFIED)
                )
        _NAMED_BY_ROLE[db] = generation, by_graph
    return by_graph.get(graph_iri, {})


def describe(db: Database, graph_iri: str, nodes: Iterable[Node | ox.Literal]) -> list[Term]:
    """Label each node by what this graph says of it."""
    labels = Labels(db, graph_iri)
    return [labels.term(node) for node in nodes]


class Labels:
    """Every answer is a bounded number of look-ups in one graph."""

    def __init__(self, db: Database, graph_iri: str) -> None:
        self._store, self._graph = db.oxigraph, graph_node(graph_iri)
        self._by_role = _naming_by_role(db, graph_iri)
        self._class_name = cache(self.name)
        self._called: dict[tuple[ox.NamedNode, int], str] = {}
        self._holders: dict[tuple[ox.NamedNode, ox.Literal], int] = {}

    def term(self, node: Node | ox.Literal, *, nearby: bool = True) -> Term:
        """`nearby` may borrow a name from neighbours, which is slower."""
        if isinstance(node, ox.Literal):
            return Term("literal", node.value, node.value)
        if isinstance(node, ox.BlankNode):
            return Term("blank", node.value, self.name(node) or self._sketch(node, nearby) or "(blank node)")
        label = self.name(node) or (self._is_opaque(node) and self._sketch(node, nearby))
        return Term("iri", node.value, label or local_name(node.value))

    def classes(self, node: Node) -> list[Term]:
        found = (quad.object for quad in self._quads(node, _TYPE, None))
        named = [each for each in found if isinstance(each, ox.NamedNode) and each.value not in OF_ANYTHING]
        terms = (Term("iri", each.value, self._class_name(each) or local_name(each.value)) for each in named)
        return sorted(terms, key=lambda term: (term.label, term.value))

    def name(self, node: Node) -> str | None:
        """Return the name that the graph gives a node, in English where there is a choice."""
        values = [value for predicate in _LABELS for value in self._values(node, predicate)] or self._values(
            node
        )
        names: dict[Naming, str] = {}
        for predicate, value in sorted(values, key=_preference):
            naming = self._by_role.get(predicate.value) or naming_of(predicate.value)
            if naming < Naming.QUALIFIED:
                names.setdefault(naming, value.value)
        if names:
            is_in_parts = min(names) == Naming.GIVEN_NAME and Naming.FAMILY_NAME in names
            return names[min(names)] + (f" {names[Naming.FAMILY_NAME]}" if is_in_parts else "")
        qualified = [fact for fact in values if naming_of(fact[0].value) == Naming.QUALIFIED]
        telling = self._most_telling(qualified)
        return telling[1].value if telling and self._held(*telling) <= _FEW else None

    def names(self, node: ox.NamedNode) -> set[str]:
        """Return all that a node may be asked for by."""
        stated = (
            value.value
            for each, value in self._values(node)
            if (self._by_role.get(each.value) or naming_of(each.value)) in WHOLE_NAMES
        )
        is_readable = not self._is_opaque(node)
        return {self.term(node).label, *stated, *[local_name(node.value)] * is_readable}

    def holders_of(self, text: str) -> list[str]:
        """Return the IRIs that have just this text as a value, plain or in English."""
        text = text.encode(errors="replace").decode()
        values = ox.Literal(text), ox.Literal(text, language="en")
        quads = (quad for value in values for quad in self._quads(None, None, value))
        return [quad.subject.value for quad in quads if isinstance(quad.subject, ox.NamedNode)]

    def portrait(self, node: ox.NamedNode) -> str:
        """Return its label, its class, and a value that may tell it from its namesakes."""
        label = self.term(node).label
        other = self._most_telling([fact for fact in self._values(node) if fact[1].value not in label])
        details = [each.label for each in self.classes(node)[:2] if each.label not in label]
        details += [f"{self.term(other[0]).label} {_shortened(other[1].value)}"] if other else []
        return _shortened(label) + (f" ({', '.join(details)})" if details else "")

    def _is_opaque(self, node: ox.NamedNode) -> bool:
        """Its IRI tells a reader nothing. That of a class or a relation is its usual name all the same."""
        return name_in(node.value) is None and not any(
            self._quads(None, predicate, target, 1) for predicate, target in ((_TYPE, node), (node, None))
        )

    def _sketch(self, node: Node, nearby: bool) -> str | None:
        classes = self.classes(node)
        if classes and classes[0].value.startswith((RDF, RDFS, OWL)) and isinstance(node, ox.NamedNode):
            return None
        own = self._most_telling(self._values(node))
        is_telling = own and self._held(*own) <= _FEW and any(map(str.isalpha, own[1].value))
        text = own[1].value if own else None
        if classes and (referred := self._referred_to(node, _STEPS_TO_A_NAME)):
            parts = [*referred, text] if text and is_telling else referred
            return f"{classes[0].label}: {', '.join(map(_shortened, parts))}"
        if nearby and classes and not is_telling:
            text = self._borrowed(node) or text
        if text is None and isinstance(node, ox.NamedNode) and classes:
            text = _shortened(local_name(node.value), _LONGEST_ID)
        heading = classes[0].label if classes else own and local_name(own[0].value)
        return ": ".join(filter(None, (heading, text and _shortened(text)))) or None

    def _referred_to(self, row: Node, steps: int) -> list[str]:
        """Return what to call the rows that a database's row refers to. A nameless one stands for its own."""
        if not (steps and table_within(row.value)):
            return []
        references = sorted(
            (quad.predicate.value, quad.object.value)
            for quad in self._quads(row, None, None)
            if isinstance(quad.object, ox.NamedNode) and table_within(quad.object.value)
        )
        found = []
        for other in (ox.NamedNode(iri) for _, iri in references[:_REFERENCES_SHOWN]):
            if (other, steps) not in self._called:
                name = self.name(other)
                further = [name] if name else self._referred_to(other, steps - 1)
                own = None if name else self._most_telling(self._values(other))
                self._called[other, steps] = " / ".join([*further, *([own[1].value] if own else [])])
            found.append(self._called[other, steps] or own_id(other.value))
        return found

    def _borrowed(self, node: Node) -> str | None:
        """Return the name of something next to a node, or two steps away, that few others are next to."""
        near = list(self._neighbours(node))
        if name := next(filter(None, map(self.name, near)), None):
            return name
        further = (far for each in near for far in self._neighbours(each) if far != node)
        far = list(islice(further, 2 * _NEIGHBOURS_LOOKED_AT))
        if name := next(filter(None, map(self.name, far)), None):
            return name
        telling = self._most_telling([value for each in near + far for value in self._values(each)])
        return telling[1].value if telling else None

    def _neighbours(self, node: Node) -> Iterator[Node]:
        steps = [
            (incoming, quad.predicate.value, str(other), quad.predicate, other)
            for incoming, (start, end) in enumerate(((node, None), (None, node)))
            for quad in self._quads(start, None, end, _MANY)
            if quad.predicate != _TYPE
            and isinstance(other := quad.subject if incoming else quad.object, Node)
        ]
        for incoming, _, _, predicate, other in sorted(steps, key=lambda step: step[:3])[
            :_NEIGHBOURS_LOOKED_AT
        ]:
            subject, target = (other, None) if incoming else (None, other)
            if len(self._quads(subject, predicate, target, _FEW + 1)) <= _FEW:
                yield other

    def _most_telling(
        self, values: list[tuple[ox.NamedNode, ox.Literal]]
    ) -> tuple[ox.NamedNode, ox.Literal] | None:
        """Prefer what few others have, words to figures, and what fits a line."""

        def readability(fact: tuple[ox.NamedNode, ox.Literal]) -> tuple[object, ...]:
            text = fact[1].value
            letters = sum(map(str.isalpha, text))
            is_words = 2 * letters > len(text) and "://" not in text
            return not is_words, len(text) > _LONGEST_VALUE, -min(letters, _LONGEST_VALUE), *_preference(fact)

        readable = sorted(values, key=readability)[:_VALUES_COUNTED]
        return min(readable, key=lambda fact: max(self._held(*fact), _FEW), default=None)

    def _held(self, predicate: ox.NamedNode, value: ox.Literal) -> int:
        if (predicate, value) not in self._holders:
            self._holders[predicate, value] = len(self._quads(None, predicate, value, limit=_MANY))
        return self._holders[predicate, value]

    def _values(
        self, node: Node, predicate: ox.NamedNode | None = None
    ) -> list[tuple[ox.NamedNode, ox.Literal]]:
        return [
            (quad.predicate, value)
            for quad in self._quads(node, predicate, None)
            if isinstance(value := quad.object, ox.Literal) and value.value.strip()
        ]

    def _quads(
        self,
        subject: Node | None,
        predicate: ox.NamedNode | None,
        target: Node | ox.Literal | None,
        limit: int = TRIPLES_LOOKED_AT,
    ) -> list[ox.Quad]:
        return list(islice(self._store.quads_for_pattern(subject, predicate, target, self._graph), limit))


def _preference(fact: tuple[ox.NamedNode, ox.Literal]) -> tuple[bool, str, str]:
    predicate, value = fact
    return (value.language or "en")[:2] != "en", predicate.value, value.value


def _shortened(text: str, longest: int = _LONGEST_VALUE) -> str:
    text = " ".join(text.split())
    return text if len(text) <= longest else f"{text[: longest - 1].rstrip()}…"
