"""Finds the facts behind a pair's evidence, so that a reader sees what matched and what differs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from flora_store._arrays.rows import LOW, RowsView, pack, run_starts
from flora_store._engine.core.context import Context
from flora_store._engine.core.graph import Facts
from flora_store._engine.core.parameters import FULL
from flora_store._engine.facts.inspection import matched_facts
from flora_store._explain.wording import Wording
from flora_store._results.explanations import Evidence, Fact
from flora_store._sync.snapshot.snapshot import Snapshot
from flora_store._vocabulary import RDF

_EXAMPLES = 3
_SHARE_OF_THE_BEST = 0.25
_FACTS_SEARCHED = 500
_CLEAR_GAP = math.log(1.5)
_LACKING = {
    "values": "they share no rare value",
    "neighbours": "none of their neighbours are linked to each other",
}

_Step = tuple[int, int]
"""A relation, and the value or neighbour that it leads to."""


def merged(evidence: Sequence[Evidence]) -> list[Evidence]:
    """Join the findings about the same two facts, such as years that are compared as numbers and as text."""
    found: dict[object, Evidence] = {}
    for each in sorted(evidence, key=lambda each: -abs(math.log(each.odds))):
        key = (each.left, each.right) if each.left and each.topic == "comparison" else each.finding
        first = found.get(key)
        found[key] = replace(first, odds=float(f"{first.odds * each.odds:.2g}")) if first else each
    return sorted(found.values(), key=lambda each: -each.odds)


def shortfall(of_rival: Sequence[Evidence], of_pair: Sequence[Evidence]) -> str | None:
    """Say where a rival falls furthest behind a pair."""
    rival, pair = ({_topic(each): each for each in merged(side)} for side in (of_rival, of_pair))

    def gap(topic: object) -> float:
        own, other = (math.log(side[topic].odds) if topic in side else 0 for side in (rival, pair))
        return other - own

    sayings = {topic: text for topic, text in _LACKING.items() if topic in pair} | {
        topic: each.finding
        for topic, each in rival.items()
        if each.left or each.odds < 1 or topic == "spelling"
    }
    widest = max(sayings, key=gap, default=None)
    return sayings[widest] if widest and gap(widest) > _CLEAR_GAP else None


def _topic(evidence: Evidence) -> object:
    left, right = evidence.left, evidence.right
    if evidence.topic != "comparison" or not (left and right):
        return evidence.topic
    return left.relation, right.relation


class Examples:
    """For one pair, in the round that scored it."""

    def __init__(self, snapshot: Snapshot, wording: Wording, context: Context, left: int, right: int) -> None:
        self._graph, self._wording, self._context = snapshot.graph, wording, context
        self._left, self._right = left, right

    def added_to(self, evidence: Sequence[Evidence]) -> tuple[Evidence, ...]:
        finders = {
            "values": lambda: self._matches(of_entities=False),
            "neighbours": lambda: self._matches(of_entities=True),
            "conflict": self._conflicts,
            "unmet": self._unmet,
        }

        close = {each.left for each in evidence if each.odds > 1}

        def examples(topic: str) -> tuple[tuple[Fact, Fact], ...]:
            fact, steps = self._wording.fact, finders[topic]() if topic in finders else iter(())
            worded = ((fact(self._left, *one), fact(self._right, *other)) for one, other in steps)
            # A name is a fact once as it is stated, and again in each form in which it is compared.
            by_values: dict[object, tuple[Fact, Fact]] = {}
            for one, other in islice(worded, 3 * _EXAMPLES):
                by_values.setdefault((one.other, other.other), (one, other))
            pairs = list(by_values.values())
            if topic == "conflict":
                pairs = [pair for pair in pairs if pair[0] not in close] or pairs
            if topic == "neighbours":  # The engine counts a class among them, but a reader does not.
                pairs = [pair for pair in pairs if pair[0].relation.value != f"{RDF}type"] or pairs
            return tuple(pairs[:_EXAMPLES])

        found = (replace(each, examples=examples(each.topic)) for each in merged(evidence))
        return tuple(each for each in found if each.examples or each.topic != "unmet")

    def _matches(self, *, of_entities: bool) -> Iterator[tuple[_Step, _Step]]:
        matches = matched_facts(self._context, self._left, self._right)
        matches = matches[(self._graph.slot[matches["left_head"]] > 0) == of_entities]
        for match in matches[np.argsort(-matches["weight"], kind="stable")]:
            if match["weight"] >= _SHARE_OF_THE_BEST * matches["weight"].max():
                yield (
                    (int(match["left_relation"]) ^ 1, int(match["left_head"])),
                    (int(match["right_relation"]) ^ 1, int(match["right_head"])),
                )

    def _conflicts(self) -> Iterator[tuple[_Step, _Step]]:
        """Yield where one end has a single value and the other a different one, the most telling first."""
        found: dict[tuple[_Step, _Step], int] = {}
        for own, other, order in ((self._left, self._right, 1), (self._right, self._left, -1)):
            facts, others = self._facts(own), self._comparable(self._facts(other))
            is_first = run_starts(facts.relation)
            single = self._comparable(facts.pick(is_first & np.append(is_first[1:], True)))
            for relation, value in zip(single.relation.tolist(), single.tail.tolist(), strict=True):
                similar = self._row(self._context.similar, relation)
                likeness = [similar.get(each, 0) for each in others.relation.tolist()]
                if not any(likeness):
                    continue
                matches = self._counterparts(value)
                matched = max(matches.get(each, 0) for each in others.tail.tolist())
                place = int(np.argmax(likeness))
                steps = (relation, value), (int(others.relation[place]), int(others.tail[place]))
                weight = likeness[place] * (FULL - matched) * int(self._context.recurrence[relation >> 1])
                found[steps if order > 0 else steps[::-1]] = weight
        return iter(sorted(filter(found.get, found), key=lambda steps: -found[steps]))

    def _unmet(self) -> Iterator[tuple[_Step, _Step]]:
        """Yield each end's facts about linked neighbours that the other does not match, rarest first."""
        graph, partner, sides = self._graph, self._context.heads.links.partner, []
        matches = matched_facts(self._context, self._left, self._right)
        for side, own, other in (("left", self._left, self._right), ("right", self._right, self._left)):
            facts, met = self._facts(own), pack(matches[f"{side}_relation"] ^ 1, matches[f"{side}_head"])
            is_open = (partner[facts.tail] > 0) & ~np.isin(pack(facts.relation, facts.tail), met)
            facts = facts.pick(is_open & (facts.tail != own))
            is_near = np.isin(partner[facts.tail], graph.neighbours(np.array([other])))
            facts = facts.pick(np.lexsort((graph.digest[facts.tail], graph.degree[facts.tail], is_near)))
            sides.append(zip(facts.relation.tolist(), facts.tail.tolist(), strict=True))
        return zip(*sides, strict=False)

    def _facts(self, entity: int) -> Facts:
        values = self._graph.by_relation.view.row(entity)[:_FACTS_SEARCHED]
        return Facts(np.full(len(values), entity), values >> 32, values & LOW)

    def _comparable(self, facts: Facts) -> Facts:
        """Keep values and linked neighbours. An unlinked neighbour is not known to differ."""
        is_linked = 2 * self._context.heads.links.score[facts.tail].astype(np.int64) >= FULL
        return facts.pick((self._graph.slot[facts.tail] == 0) | is_linked)

    def _counterparts(self, node: int) -> dict[int, int]:
        heads = self._context.heads
        return self._row(heads.literals, node) | {int(heads.links.partner[node]): FULL}

    @staticmethod
    def _row(rows: RowsView, index: int) -> dict[int, int]:
        values = rows.row(index)
        return dict(zip((values >> 32).tolist(), (values & LOW).tolist(), strict=True))
