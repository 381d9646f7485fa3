"""What the page asks next."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from flora_store._aligner import Aligner
from flora_store._results.explanations import Candidate, Explanation
from flora_store._review.claims import Claim
from flora_store._review.graphs import AlignedGraphs
from flora_store._review.list_views import PAGE_SIZE
from flora_store._review.pair_view import PairView, pair_view
from flora_store._review.queue_view import Ends, waiting
from flora_store.errors import NotFoundError


@dataclass(frozen=True)
class Question:
    candidate: Candidate
    pair: PairView


def questions(
    graphs: AlignedGraphs,
    aligner: Aligner,
    explain: Callable[[str, str], Explanation],
    skipped: Iterable[Ends],
) -> Iterator[Question]:
    """No two are about one entity, so the page can ask each without waiting for the answers before it."""
    asked: set[str] = set()
    for each in waiting(graphs, aligner, PAGE_SIZE, skipped):
        claim = Claim.of(each.link) if each.link else None
        ends = (claim.subject, claim.object) if claim else (each.left.value, each.right.value)
        if asked.isdisjoint(ends):
            with suppress(NotFoundError):  # Its row has gone since the last sync.
                pair = pair_view(graphs, explain(*ends), equivalence=True, asked=claim)
                if asked.isdisjoint(shown := [record.term.value for record in pair.records.records]):
                    asked.update(shown)
                    yield Question(each, pair)
