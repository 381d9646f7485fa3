"""Links beside a gold standard."""

from flora_store._api import mappings, scoring
from flora_store._api.arguments import PairsArgument
from flora_store._api.runner import operation
from flora_store._api.session import Session
from flora_store._results.evaluation import Evaluation, NearMiss
from flora_store._results.links import ONE_TO_ONE, Link
from flora_store._store import catalog, decisions, links
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store.errors import InputError

_RANKED = 10


@operation
def evaluate(
    session: Session, name: str | None, gold: PairsArgument, complete: bool, encoding: str | None
) -> Evaluation:
    from flora_store._api import evaluating_clusters

    record = session.resolve(name)
    if of_clusters := evaluating_clusters.evaluate(session.db, record, gold, complete, encoding):
        return of_clusters
    pairs, warnings = _gold_pairs(session, record, gold, encoding)
    reference = scoring.Gold(pairs, complete=complete)
    published = [link for link in links.read(session.db, record.name) if link.kind in ONE_TO_ONE]
    verdicts = [(link.score, reference.judge(link.subject, link.object)) for link in published]
    bands = scoring.bands(verdicts)
    correct, judged = sum(band.correct for band in bands), sum(band.judged for band in bands)
    if given := len(_given(session.db, record, published) & reference.pairs):
        found, made, wanted = correct - given, judged - given, len(reference.pairs) - given
        rest = (
            f"Without them, precision is {found / max(made, 1):.3f}, recall {found / wanted:.3f} and "
            f"F1 {2 * found / (made + wanted):.3f}."
            if wanted
            else "That is all of the gold, so these measures say nothing of the method."
        )
        warnings.append(
            f"{given:,} of the right links were given as seeds or accepted, and not found. {rest}"
        )
    with session.aligner.reader(record.name) as reader:
        rankings, withheld = reader.rankings(list(reference.partners), _RANKED), reader.near_misses()
    ranks = [
        scoring.reciprocal_rank(*each) for each in zip(rankings, reference.partners.values(), strict=True)
    ]
    near_misses = [
        NearMiss(left=left, right=right, score=score, reason=reason, correct=reference.judge(left, right))
        for left, right, score, reason in withheld
    ]

    def hits(within: int) -> float:
        return sum(rank >= 1 / within for rank in ranks) / len(ranks)

    return Evaluation(
        name=record.name,
        precision=correct / max(judged, 1),
        recall=correct / len(reference.pairs),
        f1=2 * correct / (judged + len(reference.pairs)),
        hits_at_1=hits(1),
        hits_at_5=hits(5),
        hits_at_10=hits(10),
        mrr=sum(ranks) / len(ranks),
        gold=len(reference.pairs),
        links=len(verdicts),
        judged=judged,
        correct=correct,
        bands=bands,
        near_misses=tuple(sorted(near_misses, key=lambda miss: (-miss.score, miss.left, miss.right))),
        warnings=tuple(warnings),
        given=given,
    )


def _given(db: Database, record: AlignmentRecord, published: list[Link]) -> set[mappings.Pair]:
    """Return the links that are seeds, of a file or of the data, or that a person accepted."""
    from flora_store._review.graphs import AlignedGraphs

    graphs, known = AlignedGraphs(db, record.name), set(catalog.seeds(db, record.name))
    known |= {
        (each.subject, each.object) for each in decisions.read(db, record.name) if each.verdict == "accept"
    }
    certain = ((link.subject, link.object) for link in published if link.score == 1)
    return {
        pair
        for pair in certain
        if pair in known or (record.settings.data_seeds and graphs.states_same(*pair))
    }


def _gold_pairs(
    session: Session, record: AlignmentRecord, gold: PairsArgument, encoding: str | None
) -> tuple[list[mappings.Pair], list[str]]:
    from flora_store._formats.rdf_input import some_of

    rows = mappings.read(gold, encoding)(session.db, record)
    found = mappings.oriented(session.db, record, rows)
    unknown = f" No graph has {some_of(found.unknown)}." if found.unknown else ""
    if not found.present:
        raise InputError(
            f"No pair of {gold.path or 'the gold'} joins the two graphs of {record.name}.{unknown} "
            "Check that it is their gold, with full IRIs or the tables' ids."
        )
    warnings = []
    if found.absent:
        warnings.append(
            f"{len(found.absent):,} gold pairs do not join the two graphs, and count as missed.{unknown}"
        )
    if others := sum(row.negated or row.kind not in ONE_TO_ONE for row in rows):
        warnings.append(f"{others:,} of the gold's rows equate no entities or classes, and are ignored.")
    return found.present + found.absent, warnings
