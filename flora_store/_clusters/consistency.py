"""Whether a decision on two entities fits the earlier ones, where accepted links can form chains."""

from collections.abc import Mapping

from flora_store._clusters.parts import sources_of
from flora_store._results.decisions import Decision
from flora_store._results.links import ONE_TO_ONE
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.decisions import Key

About = Mapping[str, Mapping[Key, Decision]]
"""The decisions in force, by each of their ends."""


def contradicted(db: Database, record: AlignmentRecord, about: About, new: Decision) -> Decision | None:
    """Return a decision that no cluster could honour together with the new one."""
    ones = _accepted_with(about, new.subject)
    if new.verdict == "reject" or new.object in ones:
        return ones.get(new.object) if new.verdict == "reject" else None
    others = _accepted_with(about, new.object)
    for entity in ones:
        for earlier in _on_entities(about, entity, "reject"):
            if earlier.subject in others or earlier.object in others:
                return earlier
    held = {graph: by for entity, by in ones.items() for graph in sources_of(db, record, entity)}
    for entity, by in others.items():
        for graph in sources_of(db, record, entity):
            if (
                graph in held
                and graph not in record.settings.duplicates
                and (earlier_one := by or held[graph])
            ):
                return earlier_one
    return None


def _accepted_with(about: About, start: str) -> dict[str, Decision | None]:
    """Return the entities that accepted links lead to, each with the last of those."""
    reached: dict[str, Decision | None] = {start: None}
    waiting = [start]
    while waiting:
        for decision in _on_entities(about, waiting.pop(), "accept"):
            for end in {decision.subject, decision.object} - reached.keys():
                reached[end] = decision
                waiting.append(end)
    return reached


def _on_entities(about: About, entity: str, verdict: str) -> list[Decision]:
    made = about.get(entity, {}).values()
    return [each for each in made if each.kind in ONE_TO_ONE and each.verdict == verdict]
