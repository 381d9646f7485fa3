"""Answers questions about one alignment, from its snapshot."""

from dataclasses import replace
from functools import cache, cached_property, partial

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.dictionary import Texts
from flora_store._arrays.rows import LOW, contains, distinct, pack
from flora_store._engine.core.parameters import FULL
from flora_store._engine.learning.learning_rounds import LearningEngine
from flora_store._explain import asking, doubts
from flora_store._explain.appraisal import Appraiser
from flora_store._explain.by_evidence import EvidenceAppraiser
from flora_store._explain.by_rule import RuleAppraiser
from flora_store._explain.entities import EntityExplainer
from flora_store._explain.relations import RelationExplainer
from flora_store._explain.search import matching, maybe_called, mentioning, nearest, with_sides
from flora_store._explain.suggestions import suggestions
from flora_store._explain.verdicts import TIED, Verdicts
from flora_store._explain.weights import weights
from flora_store._explain.wording import Wording
from flora_store._results.explanations import Candidate, Explanation, Weight
from flora_store._results.links import Link
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._sync.publishing.publication import KINDS, Publication
from flora_store._sync.snapshot.snapshot import Snapshot
from flora_store._sync.terms.node_types import TYPE
from flora_store._sync.terms.numbering import LEFT, RIGHT, SIDES
from flora_store.errors import NotFoundError


class Reader:
    def __init__(self, db: Database, record: AlignmentRecord, snapshot: Snapshot) -> None:
        self._name, self._snapshot = record.name, snapshot
        self._graphs = record.left, record.right
        self._wording = Wording(db, record, snapshot)
        self._publication = Publication(snapshot)
        self._matching = cache(partial(matching, snapshot))

    @cached_property
    def _appraiser(self) -> Appraiser:
        engine = self._snapshot.engine
        return (
            EvidenceAppraiser(engine, self._wording)
            if isinstance(engine, LearningEngine)
            else RuleAppraiser(engine)
        )

    @cached_property
    def _entities(self) -> EntityExplainer:
        return EntityExplainer(self._name, self._snapshot, self._wording, self._appraiser)

    def explain(self, iri: str, other: str | None = None) -> Explanation:
        found = self._explain(iri, other)
        asked = {iri, other or iri}
        doubtful = self.suggestions() if found.kind != "entity" else ()
        return replace(
            found,
            method="default" if self._snapshot.method.learns else "paper",
            suggestions=tuple(each for each in doubtful if asked <= {each.left.value, each.right.value}),
        )

    def _explain(self, iri: str, other: str | None) -> Explanation:
        terms = [self._locate(each) for each in (iri, other) if each is not None]
        for is_relation in (True, False):
            found = [term[is_relation] for term in terms]
            if not all(any(numbers) for numbers in found):
                continue
            explainer = (
                RelationExplainer(self._name, self._snapshot, self._wording)
                if is_relation
                else self._entities
            )
            if other is None:
                return explainer.explain_one(found[0][LEFT] or found[0][RIGHT])
            for one, two in (found, found[::-1]):
                if one[LEFT] and two[RIGHT]:
                    return explainer.explain(one[LEFT], two[RIGHT])
            side = "left" if found[0][LEFT] else "right"
            raise NotFoundError(
                f"<{iri}> and <{other}> are both in the {side} graph of {self._name}. Give one from each."
            )
        raise NotFoundError(
            f"Of <{iri}> and <{other}>, one is a relation and the other is not, so they cannot be linked."
        )

    def rankings(self, lefts: list[str], k: int) -> list[list[str]]:
        """Return each left entity's best candidates."""
        numbering = self._snapshot.numbering
        rankings = self._entities.rankings(numbering.entities(LEFT, lefts), k)
        return [numbering.iris(np.array(ranking, np.int64)) for ranking in rankings]

    def maybe_called(self, label: str) -> list[tuple[str, str]]:
        """Return the graph and IRI of each term that could have this label, and of some others."""
        return self._in_graphs(maybe_called(self._snapshot, label))

    def mentioning(self, text: str) -> list[tuple[str, str]]:
        """Return the graph and IRI of entities with this text in their IRI or in a value."""
        return self._in_graphs(with_sides(self._snapshot, mentioning(self._snapshot, text)))

    def nearest(self, text: str) -> list[tuple[str, str]]:
        """Return the graph and IRI of entities with values that are most like this text, the best first."""
        return self._in_graphs(with_sides(self._snapshot, nearest(self._snapshot, text)))

    def unlinked(self, search: str, of_class: str = "") -> list[tuple[str, str]]:
        """Return the graph and IRI of the first entities that a search finds, and that have no link."""
        snapshot, found = self._snapshot, self._matching(search.strip())
        owners = np.flatnonzero(self._publication.kinds)
        linked = distinct(owners, snapshot.engine.published.links.partner[owners])
        if snapshot.method.parameters.is_reflexive:
            found, linked = (
                found[snapshot.graph.side[found] == LEFT],
                distinct(linked, snapshot.numbering.twins[linked]),
            )
        found = found[~contains(linked, found) & snapshot.node_types.is_publishable(found)]
        return self._in_graphs(
            with_sides(snapshot, found[self._of_class(found, of_class)] if of_class else found)
        )

    def weights(self) -> list[Weight]:
        return weights(self._snapshot, self._wording)

    def near_misses(self) -> list[tuple[str, str, float, str]]:
        """Return the left IRI, right IRI, score and reason of each pair that was withheld."""
        pairs, iris = doubts.near_misses(self._snapshot, self._appraiser), self._snapshot.numbering.iris
        threshold = self._snapshot.method.threshold
        reasons = [
            TIED
            if is_tied
            else "Its score is not over the threshold."
            if score <= threshold
            else "Its classes, or the settings, speak against it."
            for is_tied, score in zip(pairs.is_tied.tolist(), pairs.score.tolist(), strict=True)
        ]
        return list(
            zip(iris(pairs.left), iris(pairs.right), pairs.score.round(2).tolist(), reasons, strict=True)
        )

    def queue(self, limit: int, offset: int) -> list[Candidate]:
        """Return undecided pairs, first those where a decision teaches most."""
        pairs = asking.review_queue(self._snapshot, self._appraiser, offset + limit).pick(slice(offset, None))
        candidates = self._candidates(pairs.left, pairs.right)
        return [
            replace(each, score=each.score or round(score, 2))
            for each, score in zip(candidates, pairs.score.tolist(), strict=True)
        ]

    def browse(
        self,
        *,
        search: str,
        kind: str | None,
        of_class: str = "",
        low: float = 0.0,
        high: float = 1.0,
        limit: int,
        offset: int,
    ) -> tuple[int, list[Candidate]]:
        """Return how many entity and class links pass the filters, and a page of them, best first."""
        links, kinds = self._snapshot.engine.published.links, self._publication.kinds
        lefts = np.flatnonzero(kinds)
        if search.strip():
            found = np.sort(self._matching(search.strip()))
            lefts = lefts[contains(found, lefts) | contains(found, links.partner[lefts])]
        if of_class:
            lefts = lefts[self._of_class(lefts, of_class) | self._of_class(links.partner[lefts], of_class)]
        scores = links.score[lefts]
        wanted = [code for code, name in KINDS.items() if kind in (None, name)]
        lefts = lefts[
            np.isin(kinds[lefts], wanted) & (scores >= round(low * FULL)) & (scores <= round(high * FULL))
        ]
        order = np.argsort(-links.score[lefts].astype(np.int64) << 32 | self._snapshot.graph.digest[lefts])
        shown = lefts[order[offset : offset + limit]]
        pairs = self._snapshot.graph.ordered(pack(shown, links.partner[shown]))
        return len(lefts), self._candidates(pairs >> 32, pairs & LOW)

    def histogram(self, bins: int) -> list[int]:
        scores = self._snapshot.engine.published.links.score[np.flatnonzero(self._publication.kinds)].astype(
            np.int64
        )
        counts: list[int] = np.bincount(np.minimum(scores * bins // FULL, bins - 1), minlength=bins).tolist()
        return counts

    def schema_links(self) -> list[Link]:
        """Return the relation and subclass links."""
        return self._publication.schema_links()

    def suggestions(self) -> list[Candidate]:
        """Return the class and property links that were too doubtful to publish, the best first."""
        return suggestions(self._snapshot, self._wording)

    def _candidates(self, lefts: Array, rights: Array) -> list[Candidate]:
        return list(
            map(Verdicts(self._snapshot, self._wording, self._appraiser).on, lefts.tolist(), rights.tolist())
        )

    def _of_class(self, entities: Array, iri: str) -> Array:
        node_types, marks = self._snapshot.node_types, np.zeros(len(entities), np.bool_)
        for side in SIDES:
            if node := self._snapshot.numbering.entities(side, [iri])[0]:
                facts = pack(node_types.relation(entities, TYPE), node)
                marks |= self._snapshot.graph.by_relation.holds(entities, facts)
        return marks

    def _in_graphs(self, found: list[tuple[int, str]]) -> list[tuple[str, str]]:
        return [(self._graphs[side], iri) for side, iri in found]

    def _locate(self, iri: str) -> tuple[list[int], list[int]]:
        """Return the term's entity on each side, and its relation on each side, or 0."""
        numbering, graph = self._snapshot.numbering, self._snapshot.graph
        text = Texts.of([(iri if iri.startswith("_:") else f"<{iri}>").encode(errors="replace")])
        entities = [int(numbering.nodes.find(side, text)[0]) for side in SIDES]
        relations = [2 * int(numbering.predicates.find(side, text)[0]) for side in SIDES]
        entities = [entity if graph.degree[entity] else 0 for entity in entities]
        relations = [
            relation
            * bool(
                graph.fact_counts[relation] or self._snapshot.node_types.is_property(np.array([entity]))[0]
            )
            for relation, entity in zip(relations, entities, strict=True)
        ]
        if not any(entities + relations):
            raise NotFoundError(
                f"<{iri}> was in neither graph of {self._name} at its last sync. Check the "
                "IRI or label, or sync again."
            )
        return entities, relations
