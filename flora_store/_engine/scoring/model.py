"""All that it takes to score a pair of one realm: individuals, or classes and concepts."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from flora_store._arrays.bag import Array, Arrays
from flora_store._engine.evidence import words
from flora_store._engine.evidence.agreeing import OTHER
from flora_store._engine.evidence.comparisons import MODES
from flora_store._engine.evidence.curves import MISSING, MOST, NAT, Curves, Shape, exact, knot_of
from flora_store._engine.evidence.facets import Facet
from flora_store._engine.evidence.material import Comparison, Scale
from flora_store._engine.evidence.measuring import Measures
from flora_store._engine.evidence.premises import GENERAL, place_of, shapes_for
from flora_store._engine.evidence.references import DETERMINED
from flora_store._engine.evidence.traits import DESCRIBED
from flora_store._engine.scoring import descriptions
from flora_store._engine.scoring.identity import SUBJECTS, Identity
from flora_store._engine.scoring.kinds import Affinities
from flora_store._engine.scoring.namesakes import (
    AGREES,
    CONFLICTS,
    CONFLICTS_IN_A_MARK,
    NEARLY,
    NOT_COMPARED,
    VARIES,
    Namesakes,
)
from flora_store._engine.scoring.odds import Odds

INDIVIDUALS, TERMS = REALMS = (0, 1)

_SAME_NAME = (0.9, 0.75)
"""In its exact and in its loose form."""

_SAME_PHRASE = 0.65
"""But for its words' endings, or a slip of the pen."""

_SEVERAL = 4
_KINDS = place_of("kinds")
_STRANGE = 2.9
"""The knot from which two kinds conflict."""

_BY_WORDING = np.array([NOT_COMPARED, CONFLICTS_IN_A_MARK, CONFLICTS, VARIES, VARIES, AGREES, AGREES])
"""The verdict on each way in which `words` finds two texts to differ."""


@dataclass(frozen=True)
class Model:
    comparisons: list[Comparison]
    affinities: Affinities
    curves: list[Curves]
    """By group of kinds."""
    odds: list[Odds]
    """By band: each group has one for the pairs that rest on neighbours alone, and one for the others."""
    tolerated: Array
    """By comparison: the knot under which two magnitudes conflict."""
    namesakes: Namesakes
    shifts: Array
    """By band, in nats: how much people's answers lower the odds of strangers, and those of namesakes."""
    identities: dict[int, Identity] = field(default_factory=dict)
    """By subject, where the roles of the values say what a record is of."""
    is_reworded: bool = False
    """The copies of a described thing are each worded in their own way."""

    @classmethod
    def prior(cls, comparisons: list[Comparison], affinities: Affinities, bias: float) -> "Model":
        groups, count = 1 + int(affinities.groups.max(initial=0)), len(comparisons)
        curves, odds = [Curves.prior(bias, shapes_for(comparisons))] * groups, [Odds()] * 2 * groups
        return cls(
            comparisons,
            affinities,
            curves,
            odds,
            np.zeros(count),
            Namesakes.unknown(count),
            np.zeros((len(odds), 2)),
        )

    @property
    def shapes(self) -> list[Shape]:
        return shapes_for(self.comparisons)

    @property
    def of_values(self) -> Array:
        """Mark the premises that an entity's own values decide."""
        general = [
            name not in ("neighbours", "share of neighbours", "unmet", "profile", "kinds") for name in GENERAL
        ]
        found = general + [each.mode != "link" for each in self.comparisons]
        return np.array(found + [True] * (len(self.shapes) - len(found)))

    @property
    def beside_facets(self) -> Array:
        """Mark the premises that no role covers."""
        found = [name in ("neighbours", "share of neighbours", "unmet", "kinds") for name in GENERAL]
        found += [MODES[each.mode].is_beside_roles for each in self.comparisons]
        return np.array(found + [False] * (len(self.shapes) - len(found)))

    def names(self, labels: list[tuple[int, int]]) -> Array:
        """Mark, among the verdicts, those on names, or, where there are none, on the most telling text."""
        texts = [
            each[:2] for each in self.comparisons if each.mode == "text" and each[:2] not in self._numbers
        ]
        names = [pair for pair in texts if pair in labels] or texts[:1]
        return np.array([each.mode == "text" and each[:2] in names for each in self.comparisons] + [False])

    @property
    def _numbers(self) -> list[tuple[int, int]]:
        return [each[:2] for each in self.comparisons if each.mode == "number"]

    def likeness(self, degrees: Array) -> Array:
        return degrees[len(GENERAL) : len(GENERAL) + len(self.comparisons)]

    def merits(self, measures: Measures, groups: Array) -> Array:
        degrees = measures.degrees
        merits, by_curves = np.zeros(len(groups), np.int32), ~self.goes_by_roles(measures)
        for group, curves in enumerate(self.curves):
            if (is_meant := by_curves & (groups == group)).any():
                merits[is_meant] = curves.merits(degrees if is_meant.all() else degrees.compress(is_meant, 1))
        for identity, is_meant, outcomes in self.identified(measures):
            merits[is_meant] = np.rint(NAT * identity.evidence(outcomes))
            rows = np.flatnonzero(self.beside_facets)
            merits[is_meant] += self.curves[0].table()[rows[:, None], degrees[rows][:, is_meant]].sum(axis=0)
        if self.is_reworded:
            is_meant = measures.subjects == DESCRIBED
            merits[is_meant] = np.rint(NAT * np.add(*descriptions.log_ratios(measures))[is_meant])
        return merits

    def identified(self, measures: Measures) -> Iterator[tuple[Identity, Array, Array]]:
        """For each subject: what was learnt of it, the marks of its pairs, and their facets' outcomes."""
        for subject, identity in self.identities.items():
            if (is_meant := measures.subjects == subject).any():
                yield identity, is_meant, measures.facets[SUBJECTS[subject].facets].compress(is_meant, 1)

    def goes_by_roles(self, measures: Measures) -> Array:
        """Mark the pairs whose merit is their log odds as it stands, and needs no decoys."""
        return np.isin(measures.subjects, [*self.identities, *[DESCRIBED] * self.is_reworded])

    def chances(self, merits: Array, bands: Array) -> Array:
        chances = np.zeros(len(merits))
        for band, odds in enumerate(self.odds):
            chances[bands == band] = odds.chances(merits[bands == band])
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

    def doubts(self, measures: Measures) -> Array:
        """Return each pair's chance of being two related things, and not one."""
        doubts = np.zeros(len(measures.weight))
        if (is_open := ~self.goes_by_roles(measures) & (measures.references != DETERMINED)).any():
            doubts[is_open] = self.namesakes.doubts(self.verdicts(measures.pick(is_open)), self.uniqueness)
        for identity, is_meant, outcomes in self.identified(measures):
            odds = identity.relatives(outcomes).sum(axis=1)
            # Relatives do not write the same books, so one author may go by a pen name.
            doubts[is_meant] = exact(odds / (1 + odds)) * ~measures.is_singled_out[is_meant]
        if len(measures.facets):
            doubts[measures.facets[Facet.DISTINCT] >> 8 == OTHER] = 1
        return doubts

    @property
    def uniqueness(self) -> Array:
        """By verdict's row."""
        return np.array([*(each.uniqueness for each in self.comparisons), 1])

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
                    verdict[(likeness[:2] != MISSING).any(axis=0)] = AGREES
                # Shared neighbours outweigh a differing name: one author may write under a pen name.
                verdict[(verdict == CONFLICTS) & measures.is_singled_out] = VARIES
            else:
                least = MODES[comparison.mode].conflicts_under or self.tolerated[place]
                verdict = np.where(knots < least, CONFLICTS, AGREES)
            verdict[(verdict == AGREES) & (likeness[place] < MOST) & (comparison.mode != "link")] = NEARLY
            rows.append(verdict * (can_tell & (likeness[place] != MISSING)))
        kinds = measures.degrees[_KINDS]
        return np.array([*rows, np.where(knot_of(kinds) > _STRANGE, CONFLICTS, AGREES) * (kinds != MISSING)])

    def _telling(self) -> Iterator[bool]:
        """Mark the comparisons that can tell a namesake.

        A relation's second-best partner cannot, such as a name's description. Nor can incoming facts,
        or a name that was made up.
        """
        seen, numbers = set[int](), self._numbers
        for each in self.comparisons:
            left, right, mode = each[:3]
            is_second = {left, right} <= seen or (mode == "text" and (left, right) in numbers)
            seen |= set() if is_second else {left, right}
            yield mode != "name" and each.role != "made up" and not is_second and not left & right & 1

    def save(self, arrays: Arrays) -> None:
        arrays.set_value("comparisons", [list(each) for each in self.comparisons])
        arrays.set_value("odds", self.namesakes.odds)
        arrays.set_value("identities", [[key, *each.as_lists()] for key, each in self.identities.items()])
        arrays.set_value("is_reworded", self.is_reworded)
        tables = {
            "steps": np.array([curves.steps for curves in self.curves]),
            "lines": np.array(self.odds, np.float64),
            "tolerated": self.tolerated,
            "shifts": self.shifts,
            "telling": self.namesakes.telling,
            "rates": self.namesakes.rates,
            "excess": self.namesakes.excess,
        }
        for name, table in (tables | self.affinities._asdict()).items():
            arrays[name] = table

    @classmethod
    def load(cls, arrays: Arrays) -> "Model":
        comparisons = [_comparison(*each) for each in arrays.value("comparisons")]
        return cls(
            comparisons=comparisons,
            affinities=Affinities(*(arrays[name] for name in Affinities._fields)),
            curves=[Curves.of(steps, shapes_for(comparisons)) for steps in arrays["steps"]],
            odds=[Odds(*line) for line in arrays["lines"].tolist()],
            tolerated=arrays["tolerated"],
            namesakes=Namesakes(arrays.value("odds"), arrays["telling"], arrays["rates"], arrays["excess"]),
            shifts=arrays["shifts"],
            identities={key: Identity.of_lists(*rest) for key, *rest in arrays.value("identities")},
            is_reworded=arrays.value("is_reworded"),
        )


def _comparison(
    left: int,
    right: int,
    mode: Any,
    scale: Any,
    by_chance: float,
    uniqueness: float,
    role: Any,
    equivalents: Any,
) -> Comparison:
    """JSON has made lists of its tuples."""
    scale = Scale(*scale)._replace(is_month_first=tuple(scale[-1]))
    return Comparison(left, right, mode, scale, by_chance, uniqueness, role, tuple(equivalents))
