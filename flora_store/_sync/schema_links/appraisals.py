"""A class or property link with its score, and what speaks against it."""

from typing import NamedTuple

from flora_store._results.links import Link

DOUBTFUL = 0.25
"""A link that scores no more is not even suggested."""


class Appraisal(NamedTuple):
    link: Link
    reason: str
    objection: str = ""
    """With one, the link is not published at any threshold."""
    is_given: bool = False

    def passes(self, threshold: float) -> bool:
        return threshold <= 1 and (self.is_given or (not self.objection and self.link.score > threshold))

    @property
    def sentence(self) -> str:
        return f"{self.reason}, but {self.objection}." if self.objection else f"{self.reason}."
