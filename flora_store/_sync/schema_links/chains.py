"""A rejected class or property link must not follow from a chain of others."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from flora_store._results.decisions import Decision
from flora_store._results.links import Link
from flora_store._sync.terms.terms import local_name

Node = tuple[str, bool]
"""A term, and whether it is read backwards."""
Step = tuple[Node, Node]
"""From the narrower to the wider."""

_BOTH_WAYS = ("equivalentClass", "equivalentProperty")


def weakest_links(links: Iterable[Link], decisions: Sequence[Decision]) -> dict[Link, Decision]:
    """Return the weakest link of each chain that implies a rejected link, with that rejection.

    Links that score 1 are given, and stay. An equivalence goes with either of its halves.
    """
    rejected = [each for each in decisions if each.verdict == "reject" and each.kind != "sameAs"]
    if not rejected:
        return {}
    ordered = sorted(links, key=lambda link: (link.subject, link.kind, link.object, link.inverse))
    chains, found = _Chains(ordered), dict[Link, Decision]()
    accepted = {step for each in decisions if each.verdict == "accept" for step in _steps(each)}
    for rejection in sorted(rejected, key=lambda each: (each.subject, each.kind, each.object, each.inverse)):
        for steps in _ruled_out(rejection):
            while not accepted.issuperset(steps) and (
                doubtful := [x for x in chains.implying(steps) if x.score < 1]
            ):
                found |= dict.fromkeys(chains.remove(min(doubtful, key=chains.strength)), rejection)
    return found


def implied(rejection: Decision) -> str:
    """Word the objection to a weakest link."""
    one, other = map(local_name, (rejection.subject, rejection.object))
    return f"with other links it would imply that of “{one}” and “{other}”, which a person rejected"


def broken_by_accepted(decisions: Iterable[Decision], new: Decision) -> Decision | None:
    """Return a decision that a new one contradicts by way of a chain of accepted links."""
    made = [*decisions, new]
    rejected = [new] if new.verdict == "reject" else [each for each in made if each.verdict == "reject"]
    accepted = {Link(x.subject, x.kind, x.object, 1.0, x.inverse): x for x in made if x.verdict == "accept"}
    chains = _Chains(list(accepted) if rejected else [])
    for rejection in rejected:
        for steps in _ruled_out(rejection):
            chain = [accepted[link] for link in chains.implying(steps)]
            if len(chain) > len(steps) and (rejection is new or new in chain):
                return chain[0] if rejection is new else rejection
    return None


class _Chains:
    def __init__(self, links: Sequence[Link]) -> None:
        self._from: dict[Node, dict[tuple[Node, Link], None]] = defaultdict(dict)
        self._between: dict[frozenset[str], list[Link]] = defaultdict(list)
        for link in links:
            self._between[frozenset((link.subject, link.object))].append(link)
            for narrow, wide in _steps(link):
                self._from[narrow][wide, link] = None

    def implying(self, steps: Sequence[Step]) -> list[Link]:
        """Return links from which all these steps follow, or none."""
        chains = [self._shortest(*step) for step in steps]
        return [link for chain in chains for link in chain] if all(chains) else []

    def strength(self, link: Link) -> tuple[float, list[str]]:
        """The links between two terms count as one, so that the same two give way in both directions."""
        ends = frozenset((link.subject, link.object))
        return min(each.score for each in self._between[ends]), sorted(ends)

    def remove(self, link: Link) -> list[Link]:
        """Take out a link, and what else states the same of its two terms. Return those."""
        between = self._between[frozenset((link.subject, link.object))]
        going = [
            each for each in between if each == link or (each.score < 1 and {*_steps(each)} & {*_steps(link)})
        ]
        for each in going:
            for narrow, wide in _steps(each):
                self._from[narrow].pop((wide, each), None)
        return going

    def _shortest(self, start: Node, end: Node) -> list[Link]:
        reached: dict[Node, list[Link]] = {start: []}
        for node in (waiting := [start]):
            for wide, link in self._from[node]:
                if wide not in reached:
                    reached[wide] = [*reached[node], link]
                    waiting.append(wide)
        return reached.get(end, [])


def _steps(link: Link | Decision) -> Iterator[Step]:
    ends = link.subject, link.object
    for narrow, wide in (ends, ends[::-1]) if link.kind in _BOTH_WAYS else (ends,):
        yield (narrow, False), (wide, link.inverse)
        yield (narrow, True), (wide, not link.inverse)


def _ruled_out(rejection: Decision) -> list[list[Step]]:
    """Return the sets of steps that may not all follow. Of two classes, one may still contain the other."""
    steps = list(_steps(rejection))[::2]
    return [steps] if rejection.kind == "equivalentClass" else [[step] for step in steps]
