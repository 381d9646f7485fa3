"""Operations that only read: links, explanations, status and history."""

from flora_store._api import naming, row_ids, stale_names
from flora_store._api.runner import operation
from flora_store._api.session import Session
from flora_store._remote.locations import masked
from flora_store._results.explanations import Explanation, Weight
from flora_store._results.links import Link
from flora_store._results.status import AlignmentStatus, GraphStatus, RunChanges, Status
from flora_store._review import following
from flora_store._sources import registry
from flora_store._store import catalog, graphs, journal, runs
from flora_store._store import links as stored_links
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.names import short_name
from flora_store._sync.publishing import summaries
from flora_store.errors import NotFoundError, SettingsError

_RECENT_RUNS = 10


@operation
def alignments(session: Session) -> list[str]:
    return catalog.names(session.db)


@operation
def links(session: Session, name: str | None) -> list[Link]:
    return stored_links.read(session.db, session.resolve(name).name)


@operation
def explain(session: Session, name: str | None, iri: str, other: str | None) -> Explanation:
    record = session.resolve(name)
    if other is None:
        iri = naming.one(session, record, iri)
    else:
        iri, other = naming.two(session, record, iri, other)
    if not record.is_one_to_one:
        from flora_store._api import explaining_clusters

        return explaining_clusters.explain(session, record, iri, other)
    if other is None:
        iri = row_ids.as_iri(session.db, record, iri)
    else:
        iri, other = row_ids.as_iris(session.db, record, iri, other)
    with session.aligner.reader(record.name) as reader:
        return reader.explain(iri, other)


@operation
def weights(session: Session, name: str | None) -> list[Weight]:
    with session.aligner.reader(session.resolve(name).name) as reader:
        return reader.weights()


@operation
def status(session: Session, name: str | None) -> Status:
    db = session.db
    records = catalog.list(db) if name is None else [catalog.get(db, name)]
    shown = graphs.user_graphs(db) if name is None else records[0].graphs
    return Status(
        path=str(db.path) if db.path else None,
        graphs=tuple(_graph_status(db, graph) for graph in shown),
        alignments=tuple(_alignment_status(session, record) for record in records),
    )


def _graph_status(db: Database, graph: str) -> GraphStatus:
    source = registry.get(db, graph)
    location = masked(source.location) if source and source.location else None
    return GraphStatus(name=short_name(graph), iri=graph, triples=graphs.size(db, graph), source=location)


def _alignment_status(session: Session, record: AlignmentRecord) -> AlignmentStatus:
    from flora_store._layers import counts

    db = session.db
    entities, classes, relations = record.state.get("counts", (0, 0, 0))
    changes = [journal.changes(db, graph, record.position) for graph in record.graphs]
    clusters, held_back = counts(db, record)
    made = following.marked(db, record.name)
    return AlignmentStatus(
        name=record.name,
        left=record.left,
        right=record.right,
        settings=record.settings,
        seeds=len(catalog.seeds(db, record.name)),
        publish=masked(target) if (target := record.inputs.get("publish")) else None,
        entity_links=entities,
        class_links=classes,
        relation_links=relations,
        decisions=len(made),
        detached_decisions=sum(each.detached for each in made),
        pending=session.aligner.pending(record.name),
        pending_triples=sum(change.triples for change in changes),
        runs=tuple(runs.recent(db, record.name, _RECENT_RUNS)),
        sources=record.graphs,
        relation_pairs=summaries.relation_pairs(db, record.name),
        coverage=summaries.coverage(db, record),
        hints=(*stale_names.warnings(db, record), *record.state.get("hints", ())),
        clusters=clusters,
        held_back=held_back,
    )


@operation
def changes(
    session: Session, name: str | None, run: int | None, limit: int | None, offset: int
) -> RunChanges:
    if offset < 0 or (limit or 0) < 0:
        raise SettingsError("The limit and the offset cannot be negative.")
    db, name = session.db, session.resolve(name).name
    if run is None:
        recent = runs.recent(db, name)
        if not recent:
            raise NotFoundError(f"The alignment {name} has no run yet. Run `flora-store sync`.")
        found = next((each for each in recent if each.changed), recent[0])
    else:
        found = runs.get(db, name, run)
    return RunChanges(name=name, run=found, changes=tuple(runs.changes(db, name, found.id, limit, offset)))
