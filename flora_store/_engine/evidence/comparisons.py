"""Compares what two entities have under a pair of relations, by degree. A missing value says nothing."""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, run_starts, spans
from flora_store._arrays.sorting import order_of
from flora_store._engine.evidence.material import Comparison, Material, Outcomes, held_by
from flora_store._engine.evidence.modes import (
    by_date,
    by_distance,
    by_equivalents,
    by_link,
    by_number,
    by_term_name,
    by_text,
)
from flora_store._engine.evidence.modes.mode import Mode, Values

MODES: dict[str, Mode] = {
    "text": by_text.ByText(),
    "number": by_number.ByNumber(),
    "date": by_date.ByDate(),
    "place": by_distance.ByDistance(),
    "link": by_link.ByLink(),
    "name": by_term_name.ByTermName(),
    "table": by_equivalents.ByEquivalents(),
}


def compare(material: Material, comparison: Comparison, lefts: Array, rights: Array) -> Outcomes:
    ones, others = (
        held_by(material.facts, lefts, comparison.left),
        held_by(material.facts, rights, comparison.right),
    )
    counts = ones.sizes * others.sizes
    pair, place = np.repeat(np.arange(len(lefts)), counts), spans(np.zeros_like(counts), counts)
    row, column = np.divmod(place, others.sizes[pair])
    one, other = ones.values[ones.starts[pair] + row] & LOW, others.values[others.starts[pair] + column] & LOW
    mode = MODES[comparison.mode]
    pair, found = mode.measured(material, comparison, Values(pair, one, other))

    outcomes = Outcomes(*np.zeros((2, len(lefts)), np.uint8), *np.zeros((2, len(lefts)), np.int64))
    if len(pair) and not (pair[1:] > pair[:-1]).all():
        best = order_of(pair << 16 | (1023 - mode.ranks(found.degree)) << 4 | (15 - found.wording))
        best = best[run_starts(pair[best])]
        # The pair differs in a word only if all its pairs of values do.
        np.maximum.at(outcomes.wording, pair, found.wording)
        pair = pair[best]
        found = Outcomes(found.degree[best], outcomes.wording[pair], found.left[best], found.right[best])
    for column, values in zip(outcomes, found, strict=True):
        column[pair] = values
    return outcomes
