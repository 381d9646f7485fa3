"""Draws links at random, and works out precision from people's answers."""

import hashlib
import random
from bisect import bisect_left
from collections.abc import Collection, Iterable
from datetime import UTC, datetime
from math import exp, lgamma

from flora_store._clusters.joining import Pair, pair
from flora_store._clusters.network import decided
from flora_store._results.estimates import Sample
from flora_store._results.links import Link
from flora_store._store import samples
from flora_store._store.database import Database

_TAIL = 0.025
"""The chance that the truth is beyond one end of the interval."""


def draw(
    db: Database, name: str, undecided: Iterable[Link], given: int, size: int, seed: int | None
) -> list[Link]:
    """Return links at random, and remember them. Draws from the same links add up to one sample."""
    by_pair = {pair(link.subject, link.object): link for link in undecided}
    everything = sorted(by_pair)
    population = hashlib.sha256(repr((everything, given)).encode()).hexdigest()
    chosen = random.Random(seed).sample(everything, min(size, len(everything)))
    if chosen:
        with db.writing():
            draws = samples.read(db, name)
            if not draws or draws[-1].population != population:
                now = datetime.now(UTC).isoformat()
                draws.append(samples.Draw(now, population, len(everything), given, set(), set()))
            draws[-1].pairs.update(chosen)
            samples.write(db, name, draws)
    return [by_pair[each] for each in chosen]


def note_returned(db: Database, name: str, asked: Collection[Pair], answered: Collection[Pair]) -> None:
    """Count a file's answers for the latest sample that has all the pairs which the file asks about."""
    with db.writing():
        draws = samples.read(db, name)
        own = next((each for each in reversed(draws) if each.pairs.issuperset(asked)), None)
        if own and not own.returned.issuperset(answered):
            own.returned.update(answered)
            samples.write(db, name, draws)


def latest(db: Database, name: str) -> Sample | None:
    """Return the latest sample that has answers.

    Decisions made elsewhere count only once every pair has one, since people pick the doubtful pairs first.
    """
    rejected = decided(db, name, "reject")
    known = rejected | decided(db, name, "accept")
    for each in reversed(samples.read(db, name)):
        if answered := each.pairs if each.pairs <= known else each.returned & known:
            wrong, links = len(answered & rejected), each.undecided + each.given
            fewest, most = wrong_among(each.undecided, len(answered), wrong)
            return Sample(
                time=datetime.fromisoformat(each.time),
                links=links,
                drawn=len(each.pairs),
                answered=len(answered),
                wrong=wrong,
                precision=1 - wrong / len(answered) * each.undecided / links,
                low=1 - most / links,
                high=1 - fewest / links,
            )
    return None


def wrong_among(links: int, answered: int, wrong: int) -> tuple[int, int]:
    """Return the fewest and the most wrong links that a sample leaves plausible.

    The interval is exact for drawing without replacement, so it closes as the sample nears all the links.
    """

    def chance(all_wrong: int, found: range) -> float:
        return sum(
            exp(
                _log_ways(all_wrong, k)
                + _log_ways(links - all_wrong, answered - k)
                - _log_ways(links, answered)
            )
            for k in found
            if k <= all_wrong and answered - k <= links - all_wrong
        )

    possible = range(wrong, links - (answered - wrong) + 1)
    first = bisect_left(possible, True, key=lambda each: chance(each, range(wrong, answered + 1)) > _TAIL)
    beyond = bisect_left(possible, True, key=lambda each: chance(each, range(wrong + 1)) <= _TAIL)
    return possible[first], possible[beyond - 1]


def _log_ways(n: int, k: int) -> float:
    return lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1)
