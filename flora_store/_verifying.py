"""What a store holds of an alignment, beside what a cold run gives."""

from flora_store._clusters import layer as clusters
from flora_store._clusters.agreement import overlap
from flora_store._clusters.membership import Membership
from flora_store._clusters.network import Network
from flora_store._clusters.whole_links import of_schemas
from flora_store._merged import layer as merged
from flora_store._results.links import SCORE_TOLERANCE, Link, Verification
from flora_store._store import links
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._sync.publishing.publication import LinkDifference
from flora_store._sync.reading.shared_reading import SharedReading


def verification(
    db: Database,
    record: AlignmentRecord,
    by_part: dict[str, list[Link]],
    reading: SharedReading,
    *,
    pending: bool,
) -> Verification:
    """`by_part` has the links of a cold run of each part."""
    stored, cold = links.read(db, record.name), [link for found in by_part.values() for link in found]
    of_clusters = None
    if clusters.is_wanted(record):
        network = Network(db, record)
        for part, found in by_part.items():
            network.add(part, found)
        network.add_accepted_copies()
        joined = network.joined()
        of_clusters = overlap(Membership(db.oxigraph, record.name).everything().values(), joined.clusters).f1
        if record.is_whole:
            cold = joined.links + of_schemas(db, record.name, (x for x in cold if x.kind != "sameAs"))
    missing, extra, rescored = LinkDifference.between(stored, cold)
    rescored.sort(key=lambda pair: -abs(pair[0].score - pair[1].score))
    far = sum(abs(old.score - new.score) > SCORE_TOLERANCE for old, new in rescored)
    return Verification(
        name=record.name,
        agreement=1 - (len(missing) + len(extra)) / max(len(stored) + len(cold), 1),
        stored=len(stored),
        cold=len(cold),
        missing=tuple(missing),
        extra=tuple(extra),
        pending=pending,
        score_agreement=1 - far / max(len(stored) - len(extra), 1),
        rescored=tuple(rescored),
        clusters=of_clusters,
        merged=merged.agreement(db, record, reading) if record.settings.merge else None,
    )
