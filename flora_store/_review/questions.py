"""What the page asks next."""

from collections.abc import Iterable

from flora_store._aligner import Aligner
from flora_store._results.explanations import Candidate
from flora_store._review.graphs import AlignedGraphs
from flora_store._review.list_views import PAGE_SIZE
from flora_store._review.queue_view import queue_page
from flora_store._review.settled import Settled


def waiting(graphs: AlignedGraphs, aligner: Aligner, skipped: Iterable[tuple[str, str]]) -> list[Candidate]:
    """Return the head of the queue, without what was skipped, or settled since the last sync."""
    left_out, size = {frozenset(ends) for ends in skipped}, PAGE_SIZE
    while True:
        queue, settled = queue_page(graphs, aligner, 0, size + len(left_out)), Settled(graphs)
        found = [
            each
            for each in queue
            if frozenset(ends := (each.left.value, each.right.value)) not in left_out
            and (each.link or not settled.holds(*ends))
        ]
        if found or len(queue) < size + len(left_out):
            return found[:PAGE_SIZE]
        size *= 4
