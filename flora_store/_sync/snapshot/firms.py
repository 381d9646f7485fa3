"""Compares the names of firms without their legal form."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array, Arrays
from flora_store._arrays.dictionary import Dictionary, Texts
from flora_store._arrays.rows import LOW, distinct, pack
from flora_store._engine.core.graph import Graph
from flora_store._engine.core.parameters import FULL
from flora_store._engine.evidence import words
from flora_store._engine.evidence.values import Spellings
from flora_store._literals.index import LiteralIndex
from flora_store._sync.terms.readings import read_literals


class Firms(NamedTuple):
    arrays: Arrays
    graph: Graph
    nodes: Dictionary
    open_index: Callable[[], LiteralIndex]
    are_folded: bool

    def add(self, literals: Array, texts: Spellings) -> None:
        self._respell(literals[~self._is_firm[literals]], texts, as_firms=True)

    def keep_only(self, literals: Array, texts: Spellings) -> None:
        self._respell(np.setdiff1d(np.flatnonzero(self._is_firm), literals), texts, as_firms=False)

    def matches_of(self, literals: Array, spelling: Texts | None) -> tuple[Array, Array]:
        """Return the number of each one's matches, and the matches.

        The matcher sees whole names, and so a long legal form makes any two firms alike.
        """
        rows = self.open_index().matches
        rows.reserve(self.graph.node_count)
        owners, matches = rows.gather(literals)
        places = np.flatnonzero(self._is_firm[owners] | self._is_firm[matches >> 32])
        is_kept = np.ones(len(owners), np.bool_)
        if spelling is not None and len(places):
            pairs = self.graph.ordered(pack(owners[places], matches[places] >> 32))
            wording = words.differences(spelling, pairs >> 32, pairs & LOW)
            is_kept[places] = (wording >= words.MORE_WORDS) | (matches[places] & LOW == FULL)
        counts = np.bincount(
            np.repeat(np.arange(len(literals)), rows.view.size[literals])[is_kept], minlength=len(literals)
        )
        return counts, matches[is_kept]

    def _respell(self, literals: Array, texts: Spellings, *, as_firms: bool) -> None:
        if len(literals):
            texts.forget_text(literals)
            self._is_firm[literals] = as_firms
            read_literals(
                literals, self.nodes, texts.readings, are_folded=self.are_folded, are_firms=as_firms
            )
            rows = self.open_index().matches
            rows.reserve(self.graph.node_count)
            changed = distinct(literals, rows.gather(literals)[1] >> 32)
            texts.change_matches(changed, *self.matches_of(changed, texts.readings.spelling))

    @property
    def _is_firm(self) -> Array:
        return self.arrays.reserve("is_firm", self.graph.node_count, np.bool_)
