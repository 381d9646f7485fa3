"""One run: from the graphs in the store to a difference of links. It writes nothing to the store."""

from typing import NamedTuple

import numpy as np
import pyoxigraph as ox

from flora_store._arrays.bag import Arrays
from flora_store._arrays.executor import ThreadExecutor
from flora_store._arrays.memory import give_back_memory
from flora_store._engine.core.graph import NOTHING
from flora_store._engine.evidence.facets import facets_of
from flora_store._engine.facts.inspection import candidates_of
from flora_store._literals.matchers import load_matcher
from flora_store._progress import Stages, silent
from flora_store._settings import Method, Settings
from flora_store._sync.publishing.publication import LinkDifference, Publication
from flora_store._sync.reading.extraction import Extraction
from flora_store._sync.snapshot.knowledge import Knowledge, given
from flora_store._sync.snapshot.method import method_for
from flora_store._sync.snapshot.snapshot import Reading, Snapshot


class Outcome(NamedTuple):
    difference: LinkDifference
    """From the snapshot's last run."""
    warnings: list[str]
    has_learnt: bool
    """The engine started afresh, and did not go by what it had learnt before."""


def align(snapshot: Snapshot, readings: list[Reading], knowledge: Knowledge, stages: Stages) -> Outcome:
    """Bring a snapshot up to date. An empty one is brought up to date too: that is a cold run."""
    with stages("extracting facts"):
        snapshot.read(readings)
        give_back_memory(len(snapshot.touched))
    with stages("matching literals"):
        snapshot.match_literals()
        snapshot.numbering.nodes.trim()
        give_back_memory(len(snapshot.touched))
    with stages("applying the rules"):
        known, warnings = given(snapshot, knowledge)
        affected = snapshot.engine.run(known)
    with stages("choosing links"):
        difference = Publication(snapshot).update(affected, knowledge.decisions)
        return Outcome(difference, warnings, has_learnt=affected is None)


def rehearse(of_method: Method) -> None:
    """Align two tiny graphs, warm too, and inspect a link, so that a method's kernels are ready."""
    store, arrays, settings = ox.Store(), Arrays(), Settings(method=of_method)
    graphs = [ox.NamedNode(f"urn:flora:rehearsal:{side}") for side in ("left", "right")]
    method = method_for(settings)
    method = method._replace(parameters=method.parameters._replace(revisions=2, max_rounds=2))
    # Guessing a role would load the lists of names.
    method = method._replace(roles={graph.value: "other" for graph in graphs})
    for size in (2, 100):
        for number, graph in ((number, graph) for number in range(size) for graph in graphs):
            name = ox.Literal(f"name {number} in the {graph.value[-5:]} graph")
            store.add(ox.Quad(ox.NamedNode(f"{graph.value}:{number}"), graph, name, graph))
        snapshot = Snapshot(arrays, method, load_matcher(settings.literals, None), ThreadExecutor(1))
        readings = [Reading(Extraction(store, graph), None) for graph in graphs]
        align(snapshot, readings, Knowledge([], [], settings.data_seeds), Stages(silent))
    candidates_of(snapshot.engine.context(1), int(snapshot.graph.entities()[0]), 1)
    if method.learns:
        facets_of((snapshot.schema.profiles, np.zeros(0, np.float32)), NOTHING)
