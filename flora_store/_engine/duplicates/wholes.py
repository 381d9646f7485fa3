"""Judges whether two clusters are one thing, by a few pairs between them."""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import run_starts
from flora_store._engine.core.parameters import FULL
from flora_store._engine.duplicates.copy_rounds import Field
from flora_store._engine.duplicates.gathering import Probes
from flora_store._engine.evidence.agreeing import OTHER
from flora_store._engine.evidence.curves import NAT
from flora_store._engine.evidence.facets import DECISIVE, without_echoes
from flora_store._engine.evidence.traits import DESCRIBED
from flora_store._engine.scoring.judging import Weighed, score_of
from flora_store._engine.scoring.model import INDIVIDUALS

_FARTHEST = -12 * NAT


def as_wholes(field: Field, merits: Array, probes: Probes) -> Array:
    """Return the belief in each link, going by its probes too.

    Their mean merit counts as much as the link's own. Where roles are known, the clusters are compared as
    two records that each have all their members' values.
    """
    judge, model = field.judge, field.judge.models[INDIVIDUALS]

    def mean(by_pair: Array) -> Array:
        return np.bincount(probes.owners, by_pair[probes.places]) / np.bincount(probes.owners)

    weighed = judge.weigh(probes.pairs, judge.goes_by_facets(probes.pairs))
    is_barred = judge.schema.bars(probes.pairs)
    of_probes = judge.merits(weighed)
    means = np.floor(mean(np.where(is_barred, _FARTHEST, np.maximum(of_probes, _FARTHEST)))).astype(np.int64)
    fair = (merits[probes.links] + means) // 2

    own = field.weighed[INDIVIDUALS]
    own = own.pick(np.isin(own.places, probes.links) & model.goes_by_roles(own.measures))
    places, is_described = np.searchsorted(probes.links, own.places), own.measures.subjects == DESCRIBED
    fair[places[is_described]] = means[places[is_described]]
    # One faulty member conflicts with all the others, so it takes two doubts to part the clusters.
    sound = 1 - mean(judge.chances(weighed, of_probes)[1]) ** 2
    beliefs = np.minimum(field.beliefs_at(probes.links, fair), np.rint(FULL * sound).astype(np.int64))

    is_pooled = ~is_described & (mean(is_barred) == 0)[places]
    if is_pooled.any():
        own, places = own.pick(is_pooled), places[is_pooled]
        facets = _pooled(own.measures.facets, weighed[INDIVIDUALS], probes, places)
        own = own._replace(places=np.arange(len(places)), measures=own.measures._replace(facets=facets))
        pooled = [own, weighed[1].pick(places[:0])]
        chance, doubt = judge.chances(pooled, judge.merits(pooled))
        beliefs[places] = np.rint(FULL * score_of(chance, 1 - doubt))
    return beliefs


def _pooled(of_links: Array, weighed: Weighed, probes: Probes, links: Array) -> Array:
    """Return the best outcome of each facet, for the links at these places."""
    outcomes = np.zeros((len(of_links), len(probes.pairs)), of_links.dtype)
    outcomes[:, weighed.places] = weighed.measures.facets
    outcomes, starts = outcomes[:, probes.places], np.flatnonzero(run_starts(probes.owners))
    found = np.maximum(np.maximum.reduceat(outcomes, starts, axis=1)[:, links], of_links)
    for facet in DECISIVE:
        found[facet, np.logical_or.reduceat(outcomes[facet] >> 8 == OTHER, starts)[links]] = OTHER << 8
    return without_echoes(found)
