"""How good the links are, where there is no gold."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from flora_store._results.display import Displayed, Table, counted


@dataclass(frozen=True, kw_only=True)
class Sample:
    """What people said of links that were drawn at random. It is about the links as they were then."""

    time: datetime
    links: int
    """All that there were."""
    drawn: int
    answered: int
    wrong: int
    """The answers that are no."""
    precision: float
    low: float
    high: float
    """The interval holds the true precision in at least 95 of 100 samples."""

    def __str__(self) -> str:
        return (
            f"precision {self.precision:.3f}, between {self.low:.3f} and {self.high:.3f} with 95% confidence"
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class Estimate(Displayed):
    """The model's own view of its entity and class links, by their scores, and people's view of a sample."""

    name: str
    links: int
    wrong: int
    missed: int
    """Counts only pairs that the model came near to linking."""
    precision: float
    recall: float
    sample: Sample | None = None
    """The latest that has answers."""
    warnings: tuple[str, ...] = ()

    def _headline(self) -> str:
        return (
            f"{self.name}: in the model's own view, about {self.wrong:,} of {counted(self.links, 'link')} "
            f"wrong and {self.missed:,} missed"
        )

    def _details(self) -> Iterator[str | Table]:
        yield from self.warnings
        if self.sample:
            yield f"By {counted(self.sample.answered, 'answer')} on a sample: {self.sample}."
