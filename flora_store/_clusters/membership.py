"""The clusters graph: `?entity flora:cluster ?cluster`, and `?cluster flora:representative ?entity`."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import pyoxigraph as ox

from flora_store._store.names import stored_node
from flora_store._vocabulary import FLORA, clusters_graph

Clusters = dict[str, list[str]]
"""The members of each cluster by its IRI, the representative first."""

_CLUSTER, _REPRESENTATIVE = ox.NamedNode(f"{FLORA}cluster"), ox.NamedNode(f"{FLORA}representative")


def lines_of(clusters: Mapping[str, list[str]]) -> Iterator[bytes]:
    for iri, members in clusters.items():
        yield f"<{iri}> <{FLORA}representative> <{members[0]}> .".encode()
        for member in members:
            yield f"<{member}> <{FLORA}cluster> <{iri}> .".encode()


class Membership:
    """Reads the stored clusters of an alignment."""

    def __init__(self, store: ox.Store, name: str) -> None:
        self._store, self._graph = store, ox.NamedNode(clusters_graph(name))

    def cluster_of(self, entity: str) -> str | None:
        return self._one(entity, _CLUSTER)

    def representative(self, entity: str) -> str:
        """Return the IRI that an entity has in the merged graph."""
        cluster = self.cluster_of(entity)
        return (cluster and self._one(cluster, _REPRESENTATIVE)) or entity

    def members(self, cluster: str) -> list[str]:
        quads = self._store.quads_for_pattern(None, _CLUSTER, ox.NamedNode(cluster), self._graph)
        found = [quad.subject.value for quad in quads if isinstance(quad.subject, ox.NamedNode)]
        return _led_by(self._one(cluster, _REPRESENTATIVE), found)

    def everything(self) -> Clusters:
        members, first = defaultdict(list), {}
        for subject, predicate, value, _ in self._store.quads_for_pattern(None, None, None, self._graph):
            if isinstance(subject, ox.NamedNode) and isinstance(value, ox.NamedNode):
                if predicate == _CLUSTER:
                    members[value.value].append(subject.value)
                elif predicate == _REPRESENTATIVE:
                    first[subject.value] = value.value
        return {cluster: _led_by(first.get(cluster), found) for cluster, found in members.items()}

    def _one(self, subject: str, predicate: ox.NamedNode) -> str | None:
        quad = next(self._store.quads_for_pattern(stored_node(subject), predicate, None, self._graph), None)
        return quad.object.value if quad and isinstance(quad.object, ox.NamedNode) else None


def _led_by(first: str | None, members: list[str]) -> list[str]:
    return sorted(members, key=lambda member: (member != first, member))
