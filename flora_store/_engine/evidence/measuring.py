"""Measures the premises of pairs. What does not depend on the links is measured once in a run."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.executor import Executor, parts_by_work
from flora_store._arrays.rows import LOW, find_runs, look_up, numbered, pack, run_starts
from flora_store._arrays.sorting import order_of, sort
from flora_store._engine.core.context import Context
from flora_store._engine.core.parameters import FULL, UNIT
from flora_store._engine.evidence.comparisons import MODES, compare
from flora_store._engine.evidence.curves import LEAST, MISSING, MOST, degrees_of, knot_of
from flora_store._engine.evidence.facets import Facet, facets_of, subjects_of, with_pen_names
from flora_store._engine.evidence.material import Comparison, Material
from flora_store._engine.evidence.premises import GENERAL, place_of, shapes_for
from flora_store._engine.evidence.references import by_references
from flora_store._engine.evidence.text import Lexicon, are_copies, likeness_of, matched_shares
from flora_store._engine.facts.neighbourhood import expected_weights, profiles
from flora_store._engine.facts.rating import rate

_BLOCK_BITS = 15
"""Pairs are taken by blocks of right entities, whose facts then stay in the processor's cache."""

_UNKNOWN = 255
_OF_TEXT = list(GENERAL)[: place_of("values")]
_BY_WORDING = np.array([MISSING, MOST, LEAST + 160, MISSING, MISSING, MISSING, MISSING], np.uint8)


class Measures(NamedTuple):
    """A column for each pair."""

    degrees: Array
    """A row for each premise."""
    wording: Array
    """A row for each comparison."""
    weight: Array
    """Of the matched facts."""
    is_singled_out: Array
    """Two or more linked neighbours each point to it alone."""
    subjects: Array
    facets: Array
    """A row for each facet. There is none where no entity has a profile."""
    references: Array

    def pick(self, which: Array) -> "Measures":
        """`which` are marks or places. Rows stay contiguous, as they would not with an index."""
        places = np.flatnonzero(which) if which.dtype == np.bool_ else which
        return Measures(*(each.take(places, axis=-1) for each in self))

    @property
    def have_unlike_text(self) -> Array:
        spelling, value = (self.degrees[place_of(name)] for name in ("spelling", "best value"))
        return (spelling != MISSING) & (knot_of(spelling) < 1) & (value == MISSING)


class _Memory:
    """A few bytes for each pair and question."""

    def __init__(self) -> None:
        self._pairs = self._places = np.zeros(0, np.int64)
        self._answers: dict[Hashable, Array] = {}

    def places_of(self, pairs: Array) -> Array:
        """`pairs` are sorted."""
        places = look_up(self._pairs, self._places, pairs, missing=-1)
        is_new = places < 0
        places[is_new] = len(self._pairs) + np.arange(is_new.sum())
        at = np.searchsorted(self._pairs, pairs[is_new])
        self._pairs, self._places = (
            np.insert(self._pairs, at, pairs[is_new]),
            np.insert(self._places, at, places[is_new]),
        )
        return places

    def recall(self, question: Hashable, rows: int, places: Array, find: Callable[[Array], Array]) -> Array:
        """`find` is given the marks of the pairs that have no answer yet."""
        answers = self._answers.get(question, np.zeros((rows, 0), np.uint8))
        answers = np.pad(
            answers, ((0, 0), (0, len(self._pairs) - answers.shape[1])), constant_values=_UNKNOWN
        )
        self._answers[question] = answers
        if (is_open := answers[0, places] == _UNKNOWN).any():
            answers[:, places[is_open]] = find(is_open)
        return answers[:, places]


class Measurer:
    def __init__(self, executor: Executor) -> None:
        self._executor, self._memory, self._copies = executor, _Memory(), _Memory()

    def measure(
        self,
        context: Context,
        material: Material,
        comparisons: list[Comparison],
        pairs: Array,
        strangeness: Array,
        facets: Array,
        is_spared: Array,
    ) -> Measures:
        """Of a pair that `is_spared`, only what counts beside its facets is measured."""
        degrees, wording = (
            np.zeros((len(each), len(pairs)), np.uint8) for each in (shapes_for(comparisons), comparisons)
        )
        weight, is_singled_out = np.zeros(len(pairs), np.int64), np.zeros(len(pairs), np.bool_)
        if not is_spared.all():
            which = np.flatnonzero(~is_spared) if is_spared.any() else slice(None)
            degrees[:, which], wording[:, which], weight[which], is_singled_out[which] = self._in_full(
                context, material, comparisons, pairs[which]
            )
        for place, each in enumerate(comparisons if is_spared.any() else []):
            if MODES[each.mode].is_beside_roles:
                found = self._in_parts(_compared, (material, each), pairs[is_spared])
                degrees[len(GENERAL) + place, is_spared] = found[0]
        degrees[place_of("kinds")] = degrees_of(strangeness, GENERAL["kinds"].knots)
        subjects, facets = subjects_of(material.profiles, pairs), with_pen_names(facets, is_singled_out)
        references = by_references(material, pairs) if len(pairs) else subjects
        return Measures(degrees, wording, weight, is_singled_out, subjects, facets, references)

    def facets(self, material: Material, pairs: Array) -> Array:
        has_profiles, sizes = len(material.profiles.vocabularies) > 1, material.profiles.rows.size
        found = np.zeros((len(Facet) * has_profiles, len(pairs)), np.uint16)
        if (have_it := (sizes[pairs >> 32] > 0) & (sizes[pairs & LOW] > 0)).any():
            found[:, have_it] = self._in_parts(
                facets_of, (material.profiles, material.shares), pairs[have_it]
            )
        return found

    def are_copies(self, lexicon: Lexicon, ones: Array, others: Array) -> Array:
        """Mark the entities of one graph that read like one thing."""
        pairs, inverse = numbered(pack(ones, others))
        places = self._copies.places_of(pairs)
        found = self._copies.recall(
            None, 1, places, lambda which: self._in_parts(_are_copies, lexicon, pairs[which])
        )
        return found[0, inverse] > 0

    def _in_full(
        self, context: Context, material: Material, comparisons: list[Comparison], pairs: Array
    ) -> tuple[Array, Array, Array, Array]:
        """Return the first four measures. The row of the kinds is left empty."""
        places = self._memory.places_of(pairs)

        def outcomes(comparison: Comparison, which: Array | slice) -> Array:
            chosen = pairs[which]
            found, relations = np.zeros((2, len(chosen)), np.uint8), np.array(comparison[:2])
            has_it = find_runs(material.facts, ends, relations[context.graph.side[ends]])[1] > 0
            have_it = has_it[end_places[0, which]] & has_it[end_places[1, which]]
            if have_it.any():
                found[:, have_it] = self._in_parts(_compared, (material, comparison), chosen[have_it])
            return found

        def recalled(comparison: Comparison) -> Array:
            if comparison.mode == "link":
                return outcomes(comparison, slice(None))
            return self._memory.recall(
                comparison._replace(by_chance=0, uniqueness=1),
                2,
                places,
                lambda which: outcomes(comparison, which),
            )

        ends, end_places = numbered(np.array([pairs >> 32, pairs & LOW]))
        of_facts, weight, is_singled_out = self._by_facts(context, pairs, ends, end_places)
        compared = np.array([recalled(each) for each in comparisons], np.uint8).reshape(
            len(comparisons), 2, len(pairs)
        )
        is_text = np.array([each.has_wording for each in comparisons], np.bool_)
        of_text = self._memory.recall(
            None, len(_OF_TEXT), places, lambda which: self._in_parts(_of_text, material, pairs[which])
        )
        kinds = np.zeros(len(pairs), np.uint8)
        degrees = np.vstack([of_text, of_facts, kinds, compared[:, 0], _BY_WORDING[compared[is_text, 1]]])
        return degrees, compared[:, 1], weight, is_singled_out

    def _by_facts(self, context: Context, pairs: Array, ends: Array, end_places: Array) -> list[Array]:
        degree, executor = context.graph.by_tail.size, self._executor
        parts = [ends[span] for span in parts_by_work(degree[ends], executor.workers)]
        expected = np.concatenate(executor.map(expected_weights, context, parts))
        order = order_of((pairs & LOW) >> _BLOCK_BITS)
        columns = np.array([pairs, *expected[end_places]]).take(order, axis=1)
        spans = parts_by_work(np.minimum(degree[pairs >> 32], degree[pairs & LOW])[order], executor.workers)
        found = executor.map(_of_facts, context, [columns[:, span].copy() for span in spans])
        return [_put_back(each, order) for each in zip(*found, strict=True)]

    def _in_parts(self, measure: Callable[[Any, Array], Array], shared: object, pairs: Array) -> Array:
        """The pairs of a part share the work of cutting their texts.

        So each worker gets one part, and the side with more entities is divided among them.
        """
        spans = parts_by_work(np.ones(len(pairs), np.uint8), self._executor.workers, most_for_each=1)
        if len(spans) == 1 or len(numbered(pairs & LOW)[0]) <= run_starts(pairs >> 32).sum():
            return np.hstack(self._executor.map(measure, shared, [pairs[span] for span in spans]))
        by_right = order_of(pairs & LOW)
        parts = [sort(by_right[span]) for span in spans]
        found = self._executor.map(measure, shared, [pairs[part] for part in parts])
        return _put_back(found, np.concatenate(parts))


def _put_back(parts: Sequence[Array], places: Array) -> Array:
    """Join the results of pairs that were taken from these places, and restore their order."""
    found = np.empty_like(joined := np.hstack(parts))
    found[..., places] = joined
    return found


def _compared(shared: tuple[Material, Comparison], pairs: Array) -> Array:
    return np.array(compare(*shared, pairs >> 32, pairs & LOW)[:2])


def _are_copies(lexicon: Lexicon, pairs: Array) -> Array:
    return are_copies(lexicon, pairs >> 32, pairs & LOW)


def _of_text(material: Material, pairs: Array) -> Array:
    corpus, matches = material.lexicon.corpus, material.heads.literals
    found = _whole_text(material, pairs) if material.by_spelling else np.full((4, len(pairs)), np.nan)
    if material.by_matcher:
        found[:3] = np.fmax(found[:3], matched_shares(corpus, matches, pairs))
    return np.array(
        [degrees_of(each, GENERAL[name].knots) for name, each in zip(_OF_TEXT, found, strict=True)]
    )


def _whole_text(material: Material, pairs: Array) -> Array:
    """A name that was made up from an IRI counts only where it helps, and long text drowns no real one."""
    lexicon, ends = material.lexicon, np.array([pairs >> 32, pairs & LOW])
    whole = likeness_of(lexicon, ends[0], ends[1])
    found, relations = np.array(whole[:4]), np.arange(len(lexicon.corpus.is_silent))
    is_made_up = [
        find_runs(material.facts, *each)[1] > 0 for each in zip(ends, material.made_up, strict=True)
    ]
    if (which := is_made_up[0] | is_made_up[1]).any():
        without = _hiding(lexicon, lexicon.corpus.is_silent | np.isin(relations, material.made_up))
        found[:, which] = np.fmax(found[:, which], likeness_of(without, ends[0, which], ends[1, which])[:4])
    if material.naming.all() and (which := whole.length > 1).any():
        names = _hiding(lexicon, ~np.isin(relations, material.naming))
        found[3, which] = np.fmax(found[3, which], likeness_of(names, ends[0, which], ends[1, which]).own)
    return found


def _hiding(lexicon: Lexicon, is_silent: Array) -> Lexicon:
    return lexicon._replace(corpus=lexicon.corpus._replace(is_silent=is_silent))


def _of_facts(context: Context, columns: Array) -> tuple[Array, Array, Array]:
    """`columns` are the pairs, and the weight that each of their ends expects."""
    pairs, (one, other) = columns[0], columns[1:] / UNIT
    ratings, (resemblance, conflict) = rate(context, pairs), profiles(context, pairs)
    neighbours = ratings.by_neighbours / UNIT
    measures = {
        "values": (ratings.weight - ratings.by_neighbours) / UNIT,
        "best value": ratings.best_value / UNIT,
        "neighbours": neighbours,
        "share of neighbours": neighbours
        / np.sqrt((np.maximum(one, neighbours) + 0.1) * (np.maximum(other, neighbours) + 0.1)),
        "unmet": np.sqrt(np.maximum(one - neighbours, 0) * np.maximum(other - neighbours, 0)),
        "conflict": conflict,
        "profile": 1 - resemblance,
    }
    degrees = [
        degrees_of(np.where(each > 0, each, np.nan), GENERAL[name].knots) for name, each in measures.items()
    ]
    return np.array(degrees), ratings.weight, ratings.singling_out > 1.5 * FULL
