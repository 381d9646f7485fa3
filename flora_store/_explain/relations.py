"""Explains a pair of relations."""

import numpy as np

from flora_store._arrays.rows import LOW
from flora_store._engine.core.parameters import FULL
from flora_store._explain.suggestions import chance_of, why_withheld
from flora_store._explain.wording import Wording
from flora_store._results.explanations import Candidate, Explanation, MatchedFacts, Premise
from flora_store._results.links import Link
from flora_store._sync.publishing.publication import Publication
from flora_store._sync.schema_links.appraisals import DOUBTFUL, Appraisal
from flora_store._sync.schema_links.containments import CONTAINED, SUFFICIENT, containments
from flora_store._sync.schema_links.relation_links import forbidden_because
from flora_store._sync.snapshot.knowledge import pairs_known_from
from flora_store._sync.snapshot.snapshot import Snapshot
from flora_store._sync.terms.numbering import LEFT

_EXAMPLES, _RIVALS = 5, 5
_FACTS_SEARCHED = 5000


class RelationExplainer:
    def __init__(self, name: str, snapshot: Snapshot, wording: Wording) -> None:
        self._name, self._snapshot, self._wording = name, snapshot, wording
        self._found = containments(snapshot)
        publication = Publication(snapshot)
        self._published = [link for link in publication.schema_links() if link.kind != "subClassOf"]
        self._appraisals = [
            each for each in publication.schema.appraisals() if each.link.kind != "subClassOf"
        ]

    def explain_one(self, relation: int) -> Explanation:
        others = self._counterparts(relation)
        if others:
            return self.explain(*self._ordered(relation, others[0]))
        term, is_left = self._wording.relation(relation), self._is_left(relation)
        return Explanation(
            name=self._name,
            kind="relation",
            left=term if is_left else None,
            right=None if is_left else term,
            linked=False,
            score=0.0,
            reason="None of its facts between linked entities has a counterpart in the other graph.",
        )

    def explain(self, left: int, right: int) -> Explanation:
        verdict, rows = self._verdict(left, right), self._rows(left, right)
        pairs = [
            self._ordered(own, other) for own in (left, right) for other in self._counterparts(own)[:_RIVALS]
        ]
        examples = self._examples(rows[0]) if rows else []
        return Explanation(
            name=self._name,
            kind="relation",
            left=verdict.left,
            right=verdict.right,
            linked=verdict.linked,
            score=verdict.score,
            reason=verdict.reason,
            premises=self._premises(rows[0]) if rows and not self._snapshot.method.learns else (),
            facts=tuple(facts for _, facts in examples),
            subjects=tuple(
                (self._wording.entity(one), self._wording.entity(other)) for (one, other), _ in examples
            ),
            rivals=tuple(self._verdict(*pair) for pair in pairs if pair != (left, right)),
            links=tuple(self._links(left, right)),
        )

    def _verdict(self, left: int, right: int) -> Candidate:
        links, rows = self._links(left, right), self._rows(left, right)
        appraised = self._appraised(left, right)
        scores = [link.score for link in links] or list(map(chance_of, appraised))
        scores = (
            scores
            or np.minimum(self._found.scores[rows], DOUBTFUL if self._snapshot.method.learns else 1).tolist()
        )
        sentences = dict.fromkeys(map(self._outcome, appraised))
        told = {(each.link.subject, each.link.inverse) for each in appraised}
        rows = [row for row in rows[:2] if self._direction(row) not in told]
        return Candidate(
            left=self._wording.relation(left),
            right=self._wording.relation(right),
            score=max(scores, default=0.0),
            linked=bool(links),
            reason=" ".join([*sentences, *map(self._sentence, rows)])
            or "They have no fact between linked entities in common.",
        )

    def _appraised(self, left: int, right: int) -> list[Appraisal]:
        iris = set(self._snapshot.numbering.predicate_iris(np.array([left, right])))
        found = (each for each in self._appraisals if {each.link.subject, each.link.object} == iris)
        return sorted(found, key=lambda each: -each.link.score)

    def _outcome(self, appraisal: Appraisal) -> str:
        threshold = self._snapshot.method.schema_threshold
        if not appraisal.passes(threshold):
            return why_withheld(appraisal, threshold)
        return appraisal.sentence if appraisal.is_given else f"{appraisal.reason}: enough for a sub-property."

    def _direction(self, row: int) -> tuple[str, bool]:
        pair = self._found.pairs[row : row + 1]
        return self._snapshot.numbering.predicate_iris(pair >> 32)[0], bool(pair[0] & 1)

    def _sentence(self, row: int) -> str:
        found, pair = self._found, int(self._found.pairs[row])
        sub, sup = self._wording.relation(pair >> 32), self._wording.relation(pair & LOW)
        target = f"the inverse of “{sup.label}”" if pair & 1 else f"“{sup.label}”"
        counts = (
            f"Of the {found.possible[row]} “{sub.label}” facts of linked entities, {target} has "
            f"{found.support[row]}"
        )
        if pair in pairs_known_from(self._snapshot, "rejected_relations"):
            return f"{counts}, but a person rejected the link."
        if objection := forbidden_because(sub.value, sup.value):
            return f"{counts}, but {objection}."
        return f"{counts}: too few for a sub-property."

    def _premises(self, row: int) -> tuple[Premise, ...]:
        coverage, sufficiency = (
            round(float(column[row]), 3) for column in (self._found.coverage, self._found.sufficiency)
        )
        completeness = f"the other graph states {self._found.completeness[row]:.0%} of what it could"
        meanings = (
            f"its facts recur under the other relation, given that {completeness} (needs {CONTAINED})",
            f"they are too many to be chance (needs {SUFFICIENT})",
        )
        by_coverage = coverage < CONTAINED or coverage <= sufficiency
        return (
            Premise("coverage", meanings[0], coverage, by_coverage),
            Premise("support", meanings[1], sufficiency, not by_coverage),
        )

    def _examples(self, row: int) -> list[tuple[tuple[int, int], MatchedFacts]]:
        engine, graph, pair = self._snapshot.engine, self._snapshot.graph, int(self._found.pairs[row])
        sub, sup, links = pair >> 32, pair & LOW, engine.published.links
        heads = graph.heads_of(np.array([sub]))
        facts = graph.groups(heads[links.partner[heads] > 0][:_FACTS_SEARCHED], sub)
        examples = []
        for subject, value in zip(facts.head[:_FACTS_SEARCHED].tolist(), facts.tail.tolist(), strict=False):
            matches = engine.literal_matches(value) or [(int(links.partner[value]), int(links.score[value]))]
            subject2 = int(links.partner[subject])
            for value2, score in matches:
                if value2 and graph.by_relation.holds(np.array([subject2]), sup << 32 | value2)[0]:
                    sides = [(subject, sub, value), (subject2, sup, value2)][
                        :: 1 if self._is_left(sub) else -1
                    ]
                    left, right = (self._wording.fact(*side) for side in sides)
                    scores = {"head_score": score / FULL, "relation_score": float(self._found.scores[row])}
                    examples.append(
                        (
                            (sides[0][0], sides[1][0]),
                            MatchedFacts(left=left, right=right, **scores, in_rule=True),
                        )
                    )
                    break
            if len(examples) == _EXAMPLES:
                break
        return examples

    def _rows(self, one: int, other: int) -> list[int]:
        """Return the containments between two predicates, either way round, the best first."""
        subs, supers = self._found.pairs >> 32, self._found.pairs & LOW & ~1
        rows = np.flatnonzero((subs == one) & (supers == other) | (subs == other) & (supers == one))
        return sorted(rows.tolist(), key=lambda row: -self._found.scores[row])

    def _counterparts(self, relation: int) -> list[int]:
        subs, supers = self._found.pairs >> 32, self._found.pairs & LOW & ~1
        rows = np.flatnonzero((subs == relation) | (supers == relation))
        rows = rows[np.lexsort((-self._found.support[rows], ~self._found.holds[rows]))]
        numbering, other_side = self._snapshot.numbering, int(self._is_left(relation))
        [iri] = numbering.predicate_iris(np.array([relation]))
        ends = (
            (each.link.subject, each.link.object) for each in sorted(self._appraisals, key=chance_of)[::-1]
        )
        appraised = numbering.relations(other_side, (pair[pair[0] == iri] for pair in ends if iri in pair))
        return list(
            dict.fromkeys(
                [*appraised[appraised > 0].tolist(), *(subs[rows] + supers[rows] - relation).tolist()]
            )
        )

    def _links(self, left: int, right: int) -> list[Link]:
        iris = set(self._snapshot.numbering.predicate_iris(np.array([left, right])))
        return [link for link in self._published if {link.subject, link.object} == iris]

    def _is_left(self, relation: int) -> bool:
        return bool(self._snapshot.numbering.relation_sides(np.array([relation]))[0] == LEFT)

    def _ordered(self, one: int, other: int) -> tuple[int, int]:
        return (one, other) if self._is_left(one) else (other, one)
