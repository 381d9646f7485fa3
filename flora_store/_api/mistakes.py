"""The wrong and the missed links of an evaluation, each with labels and a reason."""

from collections.abc import Callable, Iterable, Sequence

from pyoxigraph import NamedNode

from flora_store._api.row_ids import mentioned_in
from flora_store._api.scoring import Gold
from flora_store._results.evaluation import Mistake, NearMiss
from flora_store._results.links import Link
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._sync.terms.labels import Labels

INVERSE = "^"
"""Before a relation's IRI: its inverse."""

_MOST_BORROWED_LABELS = 1000


class Lister:
    def __init__(self, db: Database, record: AlignmentRecord) -> None:
        self._sources = [(mentioned_in(db, graph), Labels(db, graph)) for graph in record.graphs]
        self._labels: dict[str, str | None] = {}

    def mistake(self, left: str, right: str, score: float | None, reason: str) -> Mistake:
        labels = self.label(left), self.label(right)
        if None in labels:
            reason = f"No graph has {right if labels[0] else left}."
        return Mistake(
            left=left,
            right=right,
            left_label=labels[0] or left,
            right_label=labels[1] or right,
            score=score,
            reason=reason,
        )

    def label(self, term: str) -> str | None:
        if term not in self._labels:
            iri, nearby = term.removeprefix(INVERSE), len(self._labels) < _MOST_BORROWED_LABELS
            found = (
                labels.term(NamedNode(iri), nearby=nearby).label for has, labels in self._sources if has(iri)
            )
            label = next(found, None)
            self._labels[term] = label and "inverse of " * (iri != term) + label
        return self._labels[term]


def against(
    db: Database, record: AlignmentRecord, gold: Gold, published: Sequence[Link], withheld: Iterable[NearMiss]
) -> tuple[tuple[Mistake, ...], tuple[Mistake, ...]]:
    """Return the wrong links, the highest score first, and the missed ones, the nearest first."""
    lister, near = Lister(db, record), {(each.left, each.right): each for each in withheld}
    found = {(link.subject, link.object): link.score for link in published}

    def elsewhere(pairs: Iterable[tuple[str, str]]) -> Callable[[str, str, str], str | None]:
        ordered = sorted(pairs, reverse=True)
        sides = dict(ordered), {right: left for left, right in ordered}

        def saying(left: str, right: str, wording: str) -> str | None:
            ends = ((end, side[end]) for end, side in zip((left, right), sides, strict=True) if end in side)
            pair = next(ends, None)
            return pair and wording.format(*(lister.label(end) or end for end in pair))

        return saying

    in_gold, in_links = elsewhere(gold.pairs), elsewhere(found)
    wrong = [
        lister.mistake(
            *pair, score, in_gold(*pair, "The gold pairs “{}” with another: “{}”.") or "The gold has neither."
        )
        for pair, score in sorted(found.items(), key=lambda item: (-item[1], item[0]))
        if gold.judge(*pair) is False
    ]
    missed = [
        lister.mistake(*pair, near[pair].score, near[pair].reason)
        if pair in near
        else lister.mistake(
            *pair, None, in_links(*pair, "“{}” is linked to another: “{}”.") or "Neither has a link."
        )
        for pair in sorted(gold.pairs - found.keys())
    ]
    return tuple(wrong), tuple(sorted(missed, key=lambda each: -(each.score or 0)))
