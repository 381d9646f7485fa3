"""Looking after a store: verify, back up and drop."""

from typing import Literal, get_args

from flora_store._api import syncing
from flora_store._api.runner import operation
from flora_store._api.session import Session
from flora_store._progress import Progress, silent
from flora_store._results.links import LinkKind, Verification
from flora_store._results.status import Dropped
from flora_store._review import following
from flora_store._sources import registry
from flora_store._store import catalog, dropping, graphs, links
from flora_store._store.database import Database
from flora_store._store.names import check_writable, graph_iri, short_name
from flora_store._vocabulary import links_graph
from flora_store.errors import ConflictError, NotFoundError, SettingsError


@operation
def verify(session: Session, name: str | None, progress: Progress) -> Verification:
    return session.aligner.verify(session.resolve(name).name, progress)


@operation
def backup(session: Session, directory: str) -> None:
    session.db.backup(directory)


@operation
def drop(
    session: Session,
    name: str,
    kind: Literal["alignment", "graph"] | None,
    discard_decisions: bool,
    dry_run: bool,
) -> Dropped:
    db = session.db
    with session.sync_lock:
        if (kind or _kind_of(db, name)) == "alignment":
            catalog.check_name(catalog.get(db, name).name)
            made = dropping.decisions_made(db, name)
            triples = graphs.size(db, links_graph(name))
            held = sum(catalog.get(db, name).state.get("counts", ()))
            dropped = Dropped(kind="alignment", name=name, triples=triples, decisions=made, links=held)
            if not dry_run:
                parts = catalog.made_parts(db, name)
                dropping.drop_alignment(db, name, discard_decisions)
                session.aligner.forget(name, parts)
                session.registers.forget()
            return dropped
        graph = graph_iri(name)
        check_writable(graph)
        if not _is_graph(db, name):
            raise NotFoundError(f"The store has no graph {name}. `flora-store status` lists its graphs.")
        users = [record for record in catalog.list(db) if graph in record.graphs]
        if any(len(record.graphs) < 3 for record in users):
            dropping.check_unused(db, graph)
        going = sum(_links_of(db, record, graph) for record in users)
        dropped = Dropped(kind="graph", name=short_name(graph), triples=graphs.size(db, graph), links=going)
        if not dry_run:
            following.catch_up(db)
            for record in users:
                catalog.save(db, record.with_sources(each for each in record.graphs if each != graph))
            registry.drop_graph(db, graph)
            session.registers.forget()
            following.catch_up(db)
            for record in users:
                syncing.sync(session, syncing.SyncRequest(name=record.name, refresh=False), silent)
        return dropped


def _links_of(db: Database, record: catalog.AlignmentRecord, graph: str) -> int:
    """Count the published links that no two other sources have."""

    def published(name: str) -> set[tuple[str, LinkKind, str, bool]]:
        return set(links.of_kinds(db, name, get_args(LinkKind)))

    others = (published(part.name) for part in catalog.parts(db, record) if graph not in part.graphs)
    return len(published(record.name).difference(*others))


def _kind_of(db: Database, name: str) -> Literal["alignment", "graph"]:
    is_alignment, is_graph = name in catalog.names(db), _is_graph(db, name)
    if is_alignment and is_graph:
        raise ConflictError(
            f"{name} is both an alignment and a graph. Say which with --kind alignment or --kind graph."
        )
    if not (is_alignment or is_graph):
        raise NotFoundError(f"The store has no alignment or graph {name}. `flora-store status` lists them.")
    return "alignment" if is_alignment else "graph"


def _is_graph(db: Database, name: str) -> bool:
    try:
        graph = graph_iri(name)
    except SettingsError:
        return False
    return graphs.exists(db, graph) or registry.get(db, graph) is not None
