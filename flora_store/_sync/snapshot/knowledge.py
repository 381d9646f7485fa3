"""What is known before the engine starts: anchors, seeds, and people's decisions."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array, Arrays
from flora_store._arrays.rows import LOW, contains, distinct, pack
from flora_store._engine.core.engine import UNLINKED, Given
from flora_store._engine.core.graph import NOTHING
from flora_store._engine.core.parameters import FULL
from flora_store._engine.core.similarity import GivenRelations
from flora_store._results.decisions import Decision
from flora_store._results.links import OF_RELATIONS, ONE_TO_ONE
from flora_store._sync.snapshot.snapshot import Snapshot
from flora_store._sync.snapshot.stated import is_mention, is_used, restated, saying_same
from flora_store._sync.terms.numbering import LEFT, RIGHT, SIDES, iri_texts
from flora_store._sync.terms.predicates import DIFFERENT_FROM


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

    keyed = snapshot.keys.sharing(snapshot.touched, snapshot.method.parameters.has_copies)
    keyed = keyed[~contains(different, keyed) & ~contains(rejected, keyed)]
    arrays.overwrite("keyed", keyed[~snapshot.schema.bars(keyed)])
    seeds, warnings = _seeds(
        snapshot,
        {
            "decisions": accepted,
            "seeds": arrays["file"],
            "owl:sameAs triples": stated[~contains(different, stated)],
            "pairs with one key": arrays["keyed"],
        },
        rejected,
    )

    changed = np.setxor1d(arrays.get("seeds"), seeds, assume_unique=True)
    arrays.overwrite("seeds", seeds)
    refixed = distinct(touched, changed >> 32, changed & LOW)
    refixed = graph.only_entities(distinct(refixed, snapshot.numbering.twins[refixed]))
    relations = _given_relations(snapshot, knowledge.decisions)
    arrays.overwrite("accepted", accepted)
    arrays.overwrite("rejected", rejected)
    arrays.overwrite("accepted_relations", relations.accepted)
    arrays.overwrite("rejected_relations", relations.rejected)
    if not snapshot.method.has_copies:
        partners, joined = _fixed_partners(snapshot, refixed, seeds), NOTHING
    else:
        partners, joined = _set_aside(snapshot, refixed), distinct(seeds, _anchors(snapshot, arrays, refixed))
    return Given(
        refixed, partners, distinct(rejected, different), relations, joined, accepted, rejected
    ), warnings


def _seeds(snapshot: Snapshot, by_origin: dict[str, Array], rejected: Array) -> tuple[Array, list[str]]:
    graph, seeds, warnings = snapshot.graph, NOTHING, []
    # An entity may have several partners where the other graph holds duplicates.
    left_is_single, right_is_single = (not each for each in snapshot.method.parameters.has_copies[::-1])
    for origin, pairs in by_origin.items():
        pairs = pairs[
            (graph.degree[pairs >> 32] > 0) & (graph.degree[pairs & LOW] > 0) & ~contains(seeds, pairs)
        ]
        lefts, rights = pairs >> 32, pairs & LOW
        ambiguous = _is_repeated(lefts) & left_is_single | _is_repeated(rights) & right_is_single
        if ambiguous.any():
            example = snapshot.numbering.iris(lefts[ambiguous][:1])[0]
            warnings.append(
                f"{ambiguous.sum()} {origin} between the graphs are not one to one, and were left out as "
                f"seeds. One is about <{example}>."
            )
        taken = distinct((seeds >> 32) * left_is_single, (seeds & LOW) * right_is_single)
        overruled = contains(taken, lefts) | contains(taken, rights) | contains(rejected, pairs)
        if overruled.any():
            warnings.append(f"{overruled.sum()} {origin} contradict a decision or a seed, and were left out.")
        seeds = distinct(seeds, pairs[~ambiguous & ~overruled])
    return seeds, warnings


def pairs_known_from(snapshot: Snapshot, origin: str) -> Array:
    """Return the last run's pairs that were `accepted`, `rejected`, in the seeds `file`, `stated` or said to
    be `different` by the data, `keyed`, `accepted_relations` or `rejected_relations`."""
    return snapshot.arrays.scope("knowledge")[origin]


def _decided_relations(snapshot: Snapshot, decisions: Sequence[Decision], verdict: str) -> Array:
    """Return `sub << 32 | super` for the decisions on relations. An equivalence stands for both
    directions."""
    chosen = [each for each in decisions if each.kind in OF_RELATIONS and each.verdict == verdict]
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
    return GivenRelations(
        distinct(shared, accepted), rejected, accepted[~contains(distinct(shared), accepted)]
    )


def _pairs(snapshot: Snapshot, pairs: Sequence[tuple[str, str]]) -> Array:
    """Number the IRIs even where no graph has them yet: they may come later."""
    if snapshot.method.parameters.is_reflexive:
        pairs = [*pairs, *((other, one) for one, other in pairs)]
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
        partners[snapshot.node_types.is_auxiliary(entities)] = UNLINKED
        _match_mentions(snapshot, entities, twins * (is_idle | twin_is_idle))
    is_anchor = is_shared & ~twin_is_idle
    partners[is_anchor] = np.where(contains(seeded, twins) | is_idle, UNLINKED, twins)[is_anchor]
    is_seed = contains(seeded, entities)
    partners[is_seed] = both_ways[np.searchsorted(seeded, entities[is_seed])] & LOW
    return partners


def _set_aside(snapshot: Snapshot, entities: Array) -> Array:
    """Where a graph holds duplicates, the only fixed partner is none."""
    twins, node_types = snapshot.numbering.twins[entities].astype(np.int64), snapshot.node_types
    is_idle = node_types.is_auxiliary(entities)
    if snapshot.method.parameters.is_reflexive:
        _match_mentions(snapshot, entities, twins)
        is_idle |= node_types.is_class(entities) | (snapshot.derivation.statements[entities] == 0)
        is_idle |= snapshot.numbering.is_iri(entities) & ~node_types.is_publishable(entities)
    else:
        is_mentioned = is_mention(snapshot, entities)
        is_idle |= is_mentioned
        _match_mentions(snapshot, entities, twins * (is_mentioned | is_mention(snapshot, twins)))
    return UNLINKED * is_idle


def _anchors(snapshot: Snapshot, arrays: Arrays, entities: Array) -> Array:
    """Return all the pairs of one IRI, working out those of these entities."""
    graph, known = snapshot.graph, arrays.get("anchors")
    lefts = entities[(graph.side[entities] == LEFT) & (not snapshot.method.parameters.is_reflexive)]
    ends = np.array([lefts, snapshot.numbering.twins[lefts]])
    are_used = [(graph.degree[each] > 0) & ~is_mention(snapshot, each) for each in ends]
    arrays.overwrite(
        "anchors", distinct(known[~contains(entities, known >> 32)], pack(*ends)[are_used[0] & are_used[1]])
    )
    return arrays["anchors"]


def _match_mentions(snapshot: Snapshot, entities: Array, others: Array) -> None:
    """A mention is evidence for the entities around it, as an equal value is."""
    changed = snapshot.engine.literal_match_counts[entities] != (others > 0)
    entities, others = entities[changed], others[changed]
    snapshot.engine.change_matches(entities, (others > 0).astype(np.int64), others[others > 0] << 32 | FULL)


def _is_repeated(nodes: Array) -> Array:
    ordered = np.sort(nodes)
    return contains(ordered[1:][ordered[1:] == ordered[:-1]], nodes)
