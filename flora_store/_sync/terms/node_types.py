"""What kind of thing a node is, by what RDF, RDFS and OWL say of it in its own graph."""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import contains, distinct, pack
from flora_store._engine.core.graph import Facts, Graph
from flora_store._sync.terms.numbering import SIDES, Numbering
from flora_store._vocabulary import CLASS_TYPES, OWL, PROPERTY_TYPES, RDF, RDFS, SKOS, XSD

BUILT_IN = (RDF, RDFS, OWL, XSD)

TYPE, SUBCLASS_OF, SAME_AS = f"{RDF}type", f"{RDFS}subClassOf", f"{OWL}sameAs"

_OBO, _SKOS_XL = "http://www.geneontology.org/formats/oboInOwl#", "http://www.w3.org/2008/05/skos-xl#"
TO_A_NAME_NODE = (
    *(f"{_OBO}has{kind}Synonym" for kind in ("", "Exact", "Related", "Narrow", "Broad")),
    *(f"{_SKOS_XL}{kind}Label" for kind in ("pref", "alt", "hidden")),
)
"""The predicates of `sparql/extract/synonyms.rq`."""

_STATEMENT_TYPES = ("http://wikiba.se/ontology#Statement", f"{RDF}Statement", f"{OWL}Axiom")
_SCHEMA_TYPES = (f"{OWL}Ontology", f"{SKOS}ConceptScheme", *PROPERTY_TYPES)


class NodeTypes:
    """Answers for many nodes at once, of either side, at a cost that ignores their degree."""

    def __init__(self, numbering: Numbering, graph: Graph) -> None:
        self._numbering, self._graph = numbering, graph

    def is_class(self, nodes: Array) -> Array:
        in_hierarchy = self._has(nodes, (SUBCLASS_OF,), 0) | self._has(nodes, (SUBCLASS_OF, TYPE), 1)
        return in_hierarchy | self._has_type(nodes, CLASS_TYPES)

    def is_property(self, nodes: Array) -> Array:
        """It is declared to be one, or has a domain or a range."""
        return self._has_type(nodes, PROPERTY_TYPES) | self._has(nodes, (f"{RDFS}domain", f"{RDFS}range"), 0)

    def is_instance(self, nodes: Array, classes: Array) -> Array:
        """Mark the instances of these classes, or of a class below them."""
        typed = self.follow(nodes, TYPE)
        return contains(distinct(typed.head[contains(self.with_subclasses(classes), typed.tail)]), nodes)

    def with_subclasses(self, classes: Array) -> Array:
        found = frontier = distinct(classes[classes > 0])
        while len(frontier):
            frontier = distinct(self.follow(frontier, SUBCLASS_OF, inverse=True).tail)
            frontier = frontier[~contains(found, frontier)]
            found = distinct(found, frontier)
        return found

    def is_auxiliary(self, nodes: Array) -> Array:
        """A name node, a restriction, a statement or a list cell. What it says is handed to its owner."""
        is_structure = self._has(nodes, (f"{OWL}onProperty", f"{RDF}first"), 0)
        return self._has(nodes, TO_A_NAME_NODE, 1) | is_structure | self._has_type(nodes, _STATEMENT_TYPES)

    def is_publishable(self, nodes: Array) -> Array:
        """An individual or a class, with an IRI of the data's own that the other side does not use."""
        numbering, graph = self._numbering, self._graph
        fit: Array = numbering.is_iri(nodes) & ~self._has_type(nodes, _SCHEMA_TYPES)
        texts = numbering.nodes.texts(nodes)
        for side in SIDES:
            fit &= graph.fact_counts[2 * numbering.predicates.find(side, texts)] == 0
        is_w3c = texts.starts_with(b"<http://www.w3.org/")
        fit[is_w3c] &= np.array([not iri.startswith(BUILT_IN) for iri in numbering.iris(nodes[is_w3c])], bool)
        return fit

    def bears_on_properties(self, facts: Facts) -> bool:
        """Some of these facts declare a property, or are about one."""
        types = distinct(*(self._numbering.entities(side, PROPERTY_TYPES) for side in SIDES))
        subjects = distinct(facts.head)
        subjects = subjects[self._numbering.is_iri(subjects)]
        return bool(contains(types, facts.tail).any() or not self.is_publishable(subjects).all())

    def owners(self, side: int, nodes: Array, restricting: Array) -> Array:
        """Return the entities whose extracted facts may depend on what these nodes state.

        `restricting` are those that are restrictions now, whatever they were at the last run.
        """
        graph, blank = self._graph, nodes[~self._numbering.is_iri(nodes)]
        restrictions = distinct(blank, nodes[self._has(nodes, (f"{OWL}onProperty",), 0)], restricting)
        naming = self._numbering.relations(side, TO_A_NAME_NODE)
        owners = [graph.groups(nodes, relation ^ 1).tail for relation in naming[naming > 0]]
        return distinct(*owners, self.follow(restrictions, SUBCLASS_OF, inverse=True).tail)

    def follow(self, nodes: Array, predicate: str, *, inverse: bool = False) -> Facts:
        """Return the nodes' facts with this predicate."""
        return self._graph.groups(nodes, self.relation(nodes, predicate) + inverse)

    def relation(self, nodes: Array, predicate: str) -> Array:
        """Return the predicate's relation on each node's side, or 0."""
        return self._numbering.on_each_side(predicate)[self._graph.side[nodes]]

    def _has(self, nodes: Array, predicates: tuple[str, ...], inverse: int) -> Array:
        found = np.zeros(len(nodes), np.bool_)
        for relations in map(self._numbering.on_each_side, predicates):
            for relation in relations[relations > 0]:
                found |= self._graph.group_sizes(nodes, relation + inverse) > 0
        return found

    def _has_type(self, nodes: Array, classes: tuple[str, ...]) -> Array:
        found = np.zeros(len(nodes), np.bool_)
        for side in SIDES:
            types, relation = self._numbering.entities(side, classes), self._numbering.relations(side, [TYPE])
            for fact in pack(relation, types[types > 0]):
                found |= self._graph.by_relation.holds(nodes, fact)
        return found
