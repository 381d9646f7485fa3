"""What explanations ask of a method: how it ranks candidates, and on what grounds it scores a pair."""

from typing import NamedTuple, Protocol

from flora_store._arrays.bag import Array
from flora_store._engine.core.context import Context
from flora_store._results.explanations import Evidence, Premise


class Grounds(NamedTuple):
    context: Context
    """Of the round that scored the pair."""
    premises: tuple[Premise, ...]
    evidence: tuple[Evidence, ...] = ()
    rule: range | None = None
    """The matched facts that the score rests on, if not all."""


class Appraiser(Protocol):
    """Pairs are `left << 32 | right`, and proposals `entity << 32 | candidate`."""

    def rank(self, entities: Array, limit: int) -> Array:
        """Return proposals, by entity and best first."""

    def scores(self, pairs: Array) -> Array:
        """Return what these pairs, which are each other's rivals, would score."""

    def grounds(self, left: int, right: int) -> Grounds:
        """Return what the pair's score rests on."""

    def why_linked(self, left: int, right: int) -> str:
        """Return a sentence or two."""

    def weakness(self, left: int, right: int) -> str:
        """Say what keeps the score of a chosen pair low, or nothing."""

    def favourites(self, entities: Array) -> tuple[Array, Array]:
        """Return the two best candidates of entities without a link, and whether they tie."""

    def alone(self, pairs: Array) -> Array:
        """Return what each pair would score if it had no rival."""
