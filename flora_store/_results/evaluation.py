"""Links beside a gold standard."""

from dataclasses import dataclass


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
class Evaluation:
    """How the entity and class links of an alignment agree with a gold standard."""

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
