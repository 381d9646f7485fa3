"""Finds the references by which the nameless rows of a database's table are known."""

from collections import defaultdict
from itertools import combinations

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._engine.core.graph import Graph
from flora_store._engine.evidence.references import DETERMINED, MATCHED
from flora_store._formats.tabular.names import COLUMN_PREFIX
from flora_store._sync.terms.numbering import Numbering

_NEARLY_ALL = 0.98
_MOST_REFERENCES, _MOST_ROWS = 6, 200_000


def identifying_references(graph: Graph, numbering: Numbering, kinds: Array, named: set[int]) -> Array:
    """Return, by relation, what a pair is if it matches in all those of its table. `named` are kinds."""
    found, by_kind = np.zeros(graph.relation_count, np.uint8), defaultdict(list)
    relations = np.arange(2, graph.relation_count, 2)
    relations = relations[
        numbering.predicates.texts(relations >> 1).starts_with(f"<{COLUMN_PREFIX}".encode())
    ]
    for relation in relations[np.argsort(graph.view.relation_digest[relations])].tolist():
        heads = graph.heads_of(np.array([relation]))
        facts = graph.groups(heads, relation)
        if len(facts.head) and (graph.slot[facts.tail] > 0).all() and kinds[facts.head[0]] not in named:
            by_kind[int(kinds[facts.head[0]])].append(relation)
    for kind, own in by_kind.items():
        rows = graph.entities()
        rows = rows[(kinds[rows] == kind) & (graph.degree[rows] > 0)]
        rows = rows[np.argsort(graph.digest[rows], kind="stable")[:_MOST_ROWS]]
        targets = {each: _targets(graph, rows, each) for each in own}
        targets = {each: column for each, column in targets.items() if (column > 0).mean() > _NEARLY_ALL}
        key = _fewest(dict(list(targets.items())[:_MOST_REFERENCES]))
        if len(key) > 1:
            # Two references to one table, as to the hosts and the guests, may match the wrong way round.
            are_unlike = len({int(kinds[targets[each].max()]) for each in key}) == len(key)
            is_unique = _variety([targets[each] for each in key]) > _NEARLY_ALL * len(rows)
            found[list(key)] = DETERMINED if are_unlike and is_unique else MATCHED
    return found


def _targets(graph: Graph, rows: Array, relation: int) -> Array:
    found, is_single = np.zeros(len(rows), np.int64), graph.group_sizes(rows, relation) == 1
    found[is_single] = graph.groups(rows[is_single], relation).tail
    return found


def _fewest(targets: dict[int, Array]) -> tuple[int, ...]:
    """Return the fewest relations that tell the rows apart as well as all do."""
    enough = _NEARLY_ALL * _variety(list(targets.values())) if targets else 0
    keys = (key for size in range(1, len(targets) + 1) for key in combinations(targets, size))
    return next((key for key in keys if _variety([targets[each] for each in key]) >= enough), ())


def _variety(columns: list[Array]) -> int:
    return len(np.unique(np.array(columns), axis=1).T)
