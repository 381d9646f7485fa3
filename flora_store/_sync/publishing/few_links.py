"""Why entities have no link, and what to try. It looks at a sample, so that a warm run stays cheap."""

from collections.abc import Sequence

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, distinct, join, pack
from flora_store._engine.core.graph import Facts, Graph
from flora_store._engine.core.parameters import FULL
from flora_store._engine.evidence.values import TEXT
from flora_store._engine.learning.learning_rounds import LearningEngine
from flora_store._engine.one_to_one.copies import candidates_of, prospects_of
from flora_store._engine.one_to_one.pairing_rounds import PairingEngine
from flora_store._results.coverage import Coverage
from flora_store._sync.publishing.census import Census
from flora_store._sync.snapshot.snapshot import Snapshot

_NODES_SAMPLED, _ENTITIES_SAMPLED, _PARTNERS_SAMPLED = 20_000, 300, 100
_FEWEST_COPIES, _SHARE_OF_COPIES = 2, 0.1
"""So many copies are worth a hint, and so many for each link."""

_FEWEST_TO_SCALE = 5
"""Fewer in a sample say too little about the whole."""

_DRIFT = 0.1
"""Copies are counted again when the changes add up to this share of the fewest that are worth a hint."""

_ABOUT = "About "

_HOPEFUL = 0.1
_NOTABLE = 0.2
"""The share of the unlinked that a cause must account for."""

_IDENTIFYING = 0.9
"""A relation identifies its subjects if it has so many different values for each fact."""


def copy_hints(snapshot: Snapshot, census: Census, coverage: Sequence[Coverage]) -> tuple[str, ...]:
    """Name each graph that seems to hold things more than once, and was not said to."""
    engine, found = snapshot.engine, []
    if not isinstance(engine, PairingEngine):
        return ()
    touched = len(snapshot.graph.only_entities(snapshot.touched))
    for side, each in enumerate(coverage):
        unlinked, fewest = each.entities - each.linked, max(_FEWEST_COPIES, _SHARE_OF_COPIES * each.linked)
        key = f"copies{side}"
        count, qualifier, linked_then, changed = snapshot.arrays.value(key, (0, "", 0, each.entities))
        changed += touched
        # An exact count is never shown from memory.
        if changed + abs(each.linked - linked_then) > _DRIFT * fewest or (
            count >= fewest and qualifier != _ABOUT
        ):
            count, qualifier, linked_then, changed = 0, "", each.linked, 0
            if unlinked >= fewest:
                count, qualifier = _count_copies(engine, census, side, unlinked, coverage[1 - side])
        snapshot.arrays.set_value(key, [count, qualifier, linked_then, changed])
        if (count := min(count, unlinked)) >= fewest:
            found.append(
                f"{qualifier}{count:,} entities of {each.graph} have no link because others of {each.graph} "
                f"fit the same partner. If it holds things more than once, add --duplicates {each.graph}."
            )
    return tuple(found)


def _count_copies(
    engine: PairingEngine, census: Census, side: int, unlinked: int, other: Coverage
) -> tuple[int, str]:
    """Return the count, and the words that say how exact it is."""
    graph = engine.graph
    sample = _sample(graph, census, side)
    seen = int(prospects_of(engine, sample).is_crowded.sum())
    if len(sample) == unlinked:
        return seen, ""
    if seen >= _FEWEST_TO_SCALE:
        return _rounded_down(seen * unlinked // len(sample)), _ABOUT
    # A sample of a register misses the copies of what a short list holds, so look from the list.
    is_short = other.entities <= _PARTNERS_SAMPLED
    partners = _sample(graph, census, 1 - side, linked=True, most=_PARTNERS_SAMPLED)
    if is_short:
        partners = distinct(partners, _sample(graph, census, 1 - side))
    near = distinct(candidates_of(engine, partners) & LOW)
    near = near[(census.kind_of[near] > 0) & (census.links_of[near] == 0)]
    found = int(prospects_of(engine, near).is_crowded.sum())
    if not is_short and found >= _FEWEST_TO_SCALE and len(partners) < other.linked:
        return _rounded_down(found * other.linked // len(partners)), _ABOUT
    return max(seen, found), "At least "


def _rounded_down(estimate: int) -> int:
    return estimate - estimate % int(10 ** max(len(str(estimate)) - 2, 0))


def reasons(snapshot: Snapshot, census: Census, side: int, whose: str, count: int) -> list[str]:
    """Say what most of a side's unlinked entities have in common. `whose` names all `count`."""
    nodes = _sample(snapshot.graph, census, side)
    if not len(nodes):
        return []
    signs, lacks = _causes(snapshot, nodes)
    is_open, found = np.ones(len(nodes), np.bool_), []
    for marks, saying in [*signs, *lacks]:
        found.append((float((marks & is_open).mean()), saying))
        is_open &= ~marks
    of_signs = sorted(found[: len(signs)], reverse=True)
    notable = sorted((each for each in found if each[0] >= _NOTABLE), reverse=True)[:2]
    # Signs of several kinds add up, though none may be notable alone.
    overlaps = sum(share for share, _ in of_signs) >= _NOTABLE
    if overlaps and of_signs[0] not in notable:
        notable = [*notable[:1], of_signs[0]]
    said = [f"For {_how_many(share, count)}{whose}, {saying}" for share, saying in notable]
    # Where no text matches, nothing is known of the overlap.
    if not overlaps and found[-1][0] > 0.5:
        has_links = snapshot.engine.published.total_score > 0
        said.append(f"The graphs may {'overlap only this much' if has_links else 'not overlap'}.")
    return said


def _how_many(share: float, count: int) -> str:
    return (
        "" if count == 1 else "most of " if share > 0.5 else "many of " if share >= _NOTABLE else "some of "
    )


def _sample(
    graph: Graph, census: Census, side: int, *, linked: bool = False, most: int = _ENTITIES_SAMPLED
) -> Array:
    nodes = np.arange(1, graph.node_count, 1 + graph.node_count // _NODES_SAMPLED)
    nodes = nodes[(graph.side[nodes] == side) & (census.kind_of[nodes] > 0)]
    nodes = nodes[(census.links_of[nodes] > 0) == linked]
    return np.sort(nodes[np.argsort(graph.digest[nodes])[:most]])


def _causes(snapshot: Snapshot, entities: Array) -> tuple[list[tuple[Array, str]], list[tuple[Array, str]]]:
    """Return the causes that show an overlap, and the rest. The first that holds of an entity is its own."""
    engine, graph = snapshot.engine, snapshot.graph
    partners, slots = engine.final.links.partner[entities], graph.slot[entities]
    is_hopeful = partners > 0
    is_hopeful[is_hopeful] = engine.scores(entities[is_hopeful]) >= _HOPEFUL * FULL
    is_in_conflict = np.zeros(len(entities), np.bool_)
    if isinstance(engine, PairingEngine):
        is_in_conflict, is_crowded, is_torn = prospects_of(engine, entities)
        is_tied = is_crowded | is_torn
    elif isinstance(engine, LearningEngine):
        is_tied = (engine.final.standings.merit[slots] > 0) & (partners == 0)
    else:
        choices = engine.final.choices
        is_tied = (choices.rank[slots] > 0) & (choices.best[slots] == 0) & (partners == 0)
    facts = graph.facts_of(entities)
    matched = facts.pick(engine.literal_match_counts[facts.tail] > 0)
    is_text = np.ones(len(matched.tail), np.bool_)
    if isinstance(engine, LearningEngine):
        # Numbers and dates match in any two languages.
        is_text = engine.readings.kind[matched.tail] == TEXT
        is_counter = engine.counters
        telling = matched.pick(~is_counter[matched.relation])
    else:
        telling = matched
    singled_out = _singled_out(snapshot, telling)
    is_barred = np.zeros(len(singled_out), np.bool_)
    if isinstance(engine, LearningEngine):
        is_barred = engine.schema.bars(graph.ordered(singled_out))
    has_match = np.isin(entities, matched.head[is_text])
    signs = [
        (snapshot.numbering.twins[entities] > 0, "the IRI is the same in both graphs, and so needs no link."),
        (
            is_in_conflict,
            "a candidate fits, but differs in a value as a namesake would. See which with "
            "`explain IRI`. If they are the same thing, give a few such pairs as --seeds.",
        ),
        (
            is_tied,
            "a candidate fits, but so does a rival. If a source holds things twice, name it with "
            "--duplicates. Otherwise add facts that tell them apart.",
        ),
        (
            is_hopeful,
            f"there is a candidate, but it is not over the threshold of {snapshot.method.threshold:g}. "
            "Decide on a few in the review queue of `serve`, or try a lower --threshold.",
        ),
        (
            np.isin(entities, singled_out[is_barred] >> 32),
            "just one entity of the other graph shares a rare value, but a key or their classes rule the "
            "pair out. See which with `explain A B`.",
        ),
        (
            np.isin(entities, singled_out >> 32),
            "just one entity of the other graph shares a rare value, which was not enough for a link. "
            "See why with `explain IRI`. If the value identifies them, name it with --key, or give a few "
            "such pairs as --seeds.",
        ),
    ]
    lacks = [
        (
            ~has_match,
            "no text matches one of the other graph. If the languages differ, try "
            "--literals labse; or give a few known links with --seeds.",
        ),
        (
            has_match,
            "no candidate fits better than unrelated entities do. If two should be linked, ask "
            "why not with `explain A B`, or give them as --seeds.",
        ),
    ]
    return signs, lacks


def _singled_out(snapshot: Snapshot, facts: Facts) -> Array:
    """Return `subject << 32 | entity` where only these two have an identifying value, and no link."""
    graph, engine = snapshot.graph, snapshot.engine

    def identifies(relations: Array) -> Array:
        return graph.head_counts[relations | 1] >= _IDENTIFYING * graph.fact_counts[relations | 1]

    facts = facts.pick((graph.degree[facts.tail] == 1) & identifies(facts.relation))
    facts = facts.pick(np.argsort(facts.tail))
    own, equal = engine.equal_literals(facts.tail)
    is_alone = graph.degree[equal] == 1
    holders = graph.facts_of(equal[is_alone])
    is_free = identifies(holders.relation) & (engine.published.links.partner[holders.tail] == 0)
    theirs, mine = join(own[is_alone][is_free], facts.tail)
    return pack(facts.head[mine], holders.tail[is_free][theirs])
