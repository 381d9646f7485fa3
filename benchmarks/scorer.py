"""Precision, recall and F1, worked out apart from `flora-store evaluate`, which it can therefore check."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations
from math import comb
from pathlib import Path

Pairs = set[tuple[str, str]]

HOLDS_FROM, FAILS_UNDER = 0.9, 0.6
"""The shares of a property's facts that another must have, for it to be a sub-property or surely none."""


@dataclass(frozen=True)
class Tally:
    """Tallies add up, which pools several sets."""

    right: int = 0
    judged: int = 0
    wanted: int = 0

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(self.right + other.right, self.judged + other.judged, self.wanted + other.wanted)

    @property
    def figures(self) -> tuple[float, float, float]:
        """Precision, recall and F1."""
        divisors = self.judged, self.wanted, (self.judged + self.wanted) / 2
        precision, recall, f1 = (self.right / each if each else 0.0 for each in divisors)
        return precision, recall, f1


def lines_of(path: Path) -> Iterator[list[str]]:
    with path.open(encoding="utf-8") as file:
        yield from (line.rstrip("\n").split("\t") for line in file if line.strip())


def read(path: Path) -> Pairs:
    """Return the first two cells of each line."""
    return {(one, other) for one, other, *_ in lines_of(path)}


def read_clusters(path: Path) -> Pairs:
    """Return every two members of each line, in sorted order."""
    return {each for members in lines_of(path) for each in combinations(sorted(members), 2)}


def is_complete(folder: Path) -> bool:
    return (folder / "complete").exists()


def judged(links: Pairs, gold: Pairs, complete: bool) -> Pairs:
    """A gold that is not complete judges only the links of which it has an end, as in the OAEI."""
    firsts, seconds = ({each[end] for each in gold} for end in (0, 1))
    return links if complete else {each for each in links if each[0] in firsts or each[1] in seconds}


def tally(links: Pairs, gold: Pairs, complete: bool = False) -> Tally:
    return Tally(len(links & gold), len(judged(links, gold, complete)), len(gold))


def score(links: Pairs, gold: Pairs, complete: bool = False) -> tuple[float, float, float]:
    return tally(links, gold, complete).figures


def score_on(links: Pairs, pair: Path) -> tuple[float, float, float]:
    """Score against a pair's own gold."""
    return score(links, read(pair / "gold.tsv"), is_complete(pair))


def tally_clusters(found: Iterable[Iterable[str]], gold: list[list[str]], complete: bool) -> Tally:
    """Count the pairs within clusters. A gold that is not complete judges only its own members."""
    home: dict[str, Hashable] = {member: members[0] for members in gold for member in members}
    total = Tally(wanted=sum(comb(len(members), 2) for members in gold))
    for members in found:
        homes = Counter(home.get(each, each) for each in members if complete or each in home)
        total += Tally(sum(comb(count, 2) for count in homes.values()), comb(homes.total(), 2))
    return total


def score_relations(links: Pairs, path: Path) -> tuple[float, float, float]:
    """Score sub-property links against lines of `narrower, wider, share`. `^` marks an inverse."""
    shares = {(narrower, wider): float(share) for narrower, wider, share in lines_of(path)}
    known = {narrower for narrower, _ in shares}
    gold = {link for link in shares if shares[link] >= HOLDS_FROM}
    wrong = {link for link in links if link[0] in known and shares.get(link, 0) < FAILS_UNDER}
    return tally(links & (gold | wrong), gold, complete=True).figures
