"""The rivals that fit about as well as a pair, so that a person chooses among them in one step."""

from dataclasses import dataclass

from flora_store._results.explanations import Candidate, Explanation, Term
from flora_store._review.decided_pairs import DecidedPairs
from flora_store._review.graphs import AlignedGraphs

MOST_OPTIONS = 4

_CLOSE = 0.4
"""The lesser of two scores that tie is at least this share of the greater."""
_HOPELESS = 0.05


@dataclass(frozen=True)
class Choice:
    anchor: Term
    """The entity that is to get a partner."""
    options: list[Candidate]
    """The pair itself, and then its rivals."""

    @property
    def partners(self) -> list[Term]:
        return [each.right if each.left == self.anchor else each.left for each in self.options]


def choice_for(graphs: AlignedGraphs, found: Explanation, decided: DecidedPairs) -> Choice | None:
    """Where a source holds duplicates, several of its entities may be right, and so they are no rivals."""
    left, right = found.left, found.right
    if not (left and right and found.kind == "entity" and _is_open(left, right, decided)):
        return None
    asked = Candidate(left=left, right=right, score=found.score, linked=found.linked, reason=found.reason)
    close = [
        each
        for each in found.rivals
        if _are_close(each.score, asked.score) and _is_open(each.left, each.right, decided)
    ]
    homes, duplicates = graphs.homes(left.value, right.value), graphs.record.settings.duplicates
    choices = [
        Choice(anchor, [asked, *(each for each in close if anchor in (each.left, each.right))][:MOST_OPTIONS])
        for anchor, other_home in ((left, homes[1]), (right, homes[0]))
        if other_home not in duplicates
    ]
    return max(
        (each for each in choices if each.options[1:]), key=lambda each: len(each.options), default=None
    )


def _is_open(left: Term, right: Term, decided: DecidedPairs) -> bool:
    return left.kind == right.kind == "iri" and not decided.holds(left.value, right.value)


def _are_close(one: float, other: float) -> bool:
    return min(one, other) >= max(_CLOSE * max(one, other), _HOPELESS)
