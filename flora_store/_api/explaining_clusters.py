"""`explain`, where an entity can have several links: by the path between two members of a cluster."""

from contextlib import suppress
from dataclasses import replace

from flora_store._api import members
from flora_store._api.session import Session
from flora_store._clusters import held_back
from flora_store._clusters.parts import part_for, sources_of
from flora_store._clusters.paths import strongest_path
from flora_store._clusters.views import ClusterView, candidate, term
from flora_store._results.explanations import Candidate, Explanation
from flora_store._results.links import Link
from flora_store._store import catalog, links
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.names import short_name
from flora_store.errors import NotFoundError

_MOST_MEMBERS_SHOWN = 100


def explain(session: Session, record: AlignmentRecord, text: str, other: str | None) -> Explanation:
    if other is None:
        return _Explainer(session, record, members.entity(session.db, record, text)).alone()
    iri, other = (
        members.entity(session.db, record, each) for each in members.two(session.db, record, text, other)
    )
    return _Explainer(session, record, iri).beside(other)


class _Explainer:
    def __init__(self, session: Session, record: AlignmentRecord, iri: str) -> None:
        self._session, self._db, self._record, self._iri = session, session.db, record, iri
        self._view = ClusterView(self._db, record, around=iri)
        self._members = [each for cluster in self._view.clusters for each in self._view.in_order(cluster)]
        self._links = [link for found in self._view.links_within().values() for link in found]

    def alone(self) -> Explanation:
        """Explain its strongest link, or else its best candidate in any source."""
        for link in (*self._links, *self._view.network.links):
            if self._iri in (link.subject, link.object):
                return self.beside(link.object if link.subject == self._iri else link.subject)
        found = []
        for part in catalog.parts(self._db, self._record):
            if sources_of(self._db, part, self._iri):
                with suppress(NotFoundError), self._session.aligner.reader(part.name) as reader:
                    found.append(reader.explain(self._iri))
        if not found:
            raise NotFoundError(f"<{self._iri}> was in no source of {self._record.name} at its last sync.")
        best = max(found, key=lambda each: (each.linked, each.score))
        own = tuple(dict.fromkeys(link for each in found for link in each.links))
        return replace(best, name=self._record.name, links=self._published(own))

    def beside(self, other: str) -> Explanation:
        db, iri, record = self._db, self._iri, self._record
        path = strongest_path(self._links, iri, other)
        part = part_for(db, record, iri, other)
        sources = {source for each in (iri, other) for source in sources_of(db, record, each)}
        if len(path) > 1:
            reason = f"They are in one cluster, through {len(path)} links. The score is that of the weakest."
            found = self._bare(other, min(link.score for link in path), reason)
        elif len(sources) == 1 and not record.is_within_one_graph:
            source = sources.pop()
            reason = (
                f"Both are of {short_name(source)}, which holds each thing once unless --duplicates names it."
            )
            if source in record.settings.duplicates:
                reason = "A person accepted the link." if path else "No entity of another source joins them."
            found = self._bare(other, 1.0 if path else 0.0, reason)
        else:
            with self._session.aligner.reader(part.name) as reader:
                found = reader.explain(*((path[0].subject, path[0].object) if path else (iri, other)))
        for held in held_back.read(db, record.name):
            if {held.link.subject, held.link.object} == {iri, other}:
                reason = f"Their link was held back. {candidate(db, record, held).reason}"
                found = replace(found, linked=False, reason=reason)
        if record.is_whole and found.kind != "entity" and found.links:
            found = self._as_published(found, other)
        network, inside = self._view.network, set(self._members)
        return replace(
            found,
            name=record.name,
            rivals=tuple(each for each in found.rivals if not {each.left.value, each.right.value} <= inside),
            path=tuple(self._steps(path)),
            cluster=tuple(term(db, network, each) for each in self._members[:_MOST_MEMBERS_SHOWN]),
        )

    def _as_published(self, found: Explanation, other: str) -> Explanation:
        from flora_store._clusters.whole_links import why_left_out  # It loads Numba.

        if why := why_left_out(self._db, self._record, self._iri, other):
            left = self._published(found.links)
            return replace(found, linked=bool(left), links=left, reason=f"A link was held back: {why}.")
        return found

    def _published(self, of_parts: tuple[Link, ...]) -> tuple[Link, ...]:
        kept = set(links.of_kinds(self._db, self._record.name, {x.kind for x in of_parts} - {"sameAs"}))
        return tuple(
            x for x in of_parts if x.kind == "sameAs" or (x.subject, x.kind, x.object, x.inverse) in kept
        )

    def _bare(self, other: str, score: float, reason: str) -> Explanation:
        left, right = (term(self._db, self._view.network, each) for each in (self._iri, other))
        name = self._record.name
        return Explanation(
            name=name, kind="entity", left=left, right=right, linked=score > 0, score=score, reason=reason
        )

    def _steps(self, path: list[Link]) -> list[Candidate]:
        steps, at, network = [], self._iri, self._view.network
        for link in path:
            to = link.object if link.subject == at else link.subject
            left, right = (term(self._db, network, each) for each in (at, to))
            sources = " to ".join(short_name(network.first_source(each)) for each in (at, to))
            steps.append(Candidate(left=left, right=right, score=link.score, linked=True, reason=sources))
            at = to
        return steps
