"""Operations on clusters."""

from typing import BinaryIO, get_args

from flora_store._api import members, naming, syncing
from flora_store._api.runner import operation
from flora_store._api.session import Session
from flora_store._progress import silent
from flora_store._results.clusters import Cluster, ClusterFormat, Disagreement
from flora_store._results.decisions import Decision
from flora_store._results.explanations import Candidate
from flora_store._store.catalog import AlignmentRecord
from flora_store.errors import SettingsError

MEMBER_COLUMNS = ("cluster", "source", "id", "label", "score")


@operation
def clusters(session: Session, name: str | None, of: str | None) -> list[Cluster]:
    from flora_store._clusters.views import ClusterView

    record = session.resolve_whole(name)
    around = None if of is None else _entity(session, record, of)
    return ClusterView(session.db, record, around).described()


@operation
def export_clusters(session: Session, name: str | None, format: str, output: BinaryIO) -> None:
    from flora_store._clusters.views import ClusterView
    from flora_store._formats.result_tables import Cell, write_table

    if format not in (known := get_args(ClusterFormat)):
        raise SettingsError(f"Clusters are not written as {format}. Use one of {', '.join(known)}.")
    view = ClusterView(session.db, session.resolve_whole(name), with_scores=format != "tsv")
    if format == "tsv":
        lines = sorted("\t".join(view.in_order(iri)) + "\n" for iri in view.clusters)
        output.write("".join(lines).encode())
        return
    rows: list[list[Cell]] = [
        [cluster.iri, each.source, each.id, each.label, each.score]
        for cluster in view.described()
        for each in cluster.members
    ]
    output.write(write_table(format, MEMBER_COLUMNS, rows))


@operation
def held_back(session: Session, name: str | None) -> list[Candidate]:
    from flora_store._clusters.views import unjoined

    return unjoined(session.db, session.resolve_whole(name))


@operation
def take_out(
    session: Session, name: str | None, member: str, author: str | None, comment: str | None, sync: bool
) -> list[Decision]:
    from flora_store._review.taking_out import take_out

    record = session.resolve_whole(name)
    made = take_out(session.db, record, _entity(session, record, member), author, comment)
    if sync:
        syncing.sync(session, syncing.SyncRequest(name=record.name, refresh=False), silent)
    return made


@operation
def disagreements(session: Session, name: str | None) -> list[Disagreement]:
    from flora_store._merged.disagreements import disagreements

    return disagreements(session.db, session.resolve_whole(name))


def _entity(session: Session, record: AlignmentRecord, text: str) -> str:
    return members.entity(session.db, record, naming.one(session, record, text))
