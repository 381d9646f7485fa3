"""The paper's rules in plain, slow Python. Scores are thousandths, as in the engine."""

import itertools
import math
from collections import defaultdict
from statistics import harmonic_mean
from typing import NamedTuple

from flora_store._engine.core.parameters import SHORTLIST, UNIT
from tests.engine.worlds import digest, is_entity, side_of


class Match(NamedTuple):
    """`r(h, t)` and `r'(h', t')`, each as `(h, r)`."""

    left: tuple
    right: tuple
    heads: int
    relations: int
    weight: int


class Oracle:
    def __init__(self, world, parameters):
        self.world, self.parameters = world, parameters
        self.facts = world.facts | {(t, r ^ 1, h) for h, r, t in world.facts}
        self.tails, self.into = defaultdict(set), defaultdict(set)
        for h, r, t in self.facts:
            self.tails[h, r].add(t)
            self.into[t].add((h, r))
        self.entities = sorted(t for t in self.into if is_entity(t))
        self.links = dict.fromkeys(world.seeds, 1000)
        self.ranks = {}
        self.subrelations = {}

    def same(self, a, b):
        pair = (min(a, b), max(a, b))
        return self.world.matches.get(pair) or self.links.get(pair, 0)

    def similar(self, r, r2):
        """`r ≅ r'`, never under its initial value θr."""
        best = max(self.subrelations.get((r, r2), 0), self.subrelations.get((r2, r), 0))
        step = self.parameters.score_step
        return max(math.floor(best / step + 0.5 + 1e-9) * step, self.parameters.theta_r)

    def subrelation(self, r, r2):
        """The α-mean, over the facts of `r`, of how far `r'` coincides with them."""
        theirs = [(h, t) for h, other, t in self.facts if other == r2]
        scores = [
            max((min(self.same(h, h2), self.same(t, t2)) for h2, t2 in theirs), default=0)
            for h, other, t in self.facts
            if other == r
        ]
        return min(1000, self.parameters.alpha * sum(scores) / len(scores))

    def functionality(self, r):
        facts = [(h, t) for h, other, t in self.facts if other == r]
        return len({h for h, _ in facts}) / len(facts)

    def list_functionality(self, relations):
        """One over the tails that a list of heads would have, were the relations independent."""
        surplus = [1 / self.functionality(r) - 1 for r in relations]
        tails = [len({t for _, other, t in self.facts if other == r}) for r in relations]
        chances = [more / max(count - 1, 1) for more, count in zip(surplus, tails, strict=True)]
        others = (math.prod(chances[:n] + chances[n + 1 :]) for n in range(len(relations)))
        return 1 / (1 + min(more * chance for more, chance in zip(surplus, others, strict=True)))

    def local_functionality(self, facts):
        return 1 / len(set.intersection(*(self.tails[fact] for fact in facts)))

    def matches(self, t, t2):
        found = []
        for (h, r), (h2, r2) in itertools.product(self.into[t], self.into[t2]):
            if self.same(h, h2) and h != t and h2 != t2:
                heads, relations = self.same(h, h2), self.similar(r, r2)
                size = max(len(self.tails[h, r]), len(self.tails[h2, r2]))
                weight = int(UNIT / 1000 * (heads / 1000) * relations * size**-0.5 + 1e-6) + 1
                found.append(Match((h, r), (h2, r2), heads, relations, weight))
        return found

    def strength(self, matches):
        """The entity rule, for one list."""
        aggregate = min if self.parameters.minimum else harmonic_mean
        premises = [
            aggregate([m.heads / 1000 for m in matches]),
            aggregate([m.relations / 1000 for m in matches]),
        ]
        for facts in ([m.left for m in matches], [m.right for m in matches]):
            premises += [self.list_functionality([r for _, r in facts]), self.local_functionality(facts)]
        return min(premises)

    def all_lists(self, t, t2):
        for length in range(1, self.parameters.max_list + 1):
            for chosen in itertools.combinations(self.matches(t, t2), length):
                if len({m.left for m in chosen}) == len({m.right for m in chosen}) == length:
                    yield chosen

    def tried_lists(self, t, t2):
        """Each matched fact alone, and the best two, three, … together."""
        kept = []
        for match in sorted(self.matches(t, t2), key=_order, reverse=True):
            if all(match.left != other.left and match.right != other.right for other in kept):
                kept.append(match)
        longest = min(len(kept), self.parameters.max_list)
        ends = [n for n in range(2, longest + 1) if n == longest or _order(kept[n]) != _order(kept[n - 1])]
        return [[match] for match in kept] + [kept[:n] for n in ends]

    def weight(self, t, t2):
        """Each fact counts once, with its best match."""
        sums = []
        for end in (0, 1):
            best = defaultdict(int)
            for match in self.matches(t, t2):
                best[match[end]] = max(best[match[end]], match.weight)
            sums.append(sum(best.values()))
        return min(sums)

    def choice(self, entity):
        """Candidate search, then the one candidate whose rule is strongest."""
        partners = {a: b for pair in self.links for a, b in (pair, pair[::-1])}
        seeded = {node for pair in self.world.seeds for node in pair}
        evidence = {}
        for other in self.entities:
            pair = (min(entity, other), max(entity, other))
            if side_of(other) != side_of(entity) and other not in seeded:
                total = sum(match.weight for match in self.matches(*pair))
                if total and (pair in self.links or total >= self.ranks.get(other, 0) / 2):
                    evidence[pair] = total
        bar = [*sorted(evidence.values(), reverse=True), *[0] * (SHORTLIST + 1)][SHORTLIST]
        ranked = []
        for pair in {p for p in evidence if evidence[p] > bar} | {p for p in self.links if entity in p}:
            other = sum(pair) - entity
            score = int(max(map(self.strength, self.tried_lists(*pair)), default=0) * 1000 + 1e-6)
            score = max(score - score % self.parameters.score_step, self.links.get(pair, 0))
            if score and score >= self.same(other, partners.get(other, 0)):
                ranked.append((score, self.weight(*pair), pair))
        ranked.sort(reverse=True)
        return ranked[0] if ranked and (len(ranked) == 1 or ranked[0][:2] != ranked[1][:2]) else None

    def rounds(self):
        """Yield the links after each round, until one adds less than ε to the total score."""
        seeded = {node for pair in self.world.seeds for node in pair}
        for _ in range(self.parameters.max_rounds):
            total = sum(self.links.values())
            choices = [self.choice(entity) for entity in self.entities if entity not in seeded]
            mutual = {choice for choice in choices if choice and choices.count(choice) == 2}
            self.links = dict.fromkeys(self.world.seeds, 1000) | {pair: score for score, _, pair in mutual}
            self.ranks = {node: _four_bits(weight) for _, weight, pair in mutual for node in pair}
            sides = [{r for h, r, _ in self.facts if side_of(h) == side} for side in (0, 1)]
            pairs = [*itertools.product(*sides), *itertools.product(*sides[::-1])]
            self.subrelations = {pair: self.subrelation(*pair) for pair in pairs}
            yield self.links
            if (sum(self.links.values()) - total) / 1000 < self.parameters.epsilon:
                return


def _order(match):
    names = sum(digest(h) + (digest(r >> 1) ^ r & 1) for h, r in (match.left, match.right))
    return min(match.heads, match.relations), match.weight, names % 2**32


def _four_bits(weight):
    shift = max(weight.bit_length() - 4, 0)
    return max(weight >> shift << shift, 1)
