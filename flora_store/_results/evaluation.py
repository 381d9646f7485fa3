"""Links beside a gold standard."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass
from typing import Self

from flora_store._results.display import Displayed, Table

_MISTAKES_SHOWN = 10


@dataclass(frozen=True, kw_only=True)
class Band:
    """The links whose score is at least `low` and below `high`. The top band includes 1."""

    low: float
    high: float
    links: int
    judged: int
    correct: int
    precision: float | None
    """`None` where the gold judges none of them."""


@dataclass(frozen=True, kw_only=True)
class NearMiss:
    """A pair that had evidence and was not published."""

    left: str
    right: str
    score: float
    reason: str
    correct: bool | None
    """`None` where the gold does not judge it."""


@dataclass(frozen=True, kw_only=True)
class Mistake:
    """A link that the gold says is wrong, or a pair of the gold that has no link."""

    left: str
    right: str
    """With a `^` in front, the inverse of that relation."""
    left_label: str
    right_label: str
    score: float | None
    """`None` for a missed pair that was not even a near miss."""
    reason: str


@dataclass(frozen=True, kw_only=True)
class Measures:
    """How some of the links agree with the gold. The fields are those of an `Evaluation`."""

    precision: float
    recall: float
    f1: float
    gold: int
    links: int
    judged: int
    correct: int
    unjudged: int

    @classmethod
    def of(cls, gold: int, links: int, judged: int, correct: int) -> Self:
        return cls(
            precision=correct / max(judged, 1),
            recall=correct / gold,
            f1=2 * correct / (judged + gold),
            gold=gold,
            links=links,
            judged=judged,
            correct=correct,
            unjudged=links - judged,
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class Evaluation(Displayed):
    """How the entity and class links agree with a gold standard. For a gold of properties alone, theirs."""

    name: str
    precision: float
    recall: float
    f1: float
    hits_at_1: float
    hits_at_5: float
    hits_at_10: float
    mrr: float
    """Mean reciprocal rank of the gold partner among the ten best candidates."""
    gold: int
    links: int
    judged: int
    """The links that are in the gold, or have an end that is. With `complete`, all of them."""
    correct: int
    bands: tuple[Band, ...]
    """Highest scores first."""
    near_misses: tuple[NearMiss, ...]
    """Highest scores first."""
    warnings: tuple[str, ...] = ()
    given: int = 0
    """The correct links that were seeds or were accepted, and so were not found."""
    clusters: int | None = None
    """Set where clusters were scored. The counts, but for the bands', are then of the pairs within them."""
    unjudged: int = 0
    """The links of which the gold has neither end."""
    wrong: tuple[Mistake, ...] = ()
    missed: tuple[Mistake, ...] = ()
    """Of entities and classes, and then of properties. Highest scores first."""
    properties: Measures | None = None
    """Of the property links, where the gold has any."""
    pooled: Measures | None = None
    """Of all the links together, where the gold has both properties and others."""

    def _headline(self) -> str:
        return f"{self.name}: precision {self.precision:.3f}, recall {self.recall:.3f}, F1 {self.f1:.3f}"

    def _details(self) -> Iterator[str | Table]:
        yield from self.warnings
        parts: dict[str, Evaluation | Measures | None] = {"all": self}
        if self.pooled:
            parts = {"entities and classes": self, "properties": self.properties, "all": self.pooled}
        columns = ("precision", "recall", "f1", "gold", "links", "correct", "unjudged")
        rows = [(name, *(getattr(part, column) for column in columns)) for name, part in parts.items()]
        yield Table("", ("", *columns), rows)
        yield Table(
            "By score",
            ("from", "to", "links", "judged", "correct", "precision"),
            list(map(astuple, self.bands)),
        )
        for title, found in (("Wrong", self.wrong), ("Missed", self.missed)):
            shown = [
                (each.left_label, each.right_label, each.score, each.reason)
                for each in found[:_MISTAKES_SHOWN]
            ]
            yield Table(
                f"{title} links: {len(shown)} of {len(found):,}", ("left", "right", "score", "reason"), shown
            )
