"""The changes to links and clusters since a run, for programs that keep a copy of them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from flora_store._api.session import Session
from flora_store._channel.refusals import BehindError
from flora_store._closure import reachable
from flora_store._clusters import layer
from flora_store._clusters.membership import Clusters, Membership
from flora_store._clusters.naming import named
from flora_store._clusters.network import describes
from flora_store._results.feeds import ClusterChange, ClusterEvent, Feed
from flora_store._results.links import Link
from flora_store._results.runs import LinkChange
from flora_store._store import layers, moves, runs
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database


def feed(session: Session, name: str | None, since: int | None) -> Feed:
    """Without `since` there are no changes, only the run to start from.

    Raises:
        BehindError: the history does not reach back so far, or has no such run yet.
    """
    db = session.db
    with db.write_lock:  # The history and the stored clusters must be of one moment.
        record = session.resolve_whole(name)
        name, kept = record.name, [run.id for run in reversed(runs.recent(db, record.name))]
        are_stored = layers.get(db.records, "clusters", name) is not None
        first, last = _reach(db, record, kept, are_stored)
        since = last if since is None else since
        if not first <= since <= max(kept, default=0):
            raise BehindError(
                f"The changes of {name} are kept from run {first} to run {last}, and not since {since}. "
                f"Read all its links and clusters again, and go on from {last}."
            )
        wanted = [run for run in kept if since < run <= last]
        links = _net(change for run in wanted for change in runs.changes(db, name, run))
        if are_stored:
            moved = moves.chained(moves.read(db, name, run) for run in wanted)
            clusters = _regroupings(moved, Membership(db.oxigraph, name).members)
        else:
            clusters = _of_pairs(name, links)
        exists = partial(_exists, db, record)
        changes = [
            ClusterChange(change=_event(*each, exists), before=each[0], after=each[1]) for each in clusters
        ]
    return Feed(name=name, since=since, run=max(since, last), links=links, clusters=changes)


def _reach(db: Database, record: AlignmentRecord, kept: list[int], are_stored: bool) -> tuple[int, int]:
    """Return the earliest run that one can go on from, and the last one whose clusters are written."""
    first, last = kept[0] - 1 if len(kept) >= runs.MOST_RUNS else 0, max(kept, default=0)
    span = moves.span(db, record.name)
    if not are_stored:
        return max(first, min(span.last + 1, last)) if span else first, last
    if span is None:  # An earlier release wrote these clusters.
        return last, last
    return max(first, span.after), span.last if layer.is_pending(db, record) else last


def _net(changes: Iterable[LinkChange]) -> list[LinkChange]:
    before: dict[tuple[object, ...], float | None] = {}
    latest: dict[tuple[object, ...], LinkChange] = {}
    for each in changes:
        link = each.link
        key: tuple[object, ...] = link.subject, link.kind, link.object, link.inverse
        before.setdefault(key, link.score if each.change == "removed" else each.old_score)
        latest[key] = each
    found = []
    for key, each in latest.items():
        if each.change == "removed":
            found += [each] * (before[key] is not None)
        elif before[key] != each.link.score:
            found.append(LinkChange("added" if before[key] is None else "rescored", each.link, before[key]))
    return found


def _of_pairs(name: str, changes: list[LinkChange]) -> Iterator[tuple[Clusters, Clusters]]:
    """Where links are one to one, each is a cluster."""

    def clusters(change: str) -> Clusters:
        links: list[Link] = [each.link for each in changes if each.change == change]
        pairs = [[link.subject, link.object] for link in links if link.kind == "sameAs"]
        return named(name, pairs, {}, is_taken=lambda _: False)

    before, after = clusters("removed"), clusters("added")
    left: moves.Moves = {each: (iri, None) for iri, members in before.items() for each in members}
    joined: moves.Moves = {each: (None, iri) for iri, members in after.items() for each in members}
    return _regroupings(moves.chained([left, joined]), lambda iri: after.get(iri, []))


def _regroupings(
    moved: moves.Moves, members_of: Callable[[str], list[str]]
) -> Iterator[tuple[Clusters, Clusters]]:
    """Yield, for each set of clusters that entities moved among, those before and those after."""
    near, lost = defaultdict[str, set[str]](set), defaultdict[str | None, set[str]](set)
    for entity, (old, new) in moved.items():
        lost[old].add(entity)
        for iri in filter(None, (old, new)):
            near[iri].update(filter(None, (old, new)))
    seen: set[str] = set()
    for start in sorted(near):
        if start not in seen:
            seen |= (group := reachable([start], near.__getitem__))
            after = {iri: set(members_of(iri)) for iri in sorted(group)}
            before = {
                iri: {each for each in now if each not in moved} | lost[iri] for iri, now in after.items()
            }
            yield _listed(before), _listed(after)


def _listed(clusters: dict[str, set[str]]) -> Clusters:
    return {iri: sorted(members) for iri, members in clusters.items() if members}


def _event(before: Clusters, after: Clusters, exists: Callable[[str], bool]) -> ClusterEvent:
    """A cluster has split if what left it is still in a source."""
    if not (before and after):
        return "dissolved" if before else "created"
    old, new = ({each for members in side.values() for each in members} for side in (before, after))
    has_split = len(after) > 1 or any(map(exists, old - new))
    if len(before) > 1:
        return "regrouped" if has_split else "merged"
    if new - old:
        return "regrouped" if old - new or has_split else "grown"
    return "split" if has_split else "shrunk"


def _exists(db: Database, record: AlignmentRecord, entity: str) -> bool:
    return any(describes(db, graph, entity) for graph in record.graphs)
