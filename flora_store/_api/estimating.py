"""`evaluate` with no gold: what the scores say of the links, and what people said of a sample."""

from flora_store._api.evaluating import given_links
from flora_store._api.runner import operation
from flora_store._api.session import Session
from flora_store._formats.exports import is_for_a_table
from flora_store._results.estimates import Estimate
from flora_store._results.links import Link
from flora_store._store import catalog, links
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database


@operation
def estimate(session: Session, name: str | None) -> Estimate:
    """A score is the chance that a pair is right, so the sums of scores are the counts to expect."""
    from flora_store._review import sampling

    db, record = session.db, session.resolve_whole(name)
    undecided, given = standing(db, record)
    count, wrong = len(undecided) + given, sum(1 - link.score for link in undecided)
    missed = 0.0
    for part in catalog.parts(db, record):
        with session.aligner.reader(part.name) as reader:
            missed += sum(score for _, _, score, _ in reader.near_misses())
    sample, warnings = sampling.latest(db, record.name), []
    if record.settings.method == "paper":
        warnings.append(
            "The scores of --method paper are not chances, so only a sample tells how good links are."
        )
    if record.is_within_one_graph:
        warnings.append("These figures count links. One wrong link can join two whole clusters.")
    if sample and sample.answered < sample.drawn:
        warnings.append(
            f"The sample lacks {sample.drawn - sample.answered:,} of its {sample.drawn:,} answers. "
            "If the hard pairs were left out, its precision is too high."
        )
    return Estimate(
        name=record.name,
        links=count,
        wrong=round(wrong),
        missed=round(missed),
        precision=(count - wrong) / max(count, 1),
        recall=(count - wrong) / max(count - wrong + missed, 1e-9),
        sample=sample,
        warnings=tuple(warnings),
    )


def standing(db: Database, record: AlignmentRecord) -> tuple[list[Link], int]:
    """Return the entity and class links that nobody has judged, and count those known to be right."""
    from flora_store._clusters.joining import pair
    from flora_store._clusters.network import decided

    published = list(filter(is_for_a_table, links.read(db, record.name)))
    right = {pair(*ends) for ends in given_links(db, record, published)} | decided(db, record.name, "accept")
    rejected = decided(db, record.name, "reject")
    by_pair = {pair(link.subject, link.object): link for link in published}
    undecided = [link for ends, link in by_pair.items() if ends not in right and ends not in rejected]
    return undecided, len(right & by_pair.keys())
