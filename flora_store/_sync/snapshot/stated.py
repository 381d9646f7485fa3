"""What one graph says of the other's entities: that they are its own, or are not, or just their IRI."""

from collections.abc import Sequence

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, contains, distinct, pack
from flora_store._engine.core.graph import NOTHING
from flora_store._sync.snapshot.snapshot import Snapshot
from flora_store._sync.terms.node_types import SAME_AS
from flora_store._sync.terms.predicates import Use
from flora_store._vocabulary import SAYING_SAME


def saying_same(snapshot: Snapshot) -> Sequence[str]:
    return SAYING_SAME if snapshot.method.learns else (SAME_AS,)


def restated(snapshot: Snapshot, predicates: Sequence[str], stated: Array, touched: Array) -> Array:
    """Return the pairs that these predicates join across the graphs, working out those of these nodes."""
    twins, found = snapshot.numbering.twins, [NOTHING]
    for predicate, inverse in ((predicate, inverse) for predicate in predicates for inverse in (False, True)):
        facts = snapshot.node_types.follow(touched, predicate, inverse=inverse)
        if not len(facts.head):
            continue
        for own, mention in ((facts.head, facts.tail), (facts.tail, facts.head)):
            other = twins[mention]
            crosses = (other > 0) & (own != mention)
            own, mention, other = own[crosses], mention[crosses], other[crosses]
            if snapshot.method.parameters.is_reflexive:
                crosses = is_described(snapshot, mention) & is_described(snapshot, own)
            else:
                crosses = ~is_described(snapshot, mention) & ~is_described(snapshot, twins[own])
            crosses &= is_used(snapshot, own) & is_used(snapshot, other)
            # An IRI that both graphs only cite belongs to an outside authority, and to neither of them.
            crosses &= snapshot.derivation.authorities[other] == 0
            own, other = own[crosses], other[crosses]
            found.append(snapshot.graph.ordered(pack(own, other)))
    return distinct(stated[~contains(touched, stated >> 32) & ~contains(touched, stated & LOW)], *found)


def is_used(snapshot: Snapshot, nodes: Array) -> Array:
    """The node's graph has more to say of it than that it is the same as something."""
    graph = snapshot.graph
    idle = graph.group_sizes(nodes, snapshot.naming[graph.side[nodes]])
    for relation in (snapshot.node_types.relation(nodes, predicate) for predicate in saying_same(snapshot)):
        idle += graph.group_sizes(nodes, relation) + graph.group_sizes(nodes, relation + 1)
    return graph.degree[nodes] > idle


def is_described(snapshot: Snapshot, nodes: Array) -> Array:
    """The node is the subject of more than cross-references."""
    if snapshot.method.learns:
        return snapshot.derivation.statements[nodes] > 0
    facts = snapshot.graph.facts_of(distinct(nodes))
    telling = (facts.relation & 1 == 0) & (
        facts.relation != snapshot.node_types.relation(facts.head, SAME_AS)
    )
    return contains(
        distinct(facts.head[telling & ~snapshot.predicates.are(Use.DERIVED, facts.relation)]), nodes
    )


def is_mention(snapshot: Snapshot, nodes: Array) -> Array:
    """The node's graph only uses its IRI, and the other graph describes it."""
    twins, graph = snapshot.numbering.twins[nodes], snapshot.graph
    found = (graph.degree[nodes] > 0) & ~is_described(snapshot, nodes) & is_described(snapshot, twins)
    # A class that one graph defines and both use is one class.
    found[found] = ~snapshot.node_types.is_class(nodes[found])
    return found
