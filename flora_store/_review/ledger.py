"""The decisions in force, and what a further one must not contradict."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from flora_store._closure import reachable
from flora_store._clusters.consistency import contradicted
from flora_store._results.decisions import Decision
from flora_store._results.links import ONE_TO_ONE
from flora_store._review import following
from flora_store._review.claims import DIRECTED, Claim
from flora_store._review.graphs import AlignedGraphs
from flora_store._store import catalog, decisions
from flora_store._store.decided_rows import ends_of
from flora_store._sync.schema_links.chains import broken_by_accepted
from flora_store._vocabulary import whole_of
from flora_store.errors import ConflictError


class Ledger:
    """Takes in decisions one by one, and writes them together. Hold the write lock meanwhile."""

    def __init__(self, graphs: AlignedGraphs) -> None:
        self._graphs, self._name = graphs, graphs.record.name
        self._whole = catalog.get(graphs.db, whole_of(self._name))
        self._about: defaultdict[str, dict[decisions.Key, Decision]] = defaultdict(dict)
        self._new: dict[decisions.Key, Decision] = {}
        following.catch_up(graphs.db, [self._name])
        for decision in decisions.read(graphs.db, self._name):
            self._index(decision)

    def add(self, decision: Decision) -> Decision:
        """Return the decision in force: an earlier one, where this one says nothing new.

        Raises:
            ConflictError: a decision or a seed is in the way.
        """
        same = self._about[decision.subject].get(decisions.key(decision))
        if same is not None and same.verdict == decision.verdict:
            if decision.author in (None, same.author) and decision.comment in (None, same.comment):
                return same
        elif obstacle := next(self._obstacles(decision), None):
            raise ConflictError(f"Cannot {decision.verdict} {Claim.of(decision)}: {obstacle}")
        self._index(decision)
        self._new[decisions.key(decision)] = decision
        return decision

    def commit(self) -> int:
        """Write what is new in one transaction, and return how much that is."""
        if self._new:
            following.write(self._graphs.db, self._name, add=list(self._new.values()))
        return len(self._new)

    def _index(self, decision: Decision) -> None:
        for end in (decision.subject, decision.object):
            self._about[end][decisions.key(decision)] = decision

    def _obstacles(self, new: Decision) -> Iterator[str]:
        near = [*self._about[new.subject].values(), *self._about[new.object].values()]
        if not self._whole.is_one_to_one and new.kind in ONE_TO_ONE:
            near = [each for each in near if _same_pair(each, new)]
            if contrary := contradicted(self._graphs.db, self._whole, self._about, new):
                yield self._in_the_way(contrary)
        for earlier in near:
            if decisions.key(earlier) == decisions.key(new) or _are_rivals(earlier, new):
                yield self._in_the_way(earlier)
        on_pair = [each for each in near if _same_pair(each, new)]
        for rejected in (each for each in (new, *on_pair) if each.verdict == "reject"):
            accepted = [each for each in (new, *on_pair) if each.verdict == "accept"]
            if _inclusions(rejected) <= set().union(*map(_inclusions, accepted)):
                yield self._in_the_way(rejected if rejected is not new else _implying(accepted, new))
        if new.kind != "sameAs" and (contrary := broken_by_accepted(self._around(new), new)):
            yield self._in_the_way(contrary)
        if new.kind in ONE_TO_ONE and (self._whole.is_one_to_one or new.verdict == "reject"):
            yield from self._seeds_in_the_way(new)

    def _around(self, new: Decision) -> list[Decision]:
        """Return the decisions on the terms that accepted links connect with those of a new one."""

        def partners(term: str) -> set[str]:
            return ends_of(each for each in self._about[term].values() if each.verdict == "accept")

        terms = sorted(reachable((new.subject, new.object), partners))
        return list(dict.fromkeys(each for term in terms for each in self._about[term].values()))

    def _in_the_way(self, earlier: Decision) -> str:
        if decisions.key(earlier) in self._new:
            return f"the same file {earlier.verdict}s {Claim.of(earlier)}. Take one of the two out."
        author = f" by {earlier.author}" if earlier.author else ""
        comment = f" (“{earlier.comment}”)" if earlier.comment else ""
        return (
            f"{Claim.of(earlier)} was {earlier.verdict}ed{author} on {earlier.time:%Y-%m-%d}{comment}. "
            "Undo that decision first."
        )

    def _seeds_in_the_way(self, new: Decision) -> Iterator[str]:
        """A seed that is not published, such as one that is not one to one, is no obstacle."""
        for pair in self._graphs.equivalences(new.subject, new.object):
            if (pair == (new.subject, new.object)) == (new.verdict == "accept"):
                continue
            seed = f"<{pair[0]}> sameAs <{pair[1]}>"
            if pair in self._seeds:
                yield f"{seed} is a seed. Take it out of the seeds and sync again first."
            elif self._graphs.record.settings.data_seeds and self._graphs.states_same(*pair):
                yield f"{seed} is a seed, stated in the data. Remove that triple, or use --no-data-seeds."

    @cached_property
    def _seeds(self) -> set[tuple[str, str]]:
        return set(catalog.seeds(self._graphs.db, self._name))


def _are_rivals(one: Decision, other: Decision) -> bool:
    """Two accepted links would give an entity two partners."""
    both_bind = all(each.verdict == "accept" and each.kind in ONE_TO_ONE for each in (one, other))
    return both_bind and (one.subject == other.subject or one.object == other.object)


def _same_pair(one: Decision, other: Decision) -> bool:
    return {one.subject, one.object} == {other.subject, other.object} and one.inverse == other.inverse


def _inclusions(decision: Decision) -> set[tuple[str, str]]:
    """Return what the link states, as (narrower, wider). An equivalence states both."""
    forward = decision.subject, decision.object
    return {forward} if decision.kind in DIRECTED else {forward, (decision.object, decision.subject)}


def _implying(accepted: list[Decision], rejected: Decision) -> Decision:
    return next(each for each in accepted if _inclusions(each) & _inclusions(rejected))
