"""How far two sets of clusters agree, by the pairs within them. No pair is ever listed."""

from collections import Counter
from collections.abc import Collection, Iterable
from math import comb
from typing import NamedTuple


class Overlap(NamedTuple):
    """Numbers of pairs."""

    found: int
    wanted: int
    both: int

    @property
    def f1(self) -> float:
        return 2 * self.both / (self.found + self.wanted) if self.found or self.wanted else 1.0


def overlap(found: Collection[Collection[str]], wanted: Collection[Collection[str]]) -> Overlap:
    place = {member: number for number, members in enumerate(wanted) for member in members}
    shares = (Counter(place[each] for each in members if each in place).values() for members in found)
    both = sum(map(pairs_within, shares))
    return Overlap(pairs_within(map(len, found)), pairs_within(map(len, wanted)), both)


def pairs_within(sizes: Iterable[int]) -> int:
    return sum(comb(size, 2) for size in sizes)
