"""What is known before the engine starts: anchors, seeds, and people's decisions."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, contains, distinct, pack
from flora_store._engine.graph import NOTHING
from flora_store._engine.iteration import UNLINKED, Given
from flora_store._engine.similarity import GivenRelations
from flora_store._results.decisions import Decision
from flora_store._results.links import ONE_TO_ONE
from flora_store._sync.numbering import LEFT, RIGHT, SIDES, iri_texts
from flora_store._sync.roles import SAME_AS
from flora_store._sync.snapshot import Snapshot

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
        stated = _restated(snapshot, stated, touched)
    arrays.overwrite("stated", stated)

    seeds, warnings = NOTHING, []
    for pairs, origin in ((accepted, "decisions"), (arrays["file"], "seeds"), (stated, "owl:sameAs triples")):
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

    old = arrays.get("seeds")
    arrays.overwrite("seeds", seeds)
    changed = np.setxor1d(old, seeds, assume_unique=True)
    refixed = distinct(touched, changed >> 32, changed & LOW)
    refixed = graph.only_entities(distinct(refixed, snapshot.numbering.twins[refixed]))
    relations = _given_relations(snapshot, knowledge.decisions)
    for origin, pairs in (("accepted", accepted), ("rejected", rejected)):
        arrays.overwrite(origin, pairs)
    for origin, pairs in zip(("accepted_relations", "rejected_relations"), relations, strict=True):
        arrays.overwrite(origin, pairs)
    return Given(refixed, _fixed_partners(snapshot, refixed, seeds), rejected, relations), warnings


def pairs_known_from(snapshot: Snapshot, origin: str) -> Array:
    """Return the last run's pairs that were `accepted`, `rejected`, in the seeds `file`, `stated` by the
    data, `accepted_relations` or `rejected_relations`."""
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


def _restated(snapshot: Snapshot, stated: Array, touched: Array) -> Array:
    """Return the pairs that an `owl:sameAs` of either graph joins, working out only those of these nodes."""
    twins, found = snapshot.numbering.twins, [NOTHING]
    for inverse in (False, True):
        facts = snapshot.roles.follow(touched, SAME_AS, inverse=inverse)
        for own, mention in ((facts.head, facts.tail), (facts.tail, facts.head)):
            other = twins[mention]
            crosses = (other > 0) & (own != mention)
            own, mention, other = own[crosses], mention[crosses], other[crosses]
            crosses = ~_is_described(snapshot, mention) & ~_is_described(snapshot, twins[own])
            crosses &= _is_used(snapshot, own) & _is_used(snapshot, other)
            own, other = own[crosses], other[crosses]
            found.append(np.where(snapshot.graph.side[own] == LEFT, pack(own, other), pack(other, own)))
    return distinct(stated[~contains(touched, stated >> 32) & ~contains(touched, stated & LOW)], *found)


def _is_used(snapshot: Snapshot, nodes: Array) -> Array:
    """The node's graph has more to say of it than `owl:sameAs`."""
    graph, same_as = snapshot.graph, snapshot.roles.relation(nodes, SAME_AS)
    idle = graph.group_sizes(nodes, same_as) + graph.group_sizes(nodes, same_as + 1)
    return graph.degree[nodes] > idle + graph.group_sizes(nodes, snapshot.naming[graph.side[nodes]])


def _is_described(snapshot: Snapshot, nodes: Array) -> Array:
    """The node is the subject of more than `owl:sameAs`."""
    facts = snapshot.graph.facts_of(distinct(nodes))
    telling = (facts.relation & 1 == 0) & (facts.relation != snapshot.roles.relation(facts.head, SAME_AS))
    return contains(distinct(facts.head[telling & ~np.isin(facts.relation, snapshot.naming)]), nodes)


def _fixed_partners(snapshot: Snapshot, entities: Array, seeds: Array) -> Array:
    graph, twins = snapshot.graph, snapshot.numbering.twins[entities].astype(np.int64)
    both_ways = distinct(seeds, pack(seeds & LOW, seeds >> 32))
    seeded = both_ways >> 32
    partners = np.zeros(len(entities), np.int64)
    if snapshot.method.reads_ontologies:
        partners[snapshot.roles.is_auxiliary(entities)] = UNLINKED
    is_anchor = (graph.degree[entities] > 0) & (graph.degree[twins] > 0)
    partners[is_anchor] = np.where(contains(seeded, twins), UNLINKED, twins)[is_anchor]
    # An IRI of the other graph that is here only as the target of owl:sameAs is no entity of this one.
    is_used, twin_is_used = (_is_used(snapshot, nodes[is_anchor]) for nodes in (entities, twins))
    partners[np.flatnonzero(is_anchor)[is_used & ~twin_is_used]] = 0
    partners[np.flatnonzero(is_anchor)[~is_used & twin_is_used]] = UNLINKED
    is_seed = contains(seeded, entities)
    partners[is_seed] = both_ways[np.searchsorted(seeded, entities[is_seed])] & LOW
    return partners


def _is_repeated(nodes: Array) -> Array:
    ordered = np.sort(nodes)
    return contains(ordered[1:][ordered[1:] == ordered[:-1]], nodes)
