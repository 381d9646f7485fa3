"""The pairs that wait for a decision."""

from collections.abc import Iterable, Iterator
from itertools import chain, zip_longest

from flora_store._aligner import Aligner
from flora_store._clusters.views import unjoined
from flora_store._results.explanations import Candidate
from flora_store._review.claims import Claim
from flora_store._review.decided_pairs import DecidedPairs
from flora_store._review.graphs import AlignedGraphs
from flora_store._review.list_views import PAGE_SIZE
from flora_store._review.shown import Presenter
from flora_store._store import catalog

Ends = tuple[str, str]


def queue_page(
    graphs: AlignedGraphs, aligner: Aligner, offset: int, size: int = PAGE_SIZE
) -> list[Candidate]:
    """First come the links that no cluster could take in.

    Then the doubtful entity links and the suggestions of each two sources take turns.
    """
    db, record, decision = graphs.db, graphs.record, Presenter(graphs).decision
    queues = []
    for part in catalog.parts(db, record):
        with aligner.reader(part.name) as reader:
            queues.append(reader.queue(offset + size, 0))
            queues.append(
                [each for each in reader.suggestions() if each.link and not decision(Claim.of(each.link))]
            )
    found: dict[object, Candidate] = {}
    held_back = [] if record.is_one_to_one else unjoined(db, record)
    for each in filter(None, chain(held_back, *zip_longest(*queues))):
        found.setdefault(_asked(each), each)
    return list(found.values())[offset : offset + size]


def waiting(
    graphs: AlignedGraphs, aligner: Aligner, expected: int, skipped: Iterable[Ends] = ()
) -> Iterator[Candidate]:
    """Yield the queue, without what was skipped, or decided since the last sync.

    `expected` is how many the caller will probably take.
    """
    decided, left_out, seen = DecidedPairs(graphs), set(map(frozenset, skipped)), set[object]()
    size = expected + len(left_out)
    while True:
        page = queue_page(graphs, aligner, 0, size)
        for each in (each for each in page if _asked(each) not in seen):
            seen.add(_asked(each))
            ends = each.left.value, each.right.value
            if frozenset(ends) not in left_out and (each.link or not decided.holds(*ends)):
                yield each
        if len(page) < size:
            return
        size *= 2


def _asked(candidate: Candidate) -> object:
    if candidate.link:
        return Claim.of(candidate.link)
    return frozenset((candidate.left.value, candidate.right.value))
