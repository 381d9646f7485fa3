"""Clusters beside a gold standard, by the pairs within them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from flora_store._api import mappings, members, mistakes, scoring
from flora_store._api.arguments import PairsArgument
from flora_store._clusters import held_back
from flora_store._clusters.agreement import overlap, pairs_within
from flora_store._clusters.joining import Rules, join
from flora_store._clusters.views import OBSTACLES, ClusterView
from flora_store._formats.groups import read_groups
from flora_store._results.evaluation import Evaluation, Mistake, NearMiss
from flora_store._results.links import Link, strongest_first
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store.errors import InputError


def evaluate(
    db: Database, record: AlignmentRecord, gold: PairsArgument, complete: bool, encoding: str | None
) -> Evaluation | None:
    """Return `None` where the links of two sources are to be scored against pairs."""
    if record.is_one_to_one:
        return None
    find = members.any_side(db, record).find
    groups = read_groups(Path(gold.path), encoding, find) if gold.path else None
    if groups is None and len(record.graphs) == 2 and not record.is_whole:
        return None
    if groups is None:
        rows = mappings.read(gold, encoding)(db, record)
        groups = [[row.subject, row.object] for row in rows if row.equates]
    wanted, named = _closed(groups), {member for group in groups for member in group}
    unknown = sorted(member for member in named if not find(member))
    if not wanted or len(unknown) == len(named):
        raise InputError(
            f"{gold.path or 'The gold'} joins no entities of {record.name}. Check that it is their gold, "
            "with full IRIs or the tables' ids."
        )
    place = {member: number for number, group in enumerate(wanted) for member in group}

    def judge(one: str, other: str) -> bool | None:
        if complete or one in named or other in named:
            return one in place and place[one] == place.get(other)
        return None

    view = ClusterView(db, record)
    pairs = overlap(view.clusters.values(), wanted)
    outside = pairs_within(sum(each not in named for each in found) for found in view.clusters.values())
    judged = pairs.found - outside * (not complete)
    ranks = _ranks(view.network.links, wanted)
    held = [(link.subject, link.object, link.score, why) for link, why, _ in held_back.read(db, record.name)]
    links = [link for found in view.links_within().values() for link in found]
    warnings = [
        f"No source has {len(unknown):,} of the gold's entities, such as {each}." for each in unknown[:1]
    ]
    lister = mistakes.Lister(db, record)
    return Evaluation(
        name=record.name,
        precision=pairs.both / max(judged, 1),
        recall=pairs.both / pairs.wanted,
        f1=2 * pairs.both / (judged + pairs.wanted),
        **scoring.rank_measures(ranks),
        gold=pairs.wanted,
        links=pairs.found,
        judged=judged,
        correct=pairs.both,
        bands=scoring.bands((link.score, judge(link.subject, link.object)) for link in links),
        near_misses=tuple(
            NearMiss(left=left, right=right, score=score, reason=OBSTACLES[why], correct=judge(left, right))
            for left, right, score, why in held
        ),
        warnings=tuple(warnings),
        clusters=len(view.clusters),
        unjudged=pairs.found - judged,
        wrong=tuple(
            lister.mistake(
                link.subject, link.object, link.score, "The gold does not have them in one cluster."
            )
            for link in sorted(links, key=strongest_first)
            if judge(link.subject, link.object) is False
        ),
        missed=tuple(_missed(lister, wanted, view.clusters.values())),
    )


def _missed(
    lister: mistakes.Lister, wanted: list[list[str]], found: Iterable[Sequence[str]]
) -> Iterator[Mistake]:
    """Yield as few pairs as would join what belongs together, since all pairs can be very many."""
    homes = {member: cluster[0] for cluster in found for member in cluster}
    for group in sorted(map(sorted, wanted)):
        pieces: dict[str, list[str]] = defaultdict(list)
        for member in group:
            pieces[homes.get(member, member)].append(member)
        largest, *others = sorted(pieces.values(), key=len, reverse=True)
        for piece in others:
            yield lister.mistake(largest[0], piece[0], None, "They are not in one cluster.")


def _closed(groups: list[list[str]]) -> list[list[str]]:
    """Join the groups that share a member."""
    links = (
        Link(first, "sameAs", other, 1) for first, *others in groups for other in others if other != first
    )
    return join(links, Rules(defaultdict(int), duplicate_free=0)).clusters


def _ranks(links: list[Link], wanted: list[list[str]]) -> list[float]:
    """Return each entity's reciprocal rank. Its candidates are its links, also those held back."""
    partners = defaultdict(list)
    for link in sorted(links, key=strongest_first):
        partners[link.subject].append(link.object)
        partners[link.object].append(link.subject)
    return [
        scoring.reciprocal_rank(partners[each][: scoring.RANKED], group)
        for group in map(set, wanted)
        for each in group
    ]
