"""The pairs that wait for a decision."""

from itertools import chain, zip_longest

from flora_store._aligner import Aligner
from flora_store._clusters.views import unjoined
from flora_store._results.explanations import Candidate
from flora_store._review.claims import Claim
from flora_store._review.graphs import AlignedGraphs
from flora_store._review.list_views import PAGE_SIZE
from flora_store._review.shown import Presenter
from flora_store._store import catalog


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
    waiting: dict[object, Candidate] = {}
    held_back = [] if record.is_one_to_one else unjoined(db, record)
    for each in filter(None, chain(held_back, *zip_longest(*queues))):
        waiting.setdefault(
            Claim.of(each.link) if each.link else frozenset((each.left.value, each.right.value)), each
        )
    return list(waiting.values())[offset : offset + size]
