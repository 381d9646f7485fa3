"""Property links beside a gold standard."""

from dataclasses import asdict
from functools import cache

from flora_store._api import mistakes, scoring
from flora_store._api.row_ids import mentioned_in
from flora_store._formats.mapping import Mapping
from flora_store._results.evaluation import Evaluation, Measures, Mistake, NearMiss
from flora_store._results.links import Link, LinkKind
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store.errors import SettingsError

_KINDS: tuple[LinkKind, ...] = ("equivalentProperty", "subPropertyOf")


def split(db: Database, record: AlignmentRecord, rows: list[Mapping]) -> tuple[list[Mapping], list[Mapping]]:
    """Return the rows that relate two properties, by their kind or by their ends, and the others."""
    from flora_store._review.graphs import AlignedGraphs

    graphs = AlignedGraphs(db, record.name)
    declared = graphs.declared_relations()

    @cache
    def is_relation(iri: str) -> bool:
        try:
            return iri in declared or graphs.is_used_as_relation(iri)
        except SettingsError:
            return False

    parts: tuple[list[Mapping], list[Mapping]] = [], []
    for row in rows:
        is_meant = row.kind in _KINDS or (
            row.kind == "sameAs" and (is_relation(row.subject) or is_relation(row.object))
        )
        parts[row.negated or not is_meant].append(row)
    return parts


def evaluate(
    db: Database, record: AlignmentRecord, rows: list[Mapping], published: list[Link], *, complete: bool
) -> Evaluation:
    """Judge equivalences, subproperties and links to inverses, each only if the gold has any."""
    in_left, in_right = mentioned_in(db, record.left), mentioned_in(db, record.right)
    wanted: dict[LinkKind, set[scoring.Pair]] = {kind: set() for kind in _KINDS}
    for row in rows:
        a, b, kind = row.subject, row.object, _KINDS[row.kind == "subPropertyOf"]
        is_backwards = kind == "equivalentProperty" and in_right(a) + in_left(b) > in_left(a) + in_right(b)
        wanted[kind].add(_pair(*((b, a) if is_backwards else (a, b)), row.inverse))
    equated = {frozenset((link.subject, link.object)) for link in published if link.kind == _KINDS[0]}
    equated |= {frozenset((a, b.removeprefix(mistakes.INVERSE))) for a, b in wanted[_KINDS[0]]}

    verdicts: list[tuple[float, bool | None]] = []
    wrong, missed = list[Mistake](), list[Mistake]()
    for kind in filter(wanted.get, _KINDS):
        gold = scoring.Gold(wanted[kind], complete=complete)
        stated = (
            (_pair(link.subject, link.object, link.inverse), link) for link in published if link.kind == kind
        )
        # The two subproperty links that come with an equivalence are not counted again.
        found = [
            Link(pair[0], kind, pair[1], link.score)
            for pair, link in stated
            if kind == _KINDS[0] or pair in gold.pairs or {link.subject, link.object} not in equated
        ]
        if not any(target.startswith(mistakes.INVERSE) for _, target in gold.pairs):
            verdicts += [(link.score, None) for link in found if link.object.startswith(mistakes.INVERSE)]
            found = [link for link in found if not link.object.startswith(mistakes.INVERSE)]
        verdicts += [(link.score, gold.judge(link.subject, link.object)) for link in found]
        lesser = _one_way(published) if kind == _KINDS[0] else []
        for known, more in zip(
            (wrong, missed), mistakes.against(db, record, gold, found, lesser), strict=True
        ):
            known += more
    bands = scoring.bands(verdicts)
    judged, correct = sum(band.judged for band in bands), sum(band.correct for band in bands)
    measures = Measures.of(sum(map(len, wanted.values())), len(verdicts), judged, correct)
    return Evaluation(
        name=record.name,
        **asdict(measures),
        **scoring.rank_measures([]),
        bands=bands,
        near_misses=(),
        wrong=tuple(wrong),
        missed=tuple(missed),
        properties=measures,
    )


def _pair(subject: str, target: str, inverse: bool) -> scoring.Pair:
    return subject, mistakes.INVERSE * inverse + target


def _one_way(published: list[Link]) -> list[NearMiss]:
    reason = "One is published as a subproperty of the other, but not both ways."
    return [
        NearMiss(left=left, right=right, score=link.score, reason=reason, correct=None)
        for link in published
        if link.kind == "subPropertyOf"
        for left, right in (
            _pair(link.subject, link.object, link.inverse),
            _pair(link.object, link.subject, link.inverse),
        )
    ]
