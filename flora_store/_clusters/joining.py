"""Joins links into clusters, the best first, and says which it held back. It knows nothing of the store.

An entity's cluster depends only on the links that can be reached from it, so those can be joined anew alone.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Literal, NamedTuple

from flora_store._results.links import Link
from flora_store._sync.reading.key_values import KeyValues

Pair = tuple[str, str]
"""Two entities, the lesser IRI first."""
Obstacle = Literal["same source", "rejected", "weak"]

SOUND = 0.9
"""The least score at which a link needs no other to bear it out."""


def pair(one: str, other: str) -> Pair:
    return (one, other) if one < other else (other, one)


@dataclass(frozen=True)
class Rules:
    sources: Mapping[str, int]
    """By entity, a bit for each source that has it. The first source has the lowest."""
    duplicate_free: int
    """The bits of the sources that hold each thing once."""
    accepted: Collection[Pair] = ()
    apart: Collection[Pair] = ()
    """The pairs that are known to be two things."""
    doubts_lone_links: bool = False
    keys: Mapping[str, Sequence[KeyValues]] = field(default_factory=dict)
    """By entity, its values of each of the user's keys."""
    seeds: Collection[Pair] = ()
    """These outrank a key, as accepted links do."""


class HeldBack(NamedTuple):
    link: Link
    obstacle: Obstacle
    between: Pair
    """The two entities that it would have brought together."""


class Joined(NamedTuple):
    clusters: list[list[str]]
    """Each of two or more, in the order of the sources, so that its representative is first."""
    links: list[Link]
    """Those within a cluster."""
    held_back: list[HeldBack]


@dataclass(eq=False, slots=True)
class _Group:
    members: list[str]
    sources: int
    keys: Sequence[KeyValues]
    shunned: set[str] = field(default_factory=set)
    """The members that must be kept apart from some entity."""


def join(links: Iterable[Link], rules: Rules) -> Joined:
    best: dict[Pair, Link] = {}
    for link in links:
        ends = pair(link.subject, link.object)
        if ends not in best or (link.score, link.subject) > (best[ends].score, best[ends].subject):
            best[ends] = link
    degrees = Counter(end for ends in best for end in ends)
    found, tangled = Joined([], [], []), {}
    for ends, link in best.items():
        if degrees[ends[0]] == degrees[ends[1]] == 1 and ends not in rules.apart:
            found.clusters.append(in_order(ends, rules.sources))
            found.links.append(link)
        else:
            tangled[ends] = link
    _Joining(tangled, rules).add_to(found)
    return found


def in_order(members: Iterable[str], sources: Mapping[str, int]) -> list[str]:
    return sorted(members, key=lambda member: (sources[member] & -sources[member], member))


class _Joining:
    def __init__(self, links: dict[Pair, Link], rules: Rules) -> None:
        self._links, self._rules = links, rules
        self._neighbours, self._apart = _by_end(links), _by_end(rules.apart)
        self._groups = {
            entity: _Group(
                [entity], rules.sources[entity], rules.keys.get(entity, ()), self._apart.keys() & {entity}
            )
            for entity in self._neighbours
        }

    def add_to(self, found: Joined) -> None:
        groups, refused = self._groups, {}
        for ends in sorted(self._links, key=self._merit):
            one, other = sorted((groups[end] for end in ends), key=lambda group: len(group.members))
            if one is not other and (obstacle := self._obstacle(ends, one, other)):
                refused[ends] = obstacle
            elif one is not other:
                other.members += one.members
                other.sources |= one.sources
                other.keys = list(map(KeyValues.union, one.keys, other.keys))
                other.shunned |= one.shunned
                groups.update(dict.fromkeys(one.members, other))
        for ends, link in self._links.items():
            if groups[ends[0]] is groups[ends[1]]:
                found.links.append(link)
            else:
                found.held_back.append(HeldBack(link, *refused[ends]))
        found.clusters.extend(
            in_order(group.members, self._rules.sources)
            for group in dict.fromkeys(groups.values())
            if len(group.members) > 1
        )

    def _merit(self, ends: Pair) -> tuple[bool, bool, bool, float, int, Pair]:
        """Accepted and certain links go first, then those of three entities that are all soundly linked.

        Beyond that, higher scores do, and then links whose ends share more partners.
        """
        links, shared = self._links, self._neighbours[ends[0]] & self._neighbours[ends[1]]
        score = links[ends].score
        is_borne_out = score >= SOUND and any(
            all(links[pair(end, third)].score >= SOUND for end in ends) for third in shared
        )
        return ends not in self._rules.accepted, score < 1, not is_borne_out, -score, -len(shared), ends

    def _obstacle(self, ends: Pair, smaller: _Group, larger: _Group) -> tuple[Obstacle, Pair] | None:
        rules, groups = self._rules, self._groups
        shunned = (
            pair(member, other)
            for member in smaller.shunned
            for other in self._apart[member]
            if groups.get(other) is larger
        )
        if rejected := min(shunned, default=None):
            return "rejected", rejected
        if shared := smaller.sources & larger.sources & rules.duplicate_free:
            source = shared & -shared
            one, other = (
                min(member for member in group.members if rules.sources[member] & source)
                for group in (smaller, larger)
            )
            return "same source", pair(one, other)
        if keys_differ(smaller.keys, larger.keys) and not (ends in rules.accepted or ends in rules.seeds):
            twos = product(sorted(smaller.members), sorted(larger.members))
            told = (two for two in twos if keys_differ(*(rules.keys[each] for each in two)))
            return "rejected", pair(*next(told, ends))
        # Only a source that has members in both, and did not link them across, speaks against the link.
        is_doubtful = self._links[ends].score < SOUND and ends not in rules.accepted
        if (
            rules.doubts_lone_links
            and is_doubtful
            and len(smaller.members) > 1
            and smaller.sources & larger.sources
        ):
            across = (groups[other] is larger for each in smaller.members for other in self._neighbours[each])
            if sum(across) == 1:
                return "weak", ends
        return None


def keys_differ(ones: Sequence[KeyValues], others: Sequence[KeyValues]) -> bool:
    return any(map(KeyValues.differs_from, ones, others))


def _by_end(pairs: Iterable[Pair]) -> dict[str, set[str]]:
    others = defaultdict(set)
    for one, other in pairs:
        others[one].add(other)
        others[other].add(one)
    return dict(others)
