"""Finds which blank nodes of two versions of a graph are the same.

Any one-to-one matching gives a correct difference; a good one gives a small difference. Parts that
have not changed are matched by colour refinement, and the rest by the facts that they share.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any

import pyoxigraph as ox

from flora_store._store.lines import stored_forms

Labels = Mapping[ox.BlankNode, ox.BlankNode]

_ANY = ox.BlankNode("any")


def match_blank_nodes(old: Iterable[ox.Triple], new: Iterable[ox.Triple], exact: bool = False) -> Labels:
    """Map new blank nodes to old ones. With `exact`, only those whose whole surroundings are the same."""
    graph = _BlankGraph(old, new)
    pairs = _Colouring(graph).pairs()
    if not exact:
        _match_similar(graph, pairs)
    return {graph.nodes[node]: graph.nodes[other] for node, other in pairs.items() if graph.is_new(node)}


def nodes_in(triple: ox.Triple) -> Iterator[ox.BlankNode]:
    for term in (triple.subject, triple.object):
        if isinstance(term, ox.BlankNode):
            yield term
        elif isinstance(term, ox.Triple):
            yield from nodes_in(term)


def relabelled(triple: ox.Triple, labels: Labels, otherwise: ox.BlankNode | None = None) -> ox.Triple:
    def swap(term: Any) -> Any:
        if isinstance(term, ox.BlankNode):
            return labels.get(term, otherwise or term)
        return relabelled(term, labels, otherwise) if isinstance(term, ox.Triple) else term

    return ox.Triple(swap(triple.subject), triple.predicate, swap(triple.object))


class _BlankGraph:
    """The blank nodes of both versions, numbered with the old ones first."""

    def __init__(self, old: Iterable[ox.Triple], new: Iterable[ox.Triple]) -> None:
        self.nodes: list[ox.BlankNode] = []
        self.facts: list[list[int]] = []
        """For each node, its triples without other blank nodes."""
        self.edges: list[list[tuple[int, int]]] = []
        """For each node, the kind of triple that joins it to another, and that other."""
        self._kinds: dict[Hashable, int] = {}
        self._add(old)
        self._first_new = len(self.nodes)
        self._add(new)

    def is_new(self, node: int) -> bool:
        return node >= self._first_new

    def _add(self, triples: Iterable[ox.Triple]) -> None:
        numbers: dict[ox.BlankNode, int] = {}
        for triple in dict.fromkeys(stored_forms(triples)):
            shape, ends = relabelled(triple, {}, _ANY), []
            for node in nodes_in(triple):
                ends.append(numbers.setdefault(node, len(self.nodes)))
                if ends[-1] == len(self.nodes):
                    self.nodes.append(node)
                    self.facts.append([])
                    self.edges.append([])
            for place, end in enumerate(ends):
                if len(set(ends)) == 1:
                    self.facts[end].append(self._kind(shape, place))
                for other_place, other in enumerate(ends):
                    if other != end:
                        self.edges[end].append((self._kind(shape, place, other_place), other))

    def _kind(self, *key: Hashable) -> int:
        return self._kinds.setdefault(key, len(self._kinds))

    def component_sizes(self) -> list[int]:
        sizes = [0] * len(self.nodes)
        for start in range(len(sizes)):
            if not sizes[start]:
                members, sizes[start] = [start], 1
                for node in members:
                    for _, other in self.edges[node]:
                        if not sizes[other]:
                            sizes[other] = 1
                            members.append(other)
                for node in members:
                    sizes[node] = len(members)
        return sizes


class _Colouring:
    """Cells of nodes that cannot be told apart, split by Hopcroft's method in O(m log n)."""

    def __init__(self, graph: _BlankGraph) -> None:
        self._graph = graph
        alike: dict[Hashable, set[int]] = defaultdict(set)
        for node, size in enumerate(graph.component_sizes()):
            alike[size, *sorted(graph.facts[node])].add(node)
        self._cells = list(alike.values())
        self._cell_of = {node: cell for cell, nodes in enumerate(self._cells) for node in nodes}
        self._waiting = set(range(len(self._cells)))
        self._refine()

    def pairs(self) -> dict[int, int]:
        """Pair old and new nodes of a cell, both ways. Each choice settles those of its neighbours."""
        pairs: dict[int, int] = {}
        old_nodes: dict[int, list[int]] = {}
        for node in filter(self._graph.is_new, range(len(self._cell_of))):
            cell = self._cell_of[node]
            if cell not in old_nodes:
                old_nodes[cell] = sorted(each for each in self._cells[cell] if not self._graph.is_new(each))
            candidates = old_nodes[cell]
            while candidates and self._cell_of[candidates[-1]] != cell:
                candidates.pop()
            if candidates:
                other = candidates.pop()
                pairs[node], pairs[other] = other, node
                self._split(cell, [[node, other]])
                self._refine()
        return pairs

    def _refine(self) -> None:
        while self._waiting:
            kinds: dict[int, list[int]] = defaultdict(list)
            for node in self._cells[self._waiting.pop()]:
                for kind, other in self._graph.edges[node]:
                    kinds[other].append(kind)
            groups: dict[int, dict[Hashable, list[int]]] = defaultdict(lambda: defaultdict(list))
            for node, found in kinds.items():
                groups[self._cell_of[node]][tuple(sorted(found))].append(node)
            for cell, parts in groups.items():
                self._split(cell, list(parts.values()))

    def _split(self, cell: int, parts: list[list[int]]) -> None:
        """Move parts of a cell to cells of their own."""
        if sum(map(len, parts)) == len(self._cells[cell]):
            parts = sorted(parts, key=len)[:-1]
        pieces = [cell]
        for part in parts:
            pieces.append(len(self._cells))
            self._cells[cell].difference_update(part)
            self._cells.append(set(part))
            self._cell_of.update(dict.fromkeys(part, pieces[-1]))
        if cell not in self._waiting:
            pieces.remove(max(pieces, key=lambda piece: len(self._cells[piece])))
        self._waiting.update(pieces)


def _match_similar(graph: _BlankGraph, pairs: dict[int, int]) -> None:
    """Pair the nodes of changed parts: by facts that only they share, then outwards from those."""
    unpaired = [node for node in range(len(graph.nodes)) if node not in pairs]
    frontier: deque[tuple[int, int]] = deque()

    def pair(old: int, new: int) -> None:
        if old not in pairs and new not in pairs:
            pairs[old], pairs[new] = new, old
            frontier.append((old, new))

    def sides(keyed: Iterable[tuple[Hashable, int]]) -> Iterable[tuple[list[int], list[int]]]:
        found: dict[Hashable, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        for key, node in keyed:
            if node not in pairs:
                found[key][graph.is_new(node)].append(node)
        return found.values()

    def description(node: int) -> Hashable:
        return *sorted(graph.facts[node]), None, *sorted(kind for kind, _ in graph.edges[node])

    def spread() -> None:
        while frontier:
            old, new = frontier.popleft()
            edges = graph.edges[old] + graph.edges[new]
            same = sides(((kind, description(other)), other) for kind, other in edges if other not in pairs)
            for olds, news in same:
                for couple in zip(olds, news, strict=False):
                    pair(*couple)
            for olds, news in sides(edges):
                if len(olds) == len(news) == 1:
                    pair(olds[0], news[0])

    holders = sides((fact, node) for node in unpaired for fact in graph.facts[node])
    votes = Counter((olds[0], news[0]) for olds, news in holders if len(olds) == len(news) == 1)
    for (old, new), _ in votes.most_common():
        # One common type is not enough: edits made to the old node would pass to a stranger.
        shared = len(set(graph.facts[old]) & set(graph.facts[new]))
        if 2 * shared >= min(len(graph.facts[old]), len(graph.facts[new])):
            pair(old, new)
    spread()
    for olds, news in sorted(
        sides((description(node), node) for node in unpaired), key=lambda both: len(both[0])
    ):
        for couple in zip(olds, news, strict=False):
            pair(*couple)
            spread()
