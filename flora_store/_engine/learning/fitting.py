"""Fits a round's curves. The result is a new judge, which can score any pair."""

from dataclasses import replace

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._engine.evidence.curves import Examples, fit
from flora_store._engine.scoring.judging import Judge, Weighed
from flora_store._engine.scoring.model import Model

_RENAMED = 0.05
"""The share of true pairs that are taken to have wholly unlike values."""

_FIRMNESS, _FIRMNESS_OF_A_KIND = 1, 2


def with_curves(
    judge: Judge, weighed: list[Weighed], right: Array, wrong: Array, earlier: list[Model]
) -> Judge:
    """Learn from pairs that are so far believed to be right, or wrong."""
    models = []
    for model, each, start in zip(judge.models, weighed, earlier or judge.models, strict=True):
        each = each.pick((right + wrong)[each.places] > 0)
        examples = Examples(each.measures.degrees.T, right[each.places], wrong[each.places])
        if examples.right.any():
            model = _with_curves(model, *_also_renamed(model, examples, each), start)
        models.append(model)
    return judge._replace(models=models)


def _also_renamed(model: Model, examples: Examples, weighed: Weighed) -> tuple[Examples, Array]:
    """Teach the links that their neighbours single out once more, with the values of two strangers.

    The first links are found by their names, and so cannot show that true pairs may have unlike ones.
    """
    strangers = examples.degrees[(weighed.bands % 2 == 1) & (examples.wrong > 0)]
    places = np.flatnonzero(weighed.measures.is_singled_out & (examples.right > 0) & bool(len(strangers)))
    degrees = examples.degrees[places]
    if len(places):
        of_values = model.of_values
        degrees[:, of_values] = np.quantile(strangers[:, of_values], 0.5, axis=0, method="lower")
    more = Examples(degrees, _RENAMED * examples.right[places], np.zeros(len(places)))
    both = Examples(*(np.concatenate(columns) for columns in zip(examples, more, strict=True)))
    return both, np.append(weighed.groups, weighed.groups[places])


def _with_curves(model: Model, examples: Examples, groups: Array, earlier: Model) -> Model:
    """Fit the common curves, and from them those of each group of kinds."""
    shapes, start = model.shapes, earlier if earlier.comparisons == model.comparisons else model
    common = fit(model.curves[0], shapes, examples, _FIRMNESS, start.curves[0])
    of_kinds = (
        fit(
            common,
            shapes,
            Examples(*(each[groups == group] for each in examples)),
            _FIRMNESS_OF_A_KIND,
            common,
        )
        for group in range(1, len(model.curves))
    )
    return replace(model, curves=[common, *of_kinds])
