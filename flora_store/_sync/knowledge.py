"""What is known before the engine starts: anchors, seeds, and people's decisions."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, contains, distinct, pack
from flora_store._engine.engine import UNLINKED, Given
from flora_store._engine.graph import NOTHING
from flora_store._engine.parameters import FULL
from flora_store._engine.similarity import GivenRelations
from flora_store._results.decisions import Decision
from flora_store._results.links import ONE_TO_ONE
from flora_store._sync.numbering import LEFT, RIGHT, SIDES, iri_texts
from flora_store._sync.predicates import DIFFERENT_FROM
from flora_store._sync.snapshot import Snapshot
from flora_store._sync.stated import is_mention, is_used, restated, saying_same

RELATION_KINDS = ("subPropertyOf", "equivalentProperty")


class Knowledge(NamedTuple):
    seeds: Sequence[tuple[str, str]] | None
    """`None` where they are the same as in the last run."""
    decisions: Sequence[Decision]
    data_seeds: bool


def given(snapshot: Snapshot, knowledge: Knowledge) -> tuple[Given, list[str]]:
    """Return the knowledge in the engine's terms, and warnings about seeds that were left out.

    A decision outranks a seed, a seed from a file outranks one from the data, and any seed outranks
    an anchor.
    """
    arrays, graph = snapshot.arrays.scope("knowledge"), snapshot.graph
    if knowledge.seeds is not None:
        arrays["file"] = _pairs(snapshot, knowledge.seeds)
    accepted, rejected = (
        _decided_pairs(snapshot, knowledge.decisions, verdict) for verdict in ("accept", "reject")
    )
    touched = graph.only_entities(snapshot.touched)
    touched = graph.only_entities(distinct(touched, snapshot.numbering.twins[touched]))
    stated = arrays.get("stated")
    if knowledge.data_seeds:
        stated = restated(snapshot, saying_same(snapshot), stated, touched)
    arrays.overwrite("stated", stated)
    different = restated(
        snapshot, [DIFFERENT_FROM] * snapshot.method.learns, arrays.get("different"), touched
    )
    arrays.overwrite("different", different)

    seeds, warnings = NOTHING, []
    for pairs, origin in (
        (accepted, "decisions"),
        (arrays["file"], "seeds"),
        (stated[~contains(different, stated)], "owl:sameAs triples"),
    ):
        pairs = pairs[
            (graph.degree[pairs >> 32] > 0) & (graph.degree[pairs & LOW] > 0) & ~contains(seeds, pairs)
        ]
        ambiguous = _is_repeated(pairs >> 32) | _is_repeated(pairs & LOW)
        if ambiguous.any():
            example = snapshot.numbering.iris(pairs[ambiguous][:1] >> 32)[0]
            warnings.append(
                f"{ambiguous.sum()} {origin} between the graphs are not one to one, and were left out as "
                f"seeds. One is about <{example}>."
            )
        taken = distinct(seeds >> 32, seeds & LOW)
        overruled = contains(taken, pairs >> 32) | contains(taken, pairs & LOW) | contains(rejected, pairs)
        if overruled.any():
            warnings.append(f"{overruled.sum()} {origin} contradict a decision or a seed, and were left out.")
        seeds = distinct(seeds, pairs[~ambiguous & ~overruled])

    changed = np.setxor1d(arrays.get("seeds"), seeds, assume_unique=True)
    arrays.overwrite("seeds", seeds)
    refixed = distinct(touched, changed >> 32, changed & LOW)
    refixed = graph.only_entities(distinct(refixed, snapshot.numbering.twins[refixed]))
    relations = _given_relations(snapshot, knowledge.decisions)
    for origin, pairs in (("accepted", accepted), ("rejected", rejected)):
        arrays.overwrite(origin, pairs)
    for origin, pairs in zip(("accepted_relations", "rejected_relations"), relations, strict=True):
        arrays.overwrite(origin, pairs)
    return Given(
        refixed, _fixed_partners(snapshot, refixed, seeds), distinct(rejected, different), relations
    ), warnings


def pairs_known_from(snapshot: Snapshot, origin: str) -> Array:
    """Return the last run's pairs that were `accepted`, `rejected`, in the seeds `file`, `stated` or said to
    be `different` by the data, `accepted_relations` or `rejected_relations`."""
    return snapshot.arrays.scope("knowledge")[origin]


def _decided_relations(snapshot: Snapshot, decisions: Sequence[Decision], verdict: str) -> Array:
    """Return `sub << 32 | super` for the decisions on relations. An equivalence stands for both
    directions."""
    chosen = [each for each in decisions if each.kind in RELATION_KINDS and each.verdict == verdict]
    inverse = np.array([each.inverse for each in chosen], np.int64)
    both_ways = np.array([each.kind == "equivalentProperty" for each in chosen], np.bool_)
    pairs = [NOTHING]
    for side in SIDES:
        sub = snapshot.numbering.relations(side, (each.subject for each in chosen))
        sup = snapshot.numbering.relations(1 - side, (each.object for each in chosen))
        known = (sub > 0) & (sup > 0)
        pairs += [pack(sub, sup + inverse)[known], pack(sup, sub + inverse)[known & both_ways]]
    return distinct(*pairs)


def _given_relations(snapshot: Snapshot, decisions: Sequence[Decision]) -> GivenRelations:
    """A predicate that both graphs use is similar to itself from the start."""
    numbering = snapshot.numbering
    left = np.flatnonzero(numbering.predicates.tags[: len(numbering.predicates)] == LEFT)[1:]
    right = numbering.predicates.find(RIGHT, numbering.predicates.texts(left))
    shared = pack(2 * left, 2 * right)[right > 0]
    accepted, rejected = (
        _decided_relations(snapshot, decisions, verdict) for verdict in ("accept", "reject")
    )
    return GivenRelations(distinct(shared, accepted), rejected)


def _pairs(snapshot: Snapshot, pairs: Sequence[tuple[str, str]]) -> Array:
    """Number the IRIs even where no graph has them yet: they may come later."""
    ends = (snapshot.numbering.add_entities(side, iri_texts(pair[side] for pair in pairs)) for side in SIDES)
    return distinct(pack(*ends))


def _decided_pairs(snapshot: Snapshot, decisions: Sequence[Decision], verdict: str) -> Array:
    chosen = (each for each in decisions if each.kind in ONE_TO_ONE and each.verdict == verdict)
    return _pairs(snapshot, [(each.subject, each.object) for each in chosen])


def _fixed_partners(snapshot: Snapshot, entities: Array, seeds: Array) -> Array:
    graph, twins = snapshot.graph, snapshot.numbering.twins[entities].astype(np.int64)
    both_ways = distinct(seeds, pack(seeds & LOW, seeds >> 32))
    seeded, is_shared = both_ways >> 32, (graph.degree[entities] > 0) & (graph.degree[twins] > 0)
    # An IRI of the other graph that is here only as the target of owl:sameAs is no entity of this one.
    used, twin_is_used = (is_shared & is_used(snapshot, nodes) for nodes in (entities, twins))
    is_idle, twin_is_idle = ~used & twin_is_used, used & ~twin_is_used
    partners = np.zeros(len(entities), np.int64)
    if snapshot.method.learns:
        is_idle, twin_is_idle = is_mention(snapshot, entities), is_mention(snapshot, twins)
        partners[snapshot.roles.is_auxiliary(entities)] = UNLINKED
        _match_mentions(snapshot, entities, twins * (is_idle | twin_is_idle))
    is_anchor = is_shared & ~twin_is_idle
    partners[is_anchor] = np.where(contains(seeded, twins) | is_idle, UNLINKED, twins)[is_anchor]
    is_seed = contains(seeded, entities)
    partners[is_seed] = both_ways[np.searchsorted(seeded, entities[is_seed])] & LOW
    return partners


def _match_mentions(snapshot: Snapshot, entities: Array, others: Array) -> None:
    """A mention is evidence for the entities around it, as an equal value is."""
    changed = snapshot.engine.literal_match_counts[entities] != (others > 0)
    entities, others = entities[changed], others[changed]
    snapshot.engine.change_matches(entities, (others > 0).astype(np.int64), others[others > 0] << 32 | FULL)


def _is_repeated(nodes: Array) -> Array:
    ordered = np.sort(nodes)
    return contains(ordered[1:][ordered[1:] == ordered[:-1]], nodes)
