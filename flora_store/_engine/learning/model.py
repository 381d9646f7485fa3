"""What one round has learnt of one realm: individuals, or the classes and concepts that describe them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from flora_store._arrays.bag import Array, Arrays
from flora_store._engine.evidence import words
from flora_store._engine.evidence.comparisons import Comparison
from flora_store._engine.evidence.curves import MISSING, MOST, Curves, Examples, Shape, fit, knot_of
from flora_store._engine.evidence.magnitudes import Scale
from flora_store._engine.evidence.measuring import Measures
from flora_store._engine.evidence.premises import GENERAL, PRIOR_BIAS, shapes_for
from flora_store._engine.learning.calibration import chances_at, prior_chances
from flora_store._engine.learning.kinds import Affinities
from flora_store._engine.learning.namesakes import (
    AGREES,
    CONFLICTS,
    CONFLICTS_IN_A_MARK,
    NOT_COMPARED,
    VARIES,
    VERDICTS,
    Namesakes,
    learn_namesakes,
)

INDIVIDUALS, TERMS = REALMS = (0, 1)

_FIRMNESS, _FIRMNESS_OF_A_KIND = 1, 2
_SAME_NAME = (0.9, 0.75)
"""In its exact and in its loose form."""

_SAME_PHRASE = 0.65
"""But for its words' endings, or a slip of the pen."""

_SEVERAL = 4
_KINDS = list(GENERAL).index("kinds")
_STRANGE = 2.9
"""The knot from which two kinds conflict."""

_BY_WORDING = np.array([NOT_COMPARED, CONFLICTS_IN_A_MARK, CONFLICTS, VARIES, AGREES, AGREES])
"""The verdict on each way in which `words` finds two texts to differ."""


@dataclass
class Model:
    comparisons: list[Comparison]
    affinities: Affinities
    curves: list[Curves]
    chances: list[Array]
    """By group of kinds."""
    tolerated: Array
    """By comparison: the knot under which two magnitudes conflict."""
    namesakes: Namesakes

    @classmethod
    def prior(cls, comparisons: list[Comparison], affinities: Affinities) -> "Model":
        groups, count = 1 + int(affinities.groups.max(initial=0)), len(comparisons)
        curves, unknown = (
            Curves.prior(PRIOR_BIAS, shapes_for(comparisons)),
            np.zeros((count + 1, len(VERDICTS))),
        )
        namesakes = Namesakes(0.0, unknown, unknown, unknown)
        return cls(
            comparisons, affinities, [curves] * groups, [prior_chances()] * groups, np.zeros(count), namesakes
        )

    @property
    def shapes(self) -> list[Shape]:
        return shapes_for(self.comparisons)

    def learn_curves(self, examples: Examples, groups: Array, earlier: "Model") -> None:
        """Fit the common curves, and from them those of each group of kinds."""
        prior = self.curves[0]
        start = earlier.curves[0] if earlier.comparisons == self.comparisons else prior
        common = fit(prior, self.shapes, examples, _FIRMNESS, start)
        self.curves = [common] + [
            fit(
                common,
                self.shapes,
                Examples(*(each[groups == group] for each in examples)),
                _FIRMNESS_OF_A_KIND,
                common,
            )
            for group in range(1, len(self.curves))
        ]

    def learn_conflicts(self, links: Measures, beliefs: Array) -> None:
        """Learn where true pairs may differ, from links that are each believed in so far."""
        self._learn_tolerances(links.degrees[:, beliefs > 0.5])
        self.namesakes = learn_namesakes(self.verdicts(links), beliefs * (beliefs > 0.5))

    def bound_conflicts(self, links: Measures, beliefs: Array, labels: list[tuple[int, int]]) -> None:
        """True pairs mostly agree in their names, or, where they have none, in their most telling text."""
        texts = [
            each[:2] for each in self.comparisons if each.mode == "text" and each[:2] not in self._numbers
        ]
        names = [pair for pair in texts if pair in labels] or texts[:1]
        marks = np.array([each.mode == "text" and each[:2] in names for each in self.comparisons] + [False])
        self.namesakes = self.namesakes.bounded(marks, self.verdicts(links), beliefs * (beliefs > 0.5))

    @property
    def _numbers(self) -> list[tuple[int, int]]:
        return [each[:2] for each in self.comparisons if each.mode == "number"]

    def _learn_tolerances(self, degrees: Array) -> None:
        """Magnitudes conflict where they are much further apart than those of nearly all these links."""
        for place, row in enumerate(self.likeness(degrees)):
            known = knot_of(row[row != MISSING])
            usual = np.quantile(known, 0.15, method="higher") if len(known) else 0
            self.tolerated[place] = usual - (0.9 if usual == 6 else 2)

    def likeness(self, degrees: Array) -> Array:
        return degrees[len(GENERAL) : len(GENERAL) + len(self.comparisons)]

    def merits(self, degrees: Array, groups: Array) -> Array:
        merits = self.curves[0].merits(degrees)
        for group in range(1, len(self.curves)):
            merits[groups == group] = self.curves[group].merits(degrees[:, groups == group])
        return merits

    def chances_of(self, merits: Array, groups: Array) -> Array:
        chances = np.zeros(len(merits))
        for group, table in enumerate(self.chances):
            chances[groups == group] = chances_at(table, merits[groups == group])
        return chances

    def vouched(self, measures: Measures) -> Array:
        """The chance that two terms are the same, going by their names alone."""
        is_name = [each.mode == "name" for each in self.comparisons]
        likeness = self.likeness(measures.degrees)
        is_same = likeness[is_name] != MISSING
        chances = (is_same * np.array(_SAME_NAME)[: len(is_same), None]).max(axis=0, initial=0)
        # Not single words, or `Review` would be `Reviewer`.
        is_variant = (measures.wording == words.SAME_PHRASE).any(axis=0)
        return np.maximum(chances, _SAME_PHRASE * is_variant * any(is_name))

    def differ_in_spelling_only(self, measures: Measures) -> Array:
        """Mark the pairs of which several values are compared, and all agree."""
        likeness = self.likeness(measures.degrees)
        is_same = (likeness == MOST) | (measures.wording >= words.SAME_WORDS)
        is_compared = (likeness != MISSING) & np.array(list(self._telling()), np.bool_)[:, None]
        return (is_compared.sum(axis=0) >= _SEVERAL) & (is_same | ~is_compared).all(axis=0)

    def verdicts(self, measures: Measures) -> Array:
        """Return a row for each comparison, and a last one for the kinds."""
        rows, likeness = list[Array](), self.likeness(measures.degrees)
        for place, (comparison, can_tell) in enumerate(zip(self.comparisons, self._telling(), strict=True)):
            knots = knot_of(likeness[place])
            if comparison.mode == "text":
                verdict = _BY_WORDING[measures.wording[place]]
                if self.comparisons[0].mode == "name":
                    # Terms may have other names too, and wholly unlike ones are no near miss.
                    verdict[knots < 1] = NOT_COMPARED
                    verdict[(np.array(rows[:2]) == AGREES).any(axis=0)] = AGREES
                # Shared neighbours outweigh a differing name: one author may write under a pen name.
                verdict[(verdict == CONFLICTS) & measures.is_singled_out] = VARIES
            else:
                least = 1 if comparison.mode == "link" else self.tolerated[place]
                verdict = np.where(knots < least, CONFLICTS, AGREES)
            rows.append(verdict * (can_tell & (likeness[place] != MISSING)))
        kinds = measures.degrees[_KINDS]
        return np.array([*rows, np.where(knot_of(kinds) > _STRANGE, CONFLICTS, AGREES) * (kinds != MISSING)])

    def _telling(self) -> Iterator[bool]:
        """Mark the comparisons that can tell a namesake.

        A relation's second-best partner cannot, such as a name's description. Nor can incoming facts.
        """
        seen, numbers = set[int](), self._numbers
        for left, right, mode, _ in self.comparisons:
            is_second = {left, right} <= seen or (mode == "text" and (left, right) in numbers)
            seen |= set() if is_second else {left, right}
            yield not is_second and not left & right & 1

    def save(self, arrays: Arrays) -> None:
        arrays.set_value("comparisons", [[*each[:3], *each.scale] for each in self.comparisons])
        arrays.set_value("biases", [curves.bias for curves in self.curves])
        arrays.set_value("odds", self.namesakes.odds)
        tables = {
            "heights": np.array([curves.heights for curves in self.curves]),
            "chances": np.array(self.chances),
            "tolerated": self.tolerated,
            "telling": self.namesakes.telling,
            "rates": self.namesakes.rates,
            "excess": self.namesakes.excess,
        }
        for name, table in (tables | self.affinities._asdict()).items():
            arrays[name] = table

    @classmethod
    def load(cls, arrays: Arrays) -> "Model":
        return cls(
            comparisons=[_comparison(*each) for each in arrays.value("comparisons")],
            affinities=Affinities(*(arrays[name] for name in Affinities._fields)),
            curves=list(map(Curves, arrays.value("biases"), arrays["heights"])),
            chances=list(arrays["chances"]),
            tolerated=arrays["tolerated"],
            namesakes=Namesakes(arrays.value("odds"), arrays["telling"], arrays["rates"], arrays["excess"]),
        )


def _comparison(
    left: int, right: int, mode: Any, spread: float, factor: float, is_relative: bool, order: Any
) -> Comparison:
    return Comparison(left, right, mode, Scale(spread, factor, is_relative, tuple(order)))
