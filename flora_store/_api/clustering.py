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
def clusters(session: Session, name: str | None, of: str | None, all: bool = False) -> list[Cluster]:
    from flora_store._clusters.views import ClusterView

    record = session.resolve_whole(name)
    if all and of is None:
        return _with_those_alone(session, record)
    around = None if of is None else _entity(session, record, of)
    return ClusterView(session.db, record, around).described()


@operation
def export_clusters(
    session: Session, name: str | None, format: str, output: BinaryIO, all: bool = False
) -> None:
    from flora_store._clusters.views import ClusterView
    from flora_store._formats.result_tables import Cell, write_table
    from flora_store._merged.things import Things

    if format not in (known := get_args(ClusterFormat)):
        raise SettingsError(f"Clusters are not written as {format}. Use one of {', '.join(known)}.")
    if format == "tsv":
        record = session.resolve_whole(name)
        things = Things(session.db, record) if all else None
        view = things.view if things else ClusterView(session.db, record, with_scores=False)
        alone = [[each.records[0].iri] for each in things.alone] if things else []
        lines = sorted("\t".join(each) + "\n" for each in (*map(view.in_order, view.clusters), *alone))
        output.write("".join(lines).encode())
        return
    rows: list[list[Cell]] = [
        [cluster.iri, each.source, each.id, each.label, each.score if cluster.links else ""]
        for cluster in clusters(session, name, None, all)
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
def disagreements(session: Session, name: str | None, all: bool = False) -> list[Disagreement]:
    from flora_store._merged.disagreements import disagreements
    from flora_store._merged.things import Things

    return disagreements(Things(session.db, session.resolve_whole(name)), all=all)


def _with_those_alone(session: Session, record: AlignmentRecord) -> list[Cluster]:
    from flora_store._merged.things import Things

    things = Things(session.db, record, with_scores=True)
    return things.view.described() + [
        Cluster(iri=cluster, members=(things.view.member(first.iri, 0.0, first.graph),), links=())
        for cluster, (first, *_) in things.alone
    ]


def _entity(session: Session, record: AlignmentRecord, text: str) -> str:
    return members.entity(session.db, record, naming.one(session, record, text))
