"""The classes of both graphs as one hierarchy, into which links are taken as long as it stays coherent."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple


class Clash(NamedTuple):
    """A class that would be within two disjoint ones."""

    unsatisfiable: str
    one: str
    other: str


class Hierarchy:
    """Of the classes that are disjoint with any, each class has those it is within and outside, as bits."""

    def __init__(self, declared: Mapping[str, set[str]], disjoint: Mapping[str, set[str]]) -> None:
        self._disjoint = disjoint
        self._names = sorted(name for name, others in self._disjoint.items() if others)
        bits = {name: 1 << place for place, name in enumerate(self._names)}
        self._within = defaultdict(int, bits)
        self._outside = defaultdict(
            int, {name: sum(map(bits.__getitem__, self._disjoint[name])) for name in bits}
        )
        self._children: dict[str, set[str]] = defaultdict(set)
        self.parents: dict[str, set[str]] = defaultdict(set)
        for child, parents in declared.items():
            for parent in parents:
                self._apply([(child, parent)], self._spread([(child, parent)]))

    def add(self, steps: list[tuple[str, str]], *, insisting: bool = False) -> Clash | None:
        """Put each first class within its second, unless some class would then be within disjoint ones."""
        changes = self._spread(steps)
        for name, (within, outside) in sorted(changes.items()):
            if within & outside and not (insisting or self._within[name] & self._outside[name]):
                above = [each for place, each in enumerate(self._names) if (within & outside) >> place & 1]
                return Clash(name, above[0], min(self._disjoint[above[0]].intersection(above)))
        self._apply(steps, changes)
        return None

    def are_disjoint(self, ones: Iterable[str], others: Iterable[str]) -> bool:
        """Nothing can be in one of these and in one of those."""
        pairs = [(one, other) for one in ones for other in others]
        return bool(pairs) and all(self._within[one] & self._outside[other] for one, other in pairs)

    def _spread(self, steps: list[tuple[str, str]]) -> dict[str, tuple[int, int]]:
        changes: dict[str, tuple[int, int]] = {}
        pending = list(steps)
        while pending:
            child, parent = pending.pop()
            old, new = (
                changes.get(each) or (self._within[each], self._outside[each]) for each in (child, parent)
            )
            if (both := (old[0] | new[0], old[1] | new[1])) != old:
                changes[child] = both
                pending += [(below, child) for below in self._children[child]]
                pending += [step for step in steps if step[1] == child]
        return changes

    def _apply(self, steps: list[tuple[str, str]], changes: dict[str, tuple[int, int]]) -> None:
        for child, parent in steps:
            self._children[parent].add(child)
            self.parents[child].add(parent)
        for name, (within, outside) in changes.items():
            self._within[name], self._outside[name] = within, outside
