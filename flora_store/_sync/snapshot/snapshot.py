"""Keeps the engine's picture of both graphs equal to what extraction finds in the store."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
import pyoxigraph as ox

from flora_store._arrays.bag import Array, Arrays
from flora_store._arrays.dictionary import Texts
from flora_store._arrays.executor import Executor
from flora_store._arrays.rows import distinct
from flora_store._engine.core.engine import Engine
from flora_store._engine.core.graph import NO_FACTS, NOTHING, Facts, Graph
from flora_store._engine.core.parameters import Parameters
from flora_store._engine.duplicates.attaching import AttachingEngine
from flora_store._engine.duplicates.clustering import ClusteringEngine
from flora_store._engine.learning.learning_rounds import LearningEngine
from flora_store._engine.one_to_one.pairing_rounds import PairingEngine
from flora_store._engine.paper.paper_rounds import PaperEngine
from flora_store._literals.index import LiteralIndex
from flora_store._literals.search import Matcher
from flora_store._literals.values import INTEGER
from flora_store._sync.reading.extraction import Extraction, Subject
from flora_store._sync.snapshot.casting import Casting
from flora_store._sync.snapshot.derivation import Derivation
from flora_store._sync.snapshot.firms import Firms
from flora_store._sync.snapshot.keys import Keys
from flora_store._sync.snapshot.kinds import Kinds
from flora_store._sync.snapshot.method import Method
from flora_store._sync.snapshot.profiling import Profiler
from flora_store._sync.snapshot.schema import Schema
from flora_store._sync.terms.derived_predicates import NAME_IN_IRI
from flora_store._sync.terms.iri_names import name_in
from flora_store._sync.terms.node_types import NodeTypes
from flora_store._sync.terms.numbering import LEFT, SIDES, Numbering, iri_texts
from flora_store._sync.terms.predicates import Predicates, Use
from flora_store._sync.terms.readings import read_literals
from flora_store._vocabulary import OWL

_LABELLED_SHARE = 0.1
_ON_PROPERTY = ox.NamedNode(f"{OWL}onProperty")


class Reading(NamedTuple):
    """What to read of one side."""

    extraction: Extraction
    subjects: Sequence[Subject] | None
    """`None` for the whole graph."""


class Snapshot:
    """One alignment's state: numbered terms, literal matches, and the engine with its rounds."""

    def __init__(self, arrays: Arrays, method: Method, matcher: Matcher, executor: Executor) -> None:
        self.arrays, self.method = arrays, method
        parameters = method.parameters._replace(
            by_spelling=matcher.goes_with_spelling, by_matcher=not matcher.folds
        )
        self.graph = Graph(arrays.scope("engine").scope("graph"))
        self.numbering = Numbering(arrays.scope("terms"), self.graph, matcher, parameters)
        self.node_types = NodeTypes(self.numbering, self.graph)
        self.predicates = Predicates(arrays.scope("predicates"), self.numbering)
        self.derivation = Derivation(arrays.scope("derivation"), self.graph, self.numbering, self.predicates)
        self.kinds = Kinds(arrays.scope("kinds"), self.graph, self.numbering)
        self.keys = Keys(arrays.scope("keys"), self.graph, self.numbering, method.keys)
        casting = Casting(self.graph, self.numbering, self.predicates, self.kinds, parameters, method.roles)
        self._index = partial(
            LiteralIndex,
            arrays.scope("literals"),
            self.numbering.nodes,
            matcher,
            best=method.literal_candidates,
            floor=method.theta_s,
            executor=executor,
        )
        self.firms = Firms(
            arrays.scope("firms"), self.graph, self.numbering.nodes, self._index, matcher.folds
        )
        self.profiler = Profiler(arrays.scope("profiles"), casting, self.firms)
        self.schema = Schema(
            self.graph, self.numbering, self.predicates, self.kinds, self.derivation, self.keys, self.profiler
        )
        self.engine = _engine(arrays.scope("engine"), self.schema, parameters, executor)
        self._matcher, self._executor = matcher, executor
        self.naming = np.concatenate(
            [self.numbering.add_relations(side, iri_texts([NAME_IN_IRI])) for side in SIDES]
        )
        self.touched = NOTHING
        """The nodes whose facts changed since this object was made."""
        self._renamed = NOTHING
        self.schema_has_changed = False
        self.facts_added = self.facts_removed = 0

    def read(self, readings: Sequence[Reading]) -> None:
        """Take in the facts of the left and the right side."""
        readings = [self._with_owners(side, reading) for side, reading in enumerate(readings)]
        with ThreadPoolExecutor(len(SIDES)) as pool:
            if self.method.parameters.is_reflexive:
                found = [facts := self._extract(LEFT, readings[LEFT]), self.numbering.mirrored(facts)]
            else:
                found = list(pool.map(self._extract, SIDES, readings))
            found = [self._without_null_island(facts) for facts in found] if self.method.learns else found
            subjects = [self._subjects(side, reading) for side, reading in enumerate(readings)]
            differences = list(pool.map(self.graph.difference, subjects, found))
        del found
        added, removed = (Facts.joined(*parts) for parts in zip(*differences, strict=True))
        del differences
        removed = removed.pick(~self.predicates.are(Use.DERIVED, removed.relation))
        self.facts_added, self.facts_removed = len(added.head), len(removed.head)
        self._change(added, removed)
        if self.method.learns:
            self.derivation.count(added, 1)
            self.derivation.count(removed, -1)
        for side in SIDES:
            self._name_from_iris(side)
        if isinstance(self.engine, LearningEngine):
            self._derive(self.engine, added, removed, readings, self.keys.rereading(subjects))

    def match_literals(self) -> None:
        """Match the literals that came, and again those whose matches came or went."""
        literals = self.touched[self.graph.slot[self.touched] == 0]
        indexed = self.arrays.reserve("indexed", self.graph.node_count, np.bool_)
        alive = self.graph.degree[literals] > 0
        added, removed = literals[alive & ~indexed[literals]], literals[~alive & indexed[literals]]
        if not len(added) and not len(removed):
            return
        indexed[literals] = alive
        changed = self._index().update(added, removed)
        spelling = self.engine.readings.spelling if isinstance(self.engine, LearningEngine) else None
        self.engine.change_matches(changed, *self.firms.matches_of(changed, spelling))

    def _with_owners(self, side: int, reading: Reading) -> Reading:
        if not reading.subjects or not self.method.learns:
            return reading
        restricting = [each for each in reading.subjects if reading.extraction.states(each, _ON_PROPERTY)]
        nodes = (self._subjects(side, each) for each in (reading, reading._replace(subjects=restricting)))
        owners = self.node_types.owners(side, *nodes)
        more = [subject_of(text) for text in self.numbering.texts(owners)]
        return reading._replace(subjects=list({*reading.subjects, *more}))

    def _extract(self, side: int, reading: Reading) -> Facts:
        parts: list[Facts] = []
        queries = ("facts", "synonyms", "restrictions", "unqualified") if self.method.learns else ("facts",)
        reading.extraction.read(
            queries, reading.subjects, lambda rows: parts.append(self.numbering.facts(side, rows))
        )
        facts = Facts.joined(*parts)
        if self.method.ignored:
            return facts.pick(~np.isin(facts.relation, self.numbering.relations(side, self.method.ignored)))
        return facts

    def _without_null_island(self, facts: Facts) -> Facts:
        """A latitude or a longitude of just 0 stands in for one that is not known."""
        zeros = [self.numbering.nodes.find(side, Texts.of([INTEGER + b"0"])) for side in SIDES]
        is_coordinate = self.predicates.are(Use.LATITUDE | Use.LONGITUDE, facts.relation)
        return facts.pick(~(is_coordinate & np.isin(facts.tail, zeros))) if is_coordinate.any() else facts

    def _subjects(self, side: int, reading: Reading) -> Array:
        if reading.subjects is None:
            return self._entities(side)
        nodes = self.numbering.nodes.find(
            side, Texts.of([str(subject).encode() for subject in reading.subjects])
        )
        return distinct(nodes[nodes > 0])

    def _entities(self, side: int) -> Array:
        entities = self.graph.entities()
        return entities[self.graph.side[entities] == side]

    def _change(self, added: Facts, removed: Facts) -> None:
        if len(added.head) or len(removed.head):
            self.engine.change_facts(added, removed)
            self.touched = distinct(self.touched, added.head, added.tail, removed.head, removed.tail)

    def _derive(
        self, engine: LearningEngine, added: Facts, removed: Facts, readings: Sequence[Reading], keyed: Array
    ) -> None:
        graph, derivation = self.graph, self.derivation
        is_labelled = np.array([self.arrays.value(f"labelled{side}") for side in SIDES])
        subjects = distinct(
            added.head, removed.head, self.kinds.update(graph.only_entities(self.touched)), self._renamed
        )
        entities = derivation.outdated(subjects, self.touched, is_labelled)
        entities = distinct(entities, keyed, self.keys.redefined())
        terms = entities[self.kinds.is_term(self.kinds.of_node[entities])]
        keys = self.keys.facts(entities, [reading.extraction for reading in readings])
        derived = Facts.joined(derivation.facts(entities, terms), keys)
        coming, going = graph.difference(entities, derived, self._is_derived)
        self._change(coming, going)
        changed = Facts.joined(added, removed)
        is_schema = self.predicates.are(Use.SCHEMA, changed.relation)
        if is_schema.any() and self.kinds.reconsider():
            engine.staleness.insist()
        is_schema &= ~self.predicates.are(Use.TYPE, changed.relation) & (graph.slot[changed.tail] > 0)
        self.schema_has_changed |= bool(engine.rounds) and bool(
            is_schema.any() or self.node_types.bears_on_properties(changed)
        )
        literals = self.touched[graph.slot[self.touched] == 0]
        read_literals(literals, self.numbering.nodes, engine.readings, are_folded=self._matcher.folds)
        self.profiler.update(entities, engine)

    def _is_derived(self, relations: Array) -> Array:
        return self.predicates.are(Use.DERIVED, relations) & ~np.isin(relations, self.naming)

    def _name_from_iris(self, side: int) -> None:
        """Name each unlabelled entity. Where others have labels, the paper's method names only classes."""
        graph, numbering, naming = self.graph, self.numbering, self.naming[side]
        relations, labels = np.arange(2, graph.relation_count, 2), self.predicates.all_for(Use.LABEL, side)
        relations = relations[
            (numbering.relation_sides(relations) == side) & ~self.predicates.are(Use.DERIVED, relations)
        ]
        most = graph.head_counts[relations].max(initial=0)
        is_labelled = bool(graph.head_counts[labels].sum() > _LABELLED_SHARE * most)
        entities = graph.only_entities(self.touched[graph.side[self.touched] == side])
        if is_labelled != self.arrays.value(f"labelled{side}", is_labelled):
            entities = self._entities(side)
        self.arrays.set_value(f"labelled{side}", is_labelled)

        old = graph.groups(entities, naming)
        wanting = entities
        if is_labelled:
            # What is only pointed to is a reference, and hands its name to whoever points to it.
            is_described = self.method.learns and self.derivation.statements[entities] > 0
            wanting = entities[self.node_types.is_class(entities) | is_described]
        wanting = wanting[
            numbering.is_iri(wanting) & (graph.degree[wanting] > graph.group_sizes(wanting, naming))
        ]
        for label in labels:
            wanting = wanting[graph.group_sizes(wanting, label) == 0]
        new = np.setdiff1d(wanting, old.head)
        names = [str(ox.Literal(name_in(iri) or "")).encode() for iri in numbering.iris(new)]
        tails = numbering.add_literals(side, numbering.value_keys(names))
        added = Facts(new, np.full(len(new), naming), tails).pick(tails > 0) if names else NO_FACTS
        removed = old.pick(~np.isin(old.head, wanting))
        self._change(added, removed)
        self._renamed = distinct(self._renamed, added.head, removed.head)


def _engine(arrays: Arrays, schema: Schema, parameters: Parameters, executor: Executor) -> Engine:
    if parameters.paper:
        return PaperEngine(arrays, schema.graph, parameters, executor)
    engine = (PairingEngine, AttachingEngine, ClusteringEngine)[sum(parameters.has_copies)]
    return engine(arrays, schema.graph, parameters, executor, schema)


def subject_of(text: bytes) -> Subject:
    """Return the entity that has this text in the numbering."""
    return ox.NamedNode(text[1:-1].decode()) if text.startswith(b"<") else ox.BlankNode(text[2:].decode())
