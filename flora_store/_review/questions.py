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
from flora_store._review.queue_view import queue_page
from flora_store._review.settled import Settled
from flora_store.errors import NotFoundError

Ends = tuple[str, str]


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
    for each in _waiting(graphs, aligner, set(map(frozenset, skipped))):
        claim = Claim.of(each.link) if each.link else None
        ends = (claim.subject, claim.object) if claim else (each.left.value, each.right.value)
        if asked.isdisjoint(ends):
            with suppress(NotFoundError):  # Its row has gone since the last sync.
                pair = pair_view(graphs, explain(*ends), equivalence=True, asked=claim)
                if asked.isdisjoint(shown := [record.term.value for record in pair.records.records]):
                    asked.update(shown)
                    yield Question(each, pair)


def _waiting(graphs: AlignedGraphs, aligner: Aligner, skipped: set[frozenset[str]]) -> Iterator[Candidate]:
    """Yield the queue, without what was skipped, or settled since the last sync."""
    settled, offset, size = Settled(graphs), 0, PAGE_SIZE + len(skipped)
    while True:
        for each in (page := queue_page(graphs, aligner, offset, size)):
            ends = each.left.value, each.right.value
            if frozenset(ends) not in skipped and (each.link or not settled.holds(*ends)):
                yield each
        if len(page) < size:
            return
        offset, size = offset + size, 4 * size
