"""Says in a sentence or two why a candidate is a match, or is none."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._engine.evidence.curves import MISSING, MOST, knot_of
from flora_store._engine.scoring.judging import Judge, Weighed
from flora_store._engine.scoring.model import INDIVIDUALS
from flora_store._lookup.contents import Contents
from flora_store._lookup.register import Register
from flora_store._sync.terms.derived_predicates import POSITION

_ALIKE = 1.5
"""The knot from which two values are called alike. Texts then share about a third of their grams."""

_VERBS = ("Differs in", "Alike in", "Agrees in")


class Agreement(NamedTuple):
    """How a pair's values compare."""

    labels: Sequence[str]
    degrees: Array
    """Both are by comparison."""

    def __str__(self) -> str:
        """A property that is compared in several ways counts by the best."""
        grades = (knot_of(self.degrees) >= _ALIKE).astype(np.int64) + (self.degrees == MOST)
        best: dict[str, int] = {}
        for label, degree, grade in zip(self.labels, self.degrees.tolist(), grades.tolist(), strict=True):
            if degree != MISSING and label:
                best[label] = max(best.get(label, 0), grade)
        groups = (
            (verb, [label for label in best if best[label] == grade]) for grade, verb in enumerate(_VERBS)
        )
        sentences = [f"{verb} {', '.join(labels)}." for verb, labels in groups if labels]
        return " ".join(sentences[::-1]) or "Shares some text."


def agreements(register: Register, judge: Judge, weighed: list[Weighed]) -> list[Agreement]:
    """By pair. A record is an individual, so all its pairs are of that realm."""
    labels = register.derived("compared labels", lambda: _labels(register, judge))
    degrees = judge.models[INDIVIDUALS].likeness(weighed[INDIVIDUALS].measures.degrees)
    return [Agreement(labels, column) for column in degrees.T]


def _labels(register: Register, judge: Judge) -> list[str]:
    """By comparison, the graph's property. It is empty for a value's second-best partner."""
    snapshot, side = register.snapshot, register.side
    labels = {each.number: each.label for each in Contents.of(register).properties()}
    labels |= {
        int(snapshot.naming[side]): "name",
        int(snapshot.numbering.relations(side, [POSITION])[0]): "position",
    }
    comparisons, partners = judge.models[INDIVIDUALS].comparisons, dict[int, int]()
    for each in comparisons:
        partners.setdefault(each[:2][1 - side], each[:2][side])
    firsts = {(other, one) if side == 0 else (one, other) for one, other in partners.items()}
    return [labels.get(each[:2][side], "") * (each[:2] in firsts) for each in comparisons]
