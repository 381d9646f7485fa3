"""Scores pairs with a round's models.

A pair is one thing, or two strangers, or two namesakes, or an end belongs to a rival:

    score = 1 / (1 + odds of strangers + odds of namesakes + odds of each rival)
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, contains, numbered
from flora_store._arrays.sorting import order_of
from flora_store._engine.core.context import Context
from flora_store._engine.core.parameters import UNIT
from flora_store._engine.evidence.curves import MISSING, NAT, chances_of, exact
from flora_store._engine.evidence.facets import subjects_of
from flora_store._engine.evidence.material import Material
from flora_store._engine.evidence.measuring import Measurer, Measures
from flora_store._engine.evidence.premises import place_of
from flora_store._engine.evidence.references import UNMATCHED
from flora_store._engine.evidence.traits import Profiles
from flora_store._engine.evidence.values import Spellings
from flora_store._engine.facts.neighbourhood import has_neighbours
from flora_store._engine.scoring.contest import Contest
from flora_store._engine.scoring.model import INDIVIDUALS, REALMS, Model
from flora_store._engine.scoring.odds import scaled
from flora_store._engine.scoring.ties import level, signatures

_SAME_RECORD = 0.9

ADRIFT = 1 / 32
"""The most chance of two nameless rows whose references do not match. Their numbers are those of many."""


class Schema(Protocol):
    """What the vocabularies say, in the engine's terms."""

    @property
    def kinds(self) -> Array:
        """By node."""

    @property
    def text(self) -> Array:
        """The bytes in which literals are spelled."""

    @property
    def naming(self) -> Array:
        """By side, the relation that gives most entities their name."""

    @property
    def made_up(self) -> Array:
        """By side, the relation of the names that were read from IRIs."""

    def cast(self, texts: Spellings) -> Array:
        """Work out the roles of the predicates anew, and with them the profiles.

        Return the counters: their values run in sequence, so that any two graphs have the same ones.
        """

    @property
    def profiles(self) -> Profiles: ...

    @property
    def term_names(self) -> list[tuple[int, int]]:
        """The relations from terms to their names in a normal form: the exact one, and then a looser one."""

    @property
    def labels(self) -> list[tuple[int, int]]:
        """The relations that both sides use for names, the commonest first."""

    @property
    def twins(self) -> Array:
        """By node, the other side's entity that has the same IRI."""

    def is_leaf(self, nodes: Array) -> Array:
        """Mark the entities that one fact points to, and that point to no other."""

    def is_blank(self, nodes: Array) -> Array: ...

    def is_described(self, nodes: Array) -> Array:
        """Mark the entities of which their graph states something."""

    def is_term(self, kinds: Array) -> Array:
        """Mark the kinds of the classes and concepts."""

    def bars(self, pairs: Array) -> Array:
        """Mark the pairs that no evidence can link."""


class Weighed(NamedTuple):
    """The pairs of one realm."""

    places: Array
    """Among all the pairs."""
    groups: Array
    measures: Measures
    is_hanging: Array
    """Their values are unlike, and one fact alone joins an end to its graph."""

    @property
    def bands(self) -> Array:
        """Merits that rest on neighbours alone have a scale of their own, as between two scripts."""
        share_neighbours = self.measures.degrees[place_of("neighbours")] != MISSING
        return 2 * self.groups + (self.measures.have_unlike_text & share_neighbours)

    def pick(self, which: Array) -> "Weighed":
        return Weighed(
            self.places[which], self.groups[which], self.measures.pick(which), self.is_hanging[which]
        )

    def joined(self, other: "Weighed") -> "Weighed":
        def both(*columns: Array) -> Array:
            return np.concatenate(columns, axis=-1)

        places, measures = (
            both(self.places, other.places),
            Measures(*map(both, self.measures, other.measures)),
        )
        groups, is_hanging = both(self.groups, other.groups), both(self.is_hanging, other.is_hanging)
        return Weighed(places, groups, measures, is_hanging).pick(order_of(places))


def narrowed(weighed: list[Weighed], is_kept: Array) -> list[Weighed]:
    """Return what weighing only the marked pairs would have given."""
    places = np.cumsum(is_kept) - 1
    picked = (each.pick(is_kept[each.places]) for each in weighed)
    return [each._replace(places=places[each.places]) for each in picked]


class Judgement(NamedTuple):
    """By pair. Only links have a lead."""

    chance: Array
    """That its ends have a counterpart in each other, going by its merit."""
    doubt: Array
    """That they are namesakes."""
    lead: Array
    is_hanging: Array
    """Nothing is learnt from such a link: it would confirm the very relations that made it."""

    @property
    def belief(self) -> Array:
        return score_of(self.chance, 1 - self.doubt, self.lead)


def score_of(*chances: Array) -> Array:
    """Each is the chance that a pair is one thing, if there were just one other explanation."""
    with np.errstate(divide="ignore"):
        return 1 / (1 + np.sum([1 / each - 1 for each in chances], axis=0))


class Judge(NamedTuple):
    context: Context
    material: Material
    schema: Schema
    measurer: Measurer
    models: list[Model]
    """By realm."""

    def realms(self, pairs: Array) -> Array:
        kinds = self.schema.kinds
        return (self.schema.is_term(kinds[pairs >> 32]) & self.schema.is_term(kinds[pairs & LOW])).astype(
            np.int64
        )

    def weigh(
        self, pairs: Array, is_spared: Array | None = None, facets: Array | None = None
    ) -> list[Weighed]:
        """`pairs` are sorted. One that `goes_by_facets` may be spared the rest, and scores the same."""
        realms, found = self.realms(pairs), []
        is_spared = np.zeros(len(pairs), np.bool_) if is_spared is None else is_spared
        facets = self.measurer.facets(self.material, pairs) if facets is None else facets
        for realm, model in zip(REALMS, self.models, strict=True):
            places = np.flatnonzero(realms == realm)
            kinds = self.schema.kinds[pairs[places] >> 32], self.schema.kinds[pairs[places] & LOW]
            strangeness = model.affinities.strangeness(*kinds)
            measures = self.measurer.measure(
                self.context,
                self.material,
                model.comparisons,
                pairs[places],
                strangeness,
                facets[:, places],
                is_spared[places],
            )
            is_hanging = measures.have_unlike_text
            if len(unlike := pairs[places[is_hanging]]):
                is_hanging[is_hanging] = self.schema.is_leaf(unlike >> 32) | self.schema.is_leaf(unlike & LOW)
            found.append(Weighed(places, model.affinities.group_of(*kinds), measures, is_hanging))
        return found

    def goes_by_facets(self, pairs: Array) -> Array:
        """Mark the pairs of people or addresses that have no neighbours to compare."""
        subjects = subjects_of(self.material.profiles, pairs)
        found = np.isin(subjects, list(self.models[INDIVIDUALS].identities))
        if found.any():
            ends, places = numbered(np.array([pairs[found] >> 32, pairs[found] & LOW]))
            is_alone = ~has_neighbours(self.context, ends)
            found[found] = is_alone[places].any(axis=0) & (self.realms(pairs[found]) == INDIVIDUALS)
        return found

    def weigh_more(self, pairs: Array, known: Array, weighed: list[Weighed]) -> list[Weighed]:
        """Return what `weigh` would. `weighed` is what it gave for the `known` ones among the pairs."""
        places, fresh = np.searchsorted(pairs, known), np.flatnonzero(~contains(known, pairs))
        return [
            old._replace(places=places[old.places]).joined(new._replace(places=fresh[new.places]))
            for old, new in zip(weighed, self.weigh(pairs[fresh]), strict=True)
        ]

    def merits(self, weighed: list[Weighed]) -> Array:
        return self._by_pair(weighed, lambda model, each: model.merits(each.measures, each.groups))

    def levelled(self, pairs: Array, weighed: list[Weighed]) -> Array:
        """Return the merits. Rivals tie that match alike, and only differ in what else they have."""
        merits, marks = self.merits(weighed), np.zeros(len(pairs), np.int64)
        for places, _, measures, _ in weighed:
            places, degrees = places[merits[places] > 0], measures.degrees[:, merits[places] > 0]
            marks[places] = signatures(degrees)
        return level(self.material.lexicon, pairs, merits, marks)

    def weights(self, weighed: list[Weighed]) -> Array:
        return self._by_pair(weighed, lambda _, each: each.measures.weight)

    def chances(self, weighed: list[Weighed], merits: Array) -> tuple[Array, Array]:
        """Return the `chance` and the `doubt` of a judgement."""
        chance, doubt = np.zeros((2, len(merits)))
        for model, each in zip(self.models, weighed, strict=True):
            places, _, measures, is_hanging = each
            if len(places):
                by_merit = model.chances(merits[places], each.bands)
                # Such a pair has no rivals to measure chance by, so its one fact's weight caps it.
                by_merit[is_hanging] = np.minimum(by_merit, measures.weight / UNIT)[is_hanging]
                chance[places] = np.maximum(by_merit, model.vouched(measures))
                by_roles = model.goes_by_roles(measures)
                if self.context.parameters.is_reflexive and not by_roles.all():
                    # The words of a thing that is held thousands of times are common, and give it no merit.
                    chance[places] = np.maximum(
                        chance[places], _SAME_RECORD * model.differ_in_spelling_only(measures)
                    )
                chance[places[by_roles]] = exact(chances_of(merits[places[by_roles]] / NAT))
                doubt[places] = model.doubts(measures)
                if model.shifts.any():
                    of_strangers, of_namesakes = model.shifts[each.bands].T
                    chance[places] = exact(scaled(chance[places], of_strangers))
                    doubt[places] = exact(scaled(doubt[places], -of_namesakes))
                adrift = places[measures.references == UNMATCHED]
                chance[adrift] = np.minimum(chance[adrift], ADRIFT)
        return chance, doubt

    def judgement(self, weighed: list[Weighed], contest: Contest) -> Judgement:
        leads = np.zeros(len(contest.merit))
        leads[contest.links] = contest.leads()
        links = [each.pick(leads[each.places] > 0) for each in weighed]
        is_hanging = self._by_pair(weighed, lambda _, each: each.is_hanging) > 0
        return Judgement(*self.chances(links, contest.merit), leads, is_hanging)

    def strata(self, pairs: Array) -> Array:
        """Return each pair's `2 · group + realm`."""
        realms, kinds = self.realms(pairs), self.schema.kinds
        groups = [model.affinities.group_of(kinds[pairs >> 32], kinds[pairs & LOW]) for model in self.models]
        return 2 * np.choose(realms, groups) + realms

    def _by_pair(self, weighed: list[Weighed], find: Callable[[Model, Weighed], Array]) -> Array:
        found = np.zeros(sum(len(each.places) for each in weighed), np.int32)
        for model, each in zip(self.models, weighed, strict=True):
            found[each.places] = find(model, each)
        return found
