"""The pairs that wait for a person's answer."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Question:
    """Whether `a` and `b` are the same thing. It is a row of the queue."""

    a: str
    b: str
    """Ids, where they are rows, and otherwise IRIs. Of two sources, `a` is in the first."""
    score: float
    values: dict[str, str]
    """What there is to judge by, under headings such as `a.title` and `b.title`."""
    pair: str
    """Names the link in a way that no spreadsheet changes."""

    def row(self) -> dict[str, str | float]:
        """Return its cells by their headings, with an empty `decision`."""
        return {
            "a": self.a,
            "b": self.b,
            "score": self.score,
            "decision": "",
            **self.values,
            "pair": self.pair,
        }
