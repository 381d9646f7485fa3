"""Learns how often a round's links are strangers or namesakes. Each step returns a new judge or model."""

from dataclasses import replace

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, contains, pack
from flora_store._engine.evidence.curves import MISSING, NAT, knot_of
from flora_store._engine.evidence.measuring import Measures
from flora_store._engine.evidence.premises import place_of
from flora_store._engine.learning.sampling import Sample
from flora_store._engine.scoring.contest import UNHELD, Contest
from flora_store._engine.scoring.judging import Judge, Weighed
from flora_store._engine.scoring.model import Model
from flora_store._engine.scoring.namesakes import learn_namesakes
from flora_store._engine.scoring.odds import (
    Decoys,
    Odds,
    Population,
    a_step_above,
    chance_matches,
    learn_odds,
    with_a_tail,
)

_HOPELESS = -8 * NAT
"""No copy has so low a merit, so such pairs are spared the test."""

_BOLDNESS = 1 / 3
"""After the first round. With none a slight overlap loses its links, and with all it gains false ones."""

_THREE_RARE_VALUES = 5
"""As a knot. A rival that shares so much would be a link by itself."""


def lead_to_copies(judge: Judge, weighed: list[Weighed], pairs: Array, partner: Array, which: Array) -> Array:
    """Mark those of the marked pairs that join an entity with a copy of its partner. They are not wrong."""
    found = np.zeros(len(pairs), np.bool_)
    for each in weighed:
        found[each.places] = knot_of(each.measures.degrees[place_of("values")]) >= _THREE_RARE_VALUES
    found &= partner[pairs >> 32] != pairs & LOW
    for own, other in ((pairs >> 32, pairs & LOW), (pairs & LOW, pairs >> 32)):
        places = np.flatnonzero(which & (partner[own] > 0) & (partner[own] != other))
        found[places] |= judge.measurer.are_copies(
            judge.material.lexicon, partner[own[places]].astype(np.int64), other[places]
        )
    return found


def with_odds(
    judge: Judge,
    weighed: list[Weighed],
    contest: Contest,
    sample: Sample,
    entities: Array,
    accepted: Array,
    is_first: bool,
) -> Judge:
    """Learn how often links of each merit are strangers or namesakes, where they are one to one.

    The first round is bold, or there might be nothing to learn from. Its links are all judged again.
    """
    leads, partner = np.zeros(len(contest.merit)), np.zeros(len(sample.trust), np.int64)
    ends = contest.entities[contest.ends]
    leads[contest.links], partner[ends[:, contest.links]] = contest.leads(), ends[::-1, contest.links]
    could_serve = contest.merit > np.maximum(contest.held[contest.ends].min(axis=0), _HOPELESS)
    decoys = contest.decoys(~lead_to_copies(judge, weighed, pack(*ends), partner, could_serve))
    alone = entities[~contains(contest.entities, entities)]
    homes = np.append(_homes(weighed, contest), _homes_by_kind(judge, alone))
    held = np.append(contest.held, np.full(len(alone), UNHELD))
    sides = judge.context.graph.side[np.append(contest.entities, alone)]

    def learnt(places: Array, is_ours: Array, usual: Odds | None = None) -> Odds:
        population = Population.of(*(held[is_ours & (sides == side)] for side in (0, 1)))
        merits, own = contest.merit[places], decoys[contest.ends[:, places]]
        weights, ceiling = sample.stands_for[ends[:, places]], np.array(np.inf)
        if usual:
            # Without text, each end has a crowd of candidates that share some neighbour.
            ceiling = a_step_above(own.ravel(), weights.ravel() / 2)
        else:
            # Doubtful links count for less, but not for nothing: theirs are the only low decoys.
            weights = weights * (population.first_odds().chances(merits) * leads[places]) ** 0.5
        by_chance = np.array([chance_matches(merits, *side) for side in zip(own, weights, strict=True)])
        by_chance, boldness = (by_chance, 1) if is_first else (with_a_tail(by_chance), _BOLDNESS)
        return learn_odds(population, merits, leads[places], Decoys(by_chance, ceiling, 1, boldness), usual)

    models, known = [], judge.weigh(accepted)
    for realm, (model, each) in enumerate(zip(judge.models, weighed, strict=True)):
        links, odds = each.pick(leads[each.places] > 0), []
        bands = np.where(homes % 2 == realm, homes // 2, -1)
        for group in range(len(model.curves)):
            common, band = learnt(links.places[links.groups == group], bands // 2 == group), 2 * group + 1
            # That most entities have a partner says less of those that no text has found.
            usual = common._replace(offset=common.offset / 2)
            odds += [common, learnt(links.places[links.bands == band], bands == band, usual)]
        model = replace(model, odds=odds)
        beliefs = model.chances(contest.merit[links.places], links.bands) * leads[links.places]
        models.append(with_conflicts(model, links.measures, beliefs, known[realm].measures))
    return judge._replace(models=models)


def with_conflicts(model: Model, links: Measures, beliefs: Array, accepted: Measures) -> Model:
    """Learn where true pairs may differ, from links that are each believed in so far, and accepted ones."""
    is_believed = beliefs > 0.5
    degrees = np.hstack([links.degrees[:, is_believed], accepted.degrees])
    model = replace(model, tolerated=np.array([*map(_tolerated, model.likeness(degrees))]))
    by_chance = np.array([*(each.by_chance for each in model.comparisons), 0.5])
    namesakes = learn_namesakes(
        model.verdicts(links), beliefs * is_believed, model.verdicts(accepted), by_chance, model.uniqueness
    )
    return replace(model, namesakes=namesakes)


def _tolerated(degrees: Array) -> float:
    """Magnitudes conflict where they are much further apart than those of nearly all these links."""
    known = knot_of(degrees[degrees != MISSING])
    usual = float(np.quantile(known, 0.15, method="higher")) if len(known) else 0
    return usual - (0.9 if usual == 6 else 2)


def _homes(weighed: list[Weighed], contest: Contest) -> Array:
    """Return, by end, `2 · band + realm` of its link, or else of its best pair."""
    homes = np.zeros(len(contest.merit), np.int64)
    for realm, each in enumerate(weighed):
        homes[each.places] = 2 * each.bands + realm
    order = (contest.merit.astype(np.int64) - UNHELD) << 8 | homes
    order[contest.links] += 1 << 40
    best = np.zeros(len(contest.held), np.int64)
    for ends in contest.ends:
        np.maximum.at(best, ends, order)
    return best & 255


def _homes_by_kind(judge: Judge, entities: Array) -> Array:
    """The same for those that have no pair."""
    strata = judge.strata(pack(entities, entities))
    return 2 * strata - strata % 2
