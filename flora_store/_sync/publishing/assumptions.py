"""Says what a run took each column for, and which columns vary within one thing."""

from dataclasses import asdict

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._engine.evidence import words
from flora_store._engine.evidence.traits import DESCRIBED, PERSON, PREMISES, THING
from flora_store._engine.learning.learning_rounds import LearningEngine
from flora_store._engine.learning.standings import SURE
from flora_store._formats.tabular.names import COLUMN_PREFIX
from flora_store._results.roles import ColumnRole
from flora_store._sync.snapshot.casting import Part
from flora_store._sync.snapshot.snapshot import Snapshot, subject_of
from flora_store._sync.terms.derived_predicates import steps
from flora_store._sync.terms.labels import Labels
from flora_store._sync.terms.terms import local_name

_SUBJECTS = {THING: "things", PERSON: "people", PREMISES: "addresses", DESCRIBED: "descriptions"}
_SAMPLE, _OFTEN = 1000, 0.3


def column_roles(snapshot: Snapshot, side: int, labels: Labels) -> tuple[ColumnRole, ...]:
    """Return those of tables, and of the classes in which roles matter, as of when the method last learnt."""
    notes = snapshot.profiler.notes
    if notes.value(str(side)) is None:
        notes.set_value(str(side), [asdict(each) for each in _found(snapshot, side, labels)])
    return tuple(ColumnRole(**each) for each in notes.value(str(side)))


def _found(snapshot: Snapshot, side: int, labels: Labels) -> list[ColumnRole]:
    parts = [each for each in snapshot.profiler.parts if each.side == side]
    iris = snapshot.numbering.predicate_iris(np.array([each.relation for each in parts], np.int64))
    scopes = {
        each.kind: _scope(snapshot, each.kind, labels)
        for each, iri in zip(parts, iris, strict=True)
        if each.has_tokens or each.is_given or iri.startswith(COLUMN_PREFIX)
    }
    links = _links(snapshot)
    found = [
        ColumnRole(
            scope=scopes[part.kind],
            subject=_SUBJECTS[part.subject],
            iri=iri,
            label=" / ".join(local_name(step) for step in steps(iri)),
            role=part.role,
            given=part.is_given,
            identifies=part.is_identifying or part.respect is not None,
            varies=_varies(snapshot, part, links),
        )
        for part, iri in zip(parts, iris, strict=True)
        # What a row borrows from another is listed with that one.
        if part.kind in scopes and not (steps(iri) != [iri] and steps(iri)[0].startswith(COLUMN_PREFIX))
    ]
    return sorted(found, key=lambda each: (each.scope, each.subject, each.label.casefold()))


def _scope(snapshot: Snapshot, kind: int, labels: Labels) -> str:
    classes = snapshot.numbering.texts(np.array(snapshot.kinds.classes_of(kind) if kind else [], np.int64))
    return ", ".join(sorted(labels.term(subject_of(text)).label for text in classes))


def _links(snapshot: Snapshot) -> Array:
    """Return the two ends of some links within one graph."""
    graph, links = snapshot.graph, snapshot.engine.final.links
    ones = graph.entities()
    ones = ones[
        (graph.side[ones] == 0) & (links.score[ones] >= SURE) & snapshot.method.parameters.is_reflexive
    ]
    ones = ones[np.argsort(graph.digest[ones], kind="stable")[:_SAMPLE]]
    return np.array([ones, snapshot.numbering.twins[links.partner[ones]]])


def _varies(snapshot: Snapshot, part: Part, links: Array) -> bool:
    """A slip of the pen or an abbreviation is no variation."""
    graph, engine = snapshot.graph, snapshot.engine
    is_single = [graph.group_sizes(ends, part.relation) == 1 for ends in links]
    links = links[:, is_single[0] & is_single[1] & (snapshot.kinds.of_node[links[0]] == part.kind)]
    ones, others = (graph.groups(ends, part.relation).tail for ends in links)
    if not len(ones) or not isinstance(engine, LearningEngine):
        return False
    is_alike = (ones == others) | (
        words.differences(engine.readings.spelling, ones, others) >= words.MORE_WORDS
    )
    return bool(is_alike.mean() < 1 - _OFTEN)
