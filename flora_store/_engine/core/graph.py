"""The facts of both graphs, as sorted rows that can be changed in place.

Nodes are entities and literals of either side, numbered from 1. Predicate `p` is the relation `2p`,
and its inverse is `2p + 1`, so `r ^ 1` inverts any relation. The *group* of `(h, r)` is the set of
tails `{t | r(h, t)}`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array, Arrays
from flora_store._arrays.hashing import MIX
from flora_store._arrays.rows import (
    LOW,
    Rows,
    RowsView,
    distinct,
    find_runs,
    order_by_row,
    pack,
    run_starts,
    spans,
)
from flora_store._arrays.sorting import sort

NOTHING = np.zeros(0, np.int64)

_STEPS_THAT_NAME = 3


class Facts(NamedTuple):
    """Facts `relation(head, tail)`, by column."""

    head: Array
    relation: Array
    tail: Array

    @classmethod
    def joined(cls, *parts: "Facts") -> "Facts":
        return cls(*(np.concatenate([NOTHING, *(part[column] for part in parts)]) for column in range(3)))

    def pick(self, which: Array) -> "Facts":
        return Facts(self.head[which], self.relation[which], self.tail[which])

    def with_inverses(self) -> "Facts":
        return Facts.joined(self, Facts(self.tail, self.relation ^ 1, self.head))


NO_FACTS = Facts(NOTHING, NOTHING, NOTHING)


class GraphView(NamedTuple):
    """What kernels read of the graphs."""

    by_relation: RowsView
    """For each head, `relation << 32 | tail`."""
    by_tail: RowsView
    """For each head, `tail << 32 | relation`."""
    side: Array
    slot: Array
    """An entity's number among the entities alone. 0 for a literal."""
    digest: Array
    relation_digest: Array
    """Hashes of the names, which break ties without regard to the order of the input."""


class Regrouping(NamedTuple):
    """The groups that a change touched, with their sizes before and after."""

    head: Array
    relation: Array
    before: Array
    after: Array


class Graph:
    """Both graphs, with each relation's inverse."""

    def __init__(self, arrays: Arrays) -> None:
        self._arrays = arrays
        self.by_relation = Rows(arrays.scope("by_relation"))
        self.by_tail = Rows(arrays.scope("by_tail"))
        self._heads = Rows(arrays.scope("heads"), np.int32)
        self.add_nodes(NOTHING, 0, entities=False, digests=NOTHING)
        self.add_predicates(NOTHING, NOTHING)

    @property
    def view(self) -> GraphView:
        columns = (self._arrays[name] for name in GraphView._fields[2:])
        return GraphView(self.by_relation.view, self.by_tail.view, *columns)

    @property
    def node_count(self) -> int:
        return int(self._arrays.value("nodes", 1))

    @property
    def slot_count(self) -> int:
        return int(self._arrays.value("slots", 1))

    @property
    def relation_count(self) -> int:
        return int(self._arrays.value("relations", 2))

    @property
    def widest(self) -> int:
        """No node has more facts than this."""
        return int(self._arrays.value("widest", 0))

    @property
    def side(self) -> Array:
        return self._arrays["side"]

    @property
    def slot(self) -> Array:
        return self._arrays["slot"]

    @property
    def digest(self) -> Array:
        return self._arrays["digest"]

    @property
    def degree(self) -> Array:
        return self.by_relation.view.size

    @property
    def fact_counts(self) -> Array:
        """By relation: `|{(h, t) | r(h, t)}|`."""
        return self._arrays["fact_counts"][: self.relation_count]

    @property
    def head_counts(self) -> Array:
        """By relation: `|{h | ∃t: r(h, t)}|`."""
        return self._arrays["head_counts"][: self.relation_count]

    def add_nodes(self, nodes: Array, side: int | Array, *, entities: bool | Array, digests: Array) -> None:
        """Declare new nodes."""
        count = max(self.node_count, int(nodes.max(initial=0)) + 1)
        self._arrays.set_value("nodes", count)
        self.by_relation.reserve(count)
        self.by_tail.reserve(count)
        self._arrays.reserve("side", count, np.uint8)[nodes] = side
        self._arrays.reserve("digest", count, np.uint32)[nodes] = digests
        nodes = nodes[np.broadcast_to(entities, len(nodes))]
        self._arrays.reserve("slot", count, np.int32)[nodes] = self.slot_count + np.arange(len(nodes))
        self._arrays.set_value("slots", self.slot_count + len(nodes))

    def add_predicates(self, predicates: Array, digests: Array) -> None:
        """Declare new predicates."""
        count = max(self.relation_count, 2 * int(predicates.max(initial=0)) + 2)
        self._arrays.set_value("relations", count)
        self._heads.reserve(count)
        for name in ("fact_counts", "head_counts", "heads_listed"):
            self._arrays.reserve(name, count, np.int64)
        column = self._arrays.reserve("relation_digest", count, np.uint32)
        column[2 * predicates], column[2 * predicates + 1] = digests, digests ^ 1

    def name_by_content(self, blanks: Array) -> None:
        """Give blank nodes a digest of what is around them, since their labels are arbitrary."""
        facts, digest = self.facts_of(blanks), self.digest
        owners, digest[blanks] = np.repeat(np.arange(len(blanks)), self.degree[blanks]), 0
        for _ in range(_STEPS_THAT_NAME):
            mixed = (
                digest[facts.tail].astype(np.int64) << 16 ^ self.view.relation_digest[facts.relation]
            ) * MIX
            sums = np.zeros(len(blanks), np.int64)
            np.add.at(sums, owners, (mixed ^ mixed >> 29) * MIX)
            digest[blanks] = sums >> 32 & LOW

    def entities(self) -> Array:
        return np.flatnonzero(self.slot[: self.node_count])

    def only_entities(self, nodes: Array) -> Array:
        return nodes[self.slot[nodes] > 0]

    def ordered(self, pairs: Array) -> Array:
        """Write each pair of nodes with the left one first."""
        return np.where(self.side[pairs >> 32] == 0, pairs, pack(pairs & LOW, pairs >> 32))

    def facts_of(self, heads: Array) -> Facts:
        owners, values = self.by_relation.gather(heads)
        return Facts(owners, values >> 32, values & LOW)

    def neighbours(self, nodes: Array) -> Array:
        """Return the other end of each fact of these nodes, with repeats."""
        return self.by_relation.gather(nodes)[1] & LOW

    def groups(self, heads: Array, relations: Array | int) -> Facts:
        """Return the facts of each `(head, relation)`, whatever else the heads have."""
        owners, values = self.by_relation.gather_runs(heads, relations)
        return Facts(owners, values >> 32, values & LOW)

    def group_sizes(self, heads: Array, relations: Array | int) -> Array:
        return find_runs(self.by_relation.view, heads, relations)[1]

    def heads_of(self, relations: Array) -> Array:
        """Return the nodes that are, or once were, heads of these relations."""
        return distinct(self.listed_heads(relations)[1])

    def listed_heads(self, relations: Array) -> tuple[Array, Array]:
        """Return the same by relation, perhaps with repeats."""
        owners, heads = self._heads.gather(relations)
        return owners[heads > 0], heads[heads > 0].astype(np.int64)

    def difference(
        self, subjects: Array, facts: Facts, among: Callable[[Array], Array] | None = None
    ) -> tuple[Facts, Facts]:
        """Return the facts to add and to remove, so that these subjects state exactly `facts`.

        `among` marks the relations that are meant, if not all are.
        """
        old = self.facts_of(subjects)
        old = old.pick(old.relation & 1 == 0)
        old = old.pick(among(old.relation)) if among else old
        both = Facts.joined(old, facts)
        order = order_by_row(both.head, pack(both.relation, both.tail))
        both, was_old = both.pick(order), order < len(old.head)
        first = np.flatnonzero(run_starts(*both))
        if not len(first):
            return NO_FACTS, NO_FACTS
        in_old, in_new = np.logical_or.reduceat(was_old, first), np.logical_or.reduceat(~was_old, first)
        return both.pick(first[~in_old]), both.pick(first[~in_new])

    def change(self, added: Facts, removed: Facts) -> Regrouping:
        """Add facts that are not there, and remove facts that are."""
        added, removed = added.with_inverses(), removed.with_inverses()
        groups = distinct(pack(added.head, added.relation), pack(removed.head, removed.relation))
        heads, relations = groups >> 32, groups & LOW
        before = self.group_sizes(heads, relations)
        for rows, (high, low) in ((self.by_relation, (1, 2)), (self.by_tail, (2, 1))):
            rows.edit(
                added.head, pack(added[high], added[low]), removed.head, pack(removed[high], removed[low])
            )
        after = self.group_sizes(heads, relations)
        count = self.relation_count
        self.fact_counts[:] += np.bincount(relations, after - before, count).astype(np.int64)
        self.head_counts[:] += np.bincount(relations, np.sign(after) - np.sign(before), count).astype(
            np.int64
        )
        self._arrays.set_value("widest", max(self.widest, int(self.degree[heads].max(initial=0))))
        self._list_heads(sort(pack(relations, heads)[before == 0]))
        return Regrouping(heads, relations, before, after)

    def _list_heads(self, pairs: Array) -> None:
        """Append to each relation's list of heads. Lists end in zeros, as room to grow."""
        listed, (start, size, values) = self._arrays["heads_listed"], self._heads.view
        relations, counts = _counted(pairs >> 32)
        has_room = listed[relations] + counts <= size[relations]
        fits, roomy, full = np.repeat(has_room, counts), relations[has_room], relations[~has_room]
        values[spans(start[roomy] + listed[roomy], counts[has_room])] = pairs[fits] & LOW
        listed[roomy] += counts[has_room]

        pairs = distinct(pairs[~fits], pack(*self.listed_heads(full)))
        listed[full] = counts = _counted(pairs >> 32)[1]
        sizes = counts + counts // 4 + 4
        padded = np.zeros(sizes.sum(), np.int64)
        padded[spans(np.cumsum(sizes) - sizes, counts)] = pairs & LOW
        self._heads.replace(full, sizes, padded)


def _counted(ordered: Array) -> tuple[Array, Array]:
    firsts = np.flatnonzero(run_starts(ordered))
    return ordered[firsts], np.diff(firsts, append=len(ordered))
