"""Clusters as people see them: with sources, labels and the links that hold them together."""

from collections import defaultdict

from flora_store._clusters import held_back
from flora_store._clusters.joining import HeldBack, Obstacle, Pair, keys_differ, pair
from flora_store._clusters.membership import Clusters, Membership
from flora_store._clusters.naming import named
from flora_store._clusters.network import Network
from flora_store._formats.tabular.names import own_id
from flora_store._results.clusters import Cluster, Member
from flora_store._results.explanations import Candidate, Term
from flora_store._results.links import Link, strongest_first
from flora_store._store import layers
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.names import short_name, stored_node
from flora_store._sync.terms.labels import describe

_ALL = slice(None)
OBSTACLES: dict[Obstacle, str] = {
    "same source": "It would join two entities of a source that holds each thing once.",
    "rejected": "It would join two entities that are known to differ.",
    "weak": "It alone would chain two clusters, and is too weak for that.",
}


class ClusterView:
    """All clusters of an alignment, or that of one entity."""

    def __init__(
        self, db: Database, record: AlignmentRecord, around: str | None = None, *, with_scores: bool = True
    ) -> None:
        self._db, self._record, self.network = db, record, Network(db, record)
        if around is None:
            self.network.add_all(with_scores=with_scores)
        else:
            self.network.add_around(around)
        self.clusters = self._found(around)

    def described(self, page: slice = _ALL) -> list[Cluster]:
        """Return the clusters, in the order of their representatives."""
        clusters, within = self.clusters, self.links_within()
        best = {end: link.score for each in within.values() for link in each[::-1] for end in _ends(link)}
        return [
            Cluster(
                iri=iri,
                members=tuple(self.member(each, best.get(each, 0.0)) for each in self.in_order(iri)),
                links=tuple(within[iri]),
            )
            for iri in sorted(clusters, key=lambda iri: clusters[iri][0])[page]
        ]

    def links_within(self) -> dict[str, list[Link]]:
        """Return the links of each cluster, the strongest first."""
        place = {member: iri for iri, members in self.clusters.items() for member in members}
        within: dict[str, dict[Pair, Link]] = defaultdict(dict)
        for link in sorted(self.network.links, key=strongest_first):
            if (iri := place.get(link.subject)) and iri == place.get(link.object):
                within[iri].setdefault(_ends(link), link)
        return {iri: list(within[iri].values()) for iri in self.clusters}

    def in_order(self, cluster: str) -> list[str]:
        """Return its members by their sources."""
        (first, *others), graphs = self.clusters[cluster], self._record.graphs
        return [
            first,
            *sorted(others, key=lambda each: (graphs.index(self.network.first_source(each)), each)),
        ]

    def member(self, iri: str, score: float, source: str | None = None) -> Member:
        source = source or self.network.first_source(iri)
        label = " ".join(describe(self._db, source, [stored_node(iri)])[0].label.split())
        return Member(iri=iri, id=own_id(iri), source=short_name(source), label=label, score=score)

    def _found(self, around: str | None) -> Clusters:
        name = self._record.name
        if layers.get(self._db.records, "clusters", name) is None:
            found = (each for each in self.network.joined().clusters if around is None or around in each)
            return named(name, list(found), {}, is_taken=lambda _: False)
        membership = Membership(self._db.oxigraph, name)
        if around is None:
            return membership.everything()
        cluster = membership.cluster_of(around)
        return {cluster: membership.members(cluster)} if cluster else {}


def _ends(link: Link) -> Pair:
    return pair(link.subject, link.object)


def term(db: Database, network: Network, iri: str) -> Term:
    return describe(db, network.first_source(iri), [stored_node(iri)])[0]


def unjoined(db: Database, record: AlignmentRecord) -> list[Candidate]:
    """Return the links that were held back, the strongest first, each with the reason."""
    return [candidate(db, record, each) for each in held_back.read(db, record.name)]


def candidate(db: Database, record: AlignmentRecord, held: HeldBack) -> Candidate:
    network, link = Network(db, record), held.link
    for entity in {link.subject, link.object, *held.between}:
        network.place(entity)
    one, other = (f"“{term(db, network, each).label}” ({own_id(each)})" for each in held.between)
    source = short_name(network.first_source(held.between[0]))
    has_other_keys = keys_differ(*map(network.keys_of, held.between))
    why = "have different values of a key" if has_other_keys else "are known to be two things"
    reasons = {
        "same source": f"It would join {one} and {other}, and {source} holds each thing once.",
        "rejected": f"It would join {one} and {other}, which {why}.",
        "weak": OBSTACLES["weak"],
    }
    left, right = (term(db, network, end) for end in (link.subject, link.object))
    return Candidate(left=left, right=right, score=link.score, linked=False, reason=reasons[held.obstacle])
