"""Finds the predicates that only number their subjects: row numbers, serial codes, the times of an import.

Each value is unique, and yet any other graph that counts likewise has it too. So an equal one says nothing,
unless links that were made without it show otherwise.
"""

import math
import re

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.dictionary import Texts
from flora_store._engine.core.graph import Graph
from flora_store._literals.values import DECIMAL
from flora_store._sync.terms.numbering import Numbering

_SAMPLE = 64
_DENSE = 0.3
"""The share of values whose successor is a value too. So often is an equal met by accident."""
_LAST_NUMBER = re.compile(rb"(?s)(.*?)(\d{1,18})((?::00)*\D*)")
"""A time of whole minutes counts in minutes."""


def counters(graph: Graph, numbering: Numbering) -> Array:
    relations = np.arange(2, graph.relation_count, 2)
    values, facts = graph.head_counts[relations + 1], graph.fact_counts[relations]
    relations = relations[(values > 2) & (2 * values > facts)]
    return relations[
        np.array([_runs_in_sequence(graph, numbering, each) for each in relations.tolist()], np.bool_)
    ]


def _runs_in_sequence(graph: Graph, numbering: Numbering, relation: int) -> bool:
    values = graph.heads_of(np.array([relation + 1]))
    values = values[graph.slot[values] == 0]
    values = values[graph.group_sizes(values, relation + 1) > 0]
    if not len(values):
        return False
    texts = numbering.texts(values[np.argsort(graph.digest[values])[:_SAMPLE]])
    numbers = [None if key.startswith(DECIMAL) else _LAST_NUMBER.fullmatch(key[:100]) for key in texts]
    found = [each for each in numbers if each]
    step = math.gcd(*(int(each[2]) - int(found[0][2]) for each in found)) or 1
    following = [b"%s%0*d%s" % (each[1], len(each[2]), int(each[2]) + step, each[3]) for each in found]
    successors = numbering.nodes.find(int(graph.side[values[0]]), Texts.of(following))
    return bool(np.count_nonzero(graph.group_sizes(successors, relation + 1)) > _DENSE * len(texts) + 1)
