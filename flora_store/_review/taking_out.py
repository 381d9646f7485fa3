"""Takes a member out of its cluster."""

from datetime import UTC, datetime

from flora_store._clusters.views import ClusterView
from flora_store._results.decisions import Decision
from flora_store._review.deciding import checked_text
from flora_store._review.graphs import AlignedGraphs
from flora_store._review.ledger import Ledger
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store.errors import NotFoundError


def take_out(
    db: Database, record: AlignmentRecord, member: str, author: str | None, comment: str | None
) -> list[Decision]:
    """Reject a member against each of the others, atomically, so that it comes back through none of them.

    Raises:
        NotFoundError: it is in no cluster.
        ConflictError: an accepted link or a seed holds it there.
    """
    view, now, made = ClusterView(db, record, around=member), datetime.now(UTC), []
    if not view.clusters:
        raise NotFoundError(f"<{member}> is in no cluster of {record.name}.")
    [members] = map(view.in_order, view.clusters)
    published = {(link.subject, link.object) for link in view.network.links}
    place = members.index(member)
    author, comment = checked_text("author", author), checked_text("comment", comment)
    with db.write_lock:
        ledger = Ledger(AlignedGraphs(db, record.name))
        for a, b in (
            *((each, member) for each in members[:place]),
            *((member, each) for each in members[place + 1 :]),
        ):
            a, b = (b, a) if (b, a) in published else (a, b)
            rejection = Decision(
                subject=a, kind="sameAs", object=b, verdict="reject", time=now, author=author, comment=comment
            )
            made.append(ledger.add(rejection))
        ledger.commit()
    return made
