"""One graph holds duplicates and the other none: each of its entities picks one of the other, or none."""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, contains, distinct, numbered, pack, run_starts
from flora_store._engine.core.context import Links
from flora_store._engine.core.parameters import FULL
from flora_store._engine.core.trace import Layer
from flora_store._engine.duplicates.copy_rounds import Choices, CopyEngine, Field, Lesson
from flora_store._engine.duplicates.gathering import GIVEN
from flora_store._engine.duplicates.ranking import Favourites, best_first, favourites
from flora_store._engine.evidence.curves import NAT, exact
from flora_store._engine.evidence.measuring import Measurer
from flora_store._engine.learning.standings import SURE
from flora_store._engine.scoring.contest import UNHELD
from flora_store._engine.scoring.judging import Judge, score_of
from flora_store._engine.scoring.odds import Decoys, Population, a_step_above


class AttachingEngine(CopyEngine):
    def owns(self, layer: Layer, entities: Array) -> Array:
        return self.graph.side[entities] == self._side

    @property
    def _side(self) -> int:
        return self.parameters.has_copies.index(True)

    def _choosers(self, entities: Array) -> Array:
        return entities[self.graph.side[entities] == self._side]

    def _proposals(self, number: int, judge: Judge, choosers: Array) -> list[Array]:
        return []

    def _lessons(self, before: Layer, field: Field, trust: Array) -> tuple[Array, Array]:
        """The copies of one thing are one example. A claim on it is wrong as far as it is doubted."""
        (own, other), partner = self._ends(field), before.links.partner[: len(trust)]
        # Cubed, since no rival keeps a crowd of doubtful claims from confirming each other.
        is_link, trust = partner[own] == other, trust**3
        claims = np.bincount(partner, trust, len(trust))
        trust = trust[own] / np.maximum(claims[partner[own]], 1)
        doubt = 1 - before.standings.trust[self.graph.slot[own]] / FULL * is_link
        return trust * is_link, trust * ~is_link + np.minimum(claims[other], 1) * doubt**2

    def _choices(self, number: int, field: Field, merits: Array) -> Lesson:
        best = self._favourites(field, merits)
        return Lesson(best.places, best.seconds, np.ones(len(best.places)))

    def _population(self, pairs: Array, merits: Array) -> Population:
        chosen, places = numbered(pairs >> 32 if self._side else pairs & LOW)
        claims = np.full(len(chosen), UNHELD)
        np.maximum.at(claims, places, merits)
        lefts, rights = (claims, merits) if self._side else (merits, claims)
        return Population.of(lefts, rights, self.parameters.has_copies)

    def _decoys(self, by_chance: Array, lesson: Lesson) -> Decoys:
        return Decoys(by_chance, a_step_above(lesson.decoys, lesson.weights))

    def _decide(self, number: int, field: Field, region: Array) -> None:
        layer, merits, (own, other) = self.layer(number), field.merits(), self._ends(field)
        best, chooser = self._favourites(field, merits), numbered(own)[1]
        pulls = np.exp(np.minimum(merits - merits[best.places][chooser], 0) / NAT)
        leads = 1 / np.bincount(chooser, exact(pulls))
        beliefs = field.beliefs_at(best.places, merits[best.places])
        beliefs = np.where(
            beliefs == GIVEN, GIVEN, np.rint(FULL * score_of(beliefs / FULL, leads)).astype(np.int64)
        )
        chosen = layer.links.partner[region]
        self._write(layer, region, Choices(own[best.places], other[best.places], beliefs))
        self._write_rivals(layer, region, pack(own, other), merits)
        self._answer(layer, distinct(chosen, layer.links.partner[region]))

    def _around(self, number: int, entities: Array, measurer: Measurer) -> tuple[Array, Field]:
        judge, layer = self.judge(number, measurer), self.layer(number)
        sought = entities[self.graph.side[entities] != self._side]
        near = self.proposer.by_text(judge, sought), self.proposer.by_facts(judge, sought)
        found = distinct(entities, self._watching(layer, sought), *(each & LOW for each in near))
        if len(sought):
            nodes = self.graph.entities()
            found = distinct(
                found, nodes[contains(sought, layer.standings.rivals[self.graph.slot[nodes], 1])]
            )
        region = self._choosers(found)
        return region, self._field(number, judge, region)

    def _answer(self, layer: Layer, chosen: Array) -> None:
        """Point each chosen entity to the surest of its copies, as evidence for its neighbours."""
        chosen = chosen[chosen > 0]
        copies = self._watching(layer, chosen)
        copies = copies[layer.links.score[copies] >= SURE]
        partners = layer.links.partner[copies]
        order = np.lexsort((self.graph.digest[copies], -layer.links.score[copies], partners))
        order = order[run_starts(partners[order])]
        links, places = Links(*np.zeros((3, len(chosen)), np.int64)), np.searchsorted(chosen, partners[order])
        links.partner[places], links.score[places] = copies[order], layer.links.score[copies[order]]
        layer.write_links(chosen, links)

    def _ends(self, field: Field) -> tuple[Array, Array]:
        lefts, rights = field.pairs >> 32, field.pairs & LOW
        return (rights, lefts) if self._side else (lefts, rights)

    def _favourites(self, field: Field, merits: Array) -> Favourites:
        own, other = self._ends(field)
        order = best_first(field.pairs, merits + (field.is_given.astype(np.int64) << 24), self.graph.digest)
        return favourites(order, own[order], other[order], merits)
