"""The pairs that wait for a decision."""

from itertools import chain, zip_longest

from flora_store._aligner import Aligner
from flora_store._clusters.views import unjoined
from flora_store._results.explanations import Candidate
from flora_store._review.graphs import AlignedGraphs
from flora_store._review.list_views import PAGE_SIZE
from flora_store._store import catalog


def queue_page(graphs: AlignedGraphs, aligner: Aligner, offset: int) -> list[Candidate]:
    """First come the links that no cluster could take in. Then each two sources take turns."""
    db, record = graphs.db, graphs.record
    if record.is_one_to_one:
        with aligner.reader(record.name) as reader:
            return reader.queue(PAGE_SIZE, offset)
    queues = []
    for part in catalog.parts(db, record):
        with aligner.reader(part.name) as reader:
            queues.append(reader.queue(offset + PAGE_SIZE, 0))
    waiting: dict[frozenset[str], Candidate] = {}
    for each in filter(None, chain(unjoined(db, record), *zip_longest(*queues))):
        waiting.setdefault(frozenset((each.left.value, each.right.value)), each)
    return list(waiting.values())[offset : offset + PAGE_SIZE]
