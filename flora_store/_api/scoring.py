"""The measures of `evaluate`, as the OAEI knowledge-graph track defines them."""

from collections.abc import Iterable, Sequence
from typing import Any

from flora_store._results.evaluation import Band

Pair = tuple[str, str]

RANKED = 10
"""How many of an entity's candidates count."""


class Gold:
    """The pairs known to be right. Unless it is complete, it says nothing of entities that it omits."""

    def __init__(self, pairs: Iterable[Pair], *, complete: bool) -> None:
        self.pairs = set(pairs)
        self.partners: dict[str, set[str]] = {}
        for left, right in self.pairs:
            self.partners.setdefault(left, set()).add(right)
        self._rights = {right for _, right in self.pairs}
        self._complete = complete

    def judge(self, left: str, right: str) -> bool | None:
        """Return whether a link is right, or `None` where the gold cannot tell."""
        if self._complete or left in self.partners or right in self._rights:
            return (left, right) in self.pairs
        return None


def bands(verdicts: Iterable[tuple[float, bool | None]]) -> tuple[Band, ...]:
    """Group the links' scores and verdicts by tenths, highest first, leaving out empty bands."""
    by_tenth: dict[int, list[bool | None]] = {}
    for score, verdict in verdicts:
        by_tenth.setdefault(min(int(round(score * 10, 6)), 9), []).append(verdict)
    return tuple(_band(tenth, by_tenth[tenth]) for tenth in sorted(by_tenth, reverse=True))


def _band(tenth: int, verdicts: list[bool | None]) -> Band:
    correct = verdicts.count(True)
    judged = correct + verdicts.count(False)
    return Band(
        low=tenth / 10,
        high=(tenth + 1) / 10,
        links=len(verdicts),
        judged=judged,
        correct=correct,
        precision=correct / judged if judged else None,
    )


def reciprocal_rank(ranking: Sequence[str], partners: set[str]) -> float:
    """Return 1 over the place of the first right candidate, or 0 where there is none."""
    return next((1 / place for place, candidate in enumerate(ranking, 1) if candidate in partners), 0.0)


def rank_measures(reciprocal_ranks: Sequence[float]) -> dict[str, Any]:
    """Return Hits@k and the mean reciprocal rank, by their names in an `Evaluation`."""
    count = max(len(reciprocal_ranks), 1)
    hits = {f"hits_at_{k}": sum(rank >= 1 / k for rank in reciprocal_ranks) / count for k in (1, 5, RANKED)}
    return hits | {"mrr": sum(reciprocal_ranks) / count}
