"""What the linked instances say of their classes: which contains which."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.dictionary import Dictionary, Texts
from flora_store._arrays.rows import LOW, contains, distinct, join, look_up, pack, run_starts, spans
from flora_store._engine.core.graph import NOTHING
from flora_store._results.decisions import Decision
from flora_store._results.links import Link
from flora_store._sync.schema_links.appraisals import Appraisal
from flora_store._sync.snapshot.snapshot import Snapshot
from flora_store._sync.terms.node_types import SUBCLASS_OF, TYPE
from flora_store._sync.terms.numbering import LEFT
from flora_store._sync.terms.terms import local_name

CONTAINED = 0.9
"""The share of a class's linked instances that must be in the other class."""

NOT_CONTAINED = 0.75
"""Under this share, a class is clearly not within the other."""

LEAST_INSTANCES = 3


class Overlaps(NamedTuple):
    """For each `class << 32 | class of the other graph`, in both orders: the linked instances of both."""

    pairs: Array
    shared: Array
    classes: Array
    sizes: Array
    """For each class, its linked instances whose partner has a class."""

    def shared_by(self, ones: Array, others: Array) -> Array:
        return look_up(self.pairs, self.shared, pack(ones, others))

    def size_of(self, classes: Array) -> Array:
        return look_up(self.classes, self.sizes, classes)

    def is_outside(self, ones: Array, others: Array) -> Array:
        """Enough instances show that the one class is not within the other."""
        shared, size = self.shared_by(ones, others), self.size_of(ones)
        return (shared < NOT_CONTAINED * size) & (size - shared >= 2)


class Typings:
    """Counts the links by the classes of their two ends, so that the rest costs only as much as the
    schema."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot, self._arrays = snapshot, snapshot.arrays.scope("typings")
        self._typings = Dictionary(self._arrays.scope("dictionary"))

    def update(self, owners: Array, partners: Array) -> None:
        """Count these entities' links anew. A partner of 0 stands for none."""
        snapshot, places, typed = self._snapshot, np.flatnonzero(partners), NOTHING
        for ends in (owners[places], partners[places]):
            types = snapshot.node_types.follow(distinct(ends), TYPE)
            links, stated = join(ends, types.head)
            typed = distinct(typed, pack(places[links], types.tail[stated]))
        first = np.flatnonzero(run_starts(typed >> 32))
        classes = (typed & LOW).astype(np.int32).view(np.uint8)
        texts = Texts(classes, 4 * first, 4 * np.append(first, len(typed))[1:])
        new = np.zeros(len(owners), np.int64)
        new[typed[first] >> 32] = self._typings.add(0, texts)

        held = self._arrays.reserve("of_entity", snapshot.graph.node_count, np.int32)
        counts = self._arrays.reserve("counts", len(self._typings), np.int64)
        np.subtract.at(counts, held[owners], 1)
        np.add.at(counts, new, 1)
        held[owners], counts[0] = new, 0

    def overlaps(self) -> Overlaps:
        graph = self._snapshot.graph
        counts = self._arrays.reserve("counts", len(self._typings), np.int64)
        typings = np.flatnonzero(counts[: len(self._typings)])
        texts = self._typings.texts(typings)
        classes = texts.data[spans(texts.start, texts.end - texts.start)].view(np.int32)
        members = with_superclasses(
            self._snapshot, pack(np.repeat(typings, (texts.end - texts.start) // 4), classes)
        )
        names = distinct(members & LOW)
        members = members[contains(names[self._snapshot.node_types.is_publishable(names)], members & LOW)]
        left, right = members[graph.side[members & LOW] == LEFT], members[graph.side[members & LOW] != LEFT]
        left, right = left[contains(right >> 32, left >> 32)], right[contains(left >> 32, right >> 32)]
        ones, others = join(left >> 32, right >> 32)
        weights, ones, others = counts[left[ones] >> 32], left[ones] & LOW, right[others] & LOW
        pairs = _sum_by(np.concatenate([pack(ones, others), pack(others, ones)]), np.tile(weights, 2))
        members = np.concatenate([left, right])
        return Overlaps(*pairs, *_sum_by(members & LOW, counts[members >> 32]))


def subclass_links(snapshot: Snapshot, overlaps: Overlaps, decisions: Sequence[Decision]) -> list[Appraisal]:
    """Return, for each class, the narrowest classes of the other graph that contain it and more."""
    subs, supers, shared = overlaps.pairs >> 32, overlaps.pairs & LOW, overlaps.shared
    sizes, twins = overlaps.size_of(subs), snapshot.numbering.twins
    is_within = (shared >= CONTAINED * sizes) & (shared >= LEAST_INSTANCES)
    above = with_superclasses(snapshot, _step_up(snapshot, overlaps.pairs[is_within]))
    partner = snapshot.engine.published.links.partner
    chosen = is_within & overlaps.is_outside(supers, subs) & ~contains(above, overlaps.pairs)
    chosen &= (partner[subs] != supers) & ((twins[subs] == 0) | (twins[supers] == 0))
    subs, supers, shared, sizes = (each[chosen] for each in (subs, supers, shared, sizes))
    iris, objections = snapshot.numbering.iris, _own_word(snapshot, subs, supers)
    held = {
        (sub, sup): Appraisal(
            Link(sub, "subClassOf", sup, round(count / (size + 1), 2), support=count),
            f"Of the {size:,} linked instances of “{local_name(sub)}”, {count:,} are of “{local_name(sup)}”",
            objection,
        )
        for sub, sup, count, size, objection in zip(
            iris(subs), iris(supers), shared.tolist(), sizes.tolist(), objections, strict=True
        )
    }
    for each in (each for each in decisions if each.kind == "subClassOf"):
        support = earlier.link.support if (earlier := held.pop((each.subject, each.object), None)) else 0
        if each.verdict == "accept":
            link = Link(each.subject, "subClassOf", each.object, 1.0, support=support)
            held[each.subject, each.object] = Appraisal(link, "A person accepted the link", is_given=True)
    return list(held.values())


def _own_word(snapshot: Snapshot, subs: Array, supers: Array) -> list[str]:
    """Say, of each pair, whether a graph that has instances of both shows the one not to be in the other."""
    node_types, twins, found = snapshot.node_types, snapshot.numbering.twins, [""] * len(subs)
    for own in np.array([[subs, twins[supers]], [twins[subs], supers]]) if snapshot.method.learns else ():
        for place in np.flatnonzero((own > 0).all(axis=0)):
            sub, sup = own[:, place : place + 1]
            instances = node_types.follow(sub, TYPE, inverse=True).tail
            others = snapshot.graph.group_sizes(sup, node_types.relation(sup, TYPE) + 1)[0]
            within = node_types.is_instance(instances, sup).sum()
            if min(len(instances), others) >= LEAST_INSTANCES and 2 * within < len(instances):
                found[place] = (
                    "one graph uses both, and most of its instances of the one are not of the other"
                )
    return found


def with_superclasses(snapshot: Snapshot, pairs: Array) -> Array:
    """Close `anything << 32 | class` under `rdfs:subClassOf`."""
    frontier = pairs = distinct(pairs)
    while len(frontier):
        frontier = _step_up(snapshot, frontier)
        frontier = frontier[~contains(pairs, frontier)]
        pairs = distinct(pairs, frontier)
    return pairs


def _step_up(snapshot: Snapshot, pairs: Array) -> Array:
    parents = snapshot.node_types.follow(distinct(pairs & LOW), SUBCLASS_OF)
    parents = parents.pick(parents.head != parents.tail)
    ones, others = join(pairs & LOW, parents.head)
    return distinct(pack(pairs[ones] >> 32, parents.tail[others]))


def _sum_by(keys: Array, values: Array) -> tuple[Array, Array]:
    unique = distinct(keys)
    return unique, np.bincount(np.searchsorted(unique, keys), values, len(unique)).astype(np.int64)
