"""Links beside a gold standard."""

from dataclasses import asdict, replace

from flora_store._api import evaluating_properties, mappings, mistakes, scoring
from flora_store._api.arguments import PairsArgument
from flora_store._api.runner import operation
from flora_store._api.session import Session
from flora_store._formats.exports import is_for_a_table
from flora_store._formats.mapping import Mapping
from flora_store._results.evaluation import Evaluation, Measures, NearMiss
from flora_store._results.links import ONE_TO_ONE, Link
from flora_store._store import catalog, decisions, links
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store.errors import InputError


@operation
def evaluate(
    session: Session, name: str | None, gold: PairsArgument, complete: bool, encoding: str | None
) -> Evaluation:
    from flora_store._api import evaluating_clusters

    db, record = session.db, session.resolve(name)
    if of_clusters := evaluating_clusters.evaluate(db, record, gold, complete, encoding):
        return of_clusters
    of_properties, rows = evaluating_properties.split(db, record, mappings.read(gold, encoding)(db, record))
    published = links.read(db, record.name)
    if not of_properties:
        return _of_entities(session, record, rows, published, gold.path, complete)
    found = evaluating_properties.evaluate(db, record, of_properties, published, complete=complete)
    if not any(row.equates for row in rows):
        return replace(found, warnings=tuple(_ignored(rows)))
    others = _of_entities(session, record, rows, published, gold.path, complete, may_be_absent=True)
    both = (
        sum(getattr(each, count) for each in (others, found))
        for count in ("gold", "links", "judged", "correct")
    )
    return replace(
        others,
        properties=found.properties,
        pooled=Measures.of(*both),
        wrong=others.wrong + found.wrong,
        missed=others.missed + found.missed,
    )


def _of_entities(
    session: Session,
    record: AlignmentRecord,
    rows: list[Mapping],
    every_link: list[Link],
    path: str | None,
    complete: bool,
    may_be_absent: bool = False,
) -> Evaluation:
    pairs, warnings = _gold_pairs(session.db, record, rows, path, may_be_absent)
    reference = scoring.Gold(pairs, complete=complete)
    # A gold of rows does not say which tables match.
    published = [
        link
        for link in every_link
        if is_for_a_table(link) or (link.kind in ONE_TO_ONE and link.subject in reference.partners)
    ]
    verdicts = [(link.score, reference.judge(link.subject, link.object)) for link in published]
    bands = scoring.bands(verdicts)
    correct, judged = sum(band.correct for band in bands), sum(band.judged for band in bands)
    if given := len(given_links(session.db, record, published) & reference.pairs):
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
        rankings, withheld = reader.rankings(list(reference.partners), scoring.RANKED), reader.near_misses()
    ranks = [
        scoring.reciprocal_rank(*each) for each in zip(rankings, reference.partners.values(), strict=True)
    ]
    near_misses = [
        NearMiss(left=left, right=right, score=score, reason=reason, correct=reference.judge(left, right))
        for left, right, score, reason in withheld
    ]

    wrong, missed = mistakes.against(session.db, record, reference, published, near_misses)
    return Evaluation(
        name=record.name,
        **asdict(Measures.of(len(reference.pairs), len(verdicts), judged, correct)),
        **scoring.rank_measures(ranks),
        bands=bands,
        near_misses=tuple(sorted(near_misses, key=lambda miss: (-miss.score, miss.left, miss.right))),
        warnings=tuple(warnings),
        given=given,
        wrong=wrong,
        missed=missed,
    )


def given_links(db: Database, record: AlignmentRecord, published: list[Link]) -> set[mappings.Pair]:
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
    db: Database, record: AlignmentRecord, rows: list[Mapping], path: str | None, may_be_absent: bool
) -> tuple[list[mappings.Pair], list[str]]:
    from flora_store._formats.rdf_input import some_of

    found = mappings.oriented(db, record, rows)
    unknown = f" No graph has {some_of(found.unknown)}." if found.unknown else ""
    if not (found.present or may_be_absent):
        raise InputError(
            f"No pair of {path or 'the gold'} joins the two graphs of {record.name}.{unknown} "
            "Check that it is their gold, with full IRIs or the tables' ids."
        )
    warnings = []
    if found.absent:
        warnings.append(
            f"{len(found.absent):,} gold pairs do not join the two graphs, and count as missed.{unknown}"
        )
    return found.present + found.absent, warnings + _ignored(rows)


def _ignored(rows: list[Mapping]) -> list[str]:
    others = sum(not row.equates for row in rows)
    return [f"{others:,} of the gold's rows equate no entities or classes, and are ignored."] * bool(others)
