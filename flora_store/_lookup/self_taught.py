"""A register that needs no alignment: the engine learns from stand-ins for other sources' records."""

from dataclasses import replace

import numpy as np
import pyoxigraph as ox

from flora_store._arrays.bag import Arrays
from flora_store._lookup.register import Register
from flora_store._lookup.stand_ins import stand_ins
from flora_store._progress import Stages, silent
from flora_store._settings import Settings
from flora_store._store import catalog, journal
from flora_store._store.names import graph_node
from flora_store._sync.reading.extraction import Extraction
from flora_store._sync.reading.key_values import predicates_of
from flora_store._sync.running.run import align
from flora_store._sync.snapshot.knowledge import Knowledge
from flora_store._sync.snapshot.method import method_for
from flora_store._sync.snapshot.snapshot import Reading, Snapshot

_DRIFT = 0.1
"""It learns anew when this share of the facts has changed, or when a predicate is new."""


class SelfTaughtRegister(Register):
    caution = 2.0
    """Every stand-in has a counterpart, and a record that is looked up may well have none."""

    def _wanted(self) -> str:
        """What a user has said of the graph's columns holds here too."""
        record = catalog.find(self.db, self._alignment) if self._alignment else None
        said = record.settings if record else Settings()
        settings = Settings(key=said.key, ignore=said.ignore)
        threshold = said.threshold if said.method == "default" else None
        self._configure(method_for(replace(settings, threshold=threshold)), settings.literals)
        return repr(settings)

    def _build(self, token: str) -> bool:
        position, arrays = journal.acknowledged(self.db), Arrays()
        graph, others = Extraction(self.db.oxigraph, graph_node(self.graph)), ox.Store()
        records = Extraction(others, ox.DefaultGraph())
        snapshot = self._snapshot_of(arrays)
        snapshot.read([Reading(records, None), Reading(graph, None)])
        # A key would link the stand-ins outright, and leave nothing to learn.
        unwanted = {*self.method.ignored, *(iri for key in self.method.keys for iri in predicates_of(key))}
        others.extend(stand_ins(self.db, self.graph, snapshot, unwanted))
        readings = [Reading(records, None), Reading(graph, [])]
        align(snapshot, readings, Knowledge([], [], data_seeds=False), Stages(silent))

        others.clear()
        snapshot = self._snapshot_of(arrays)
        snapshot.read(readings)
        snapshot.match_literals()
        arrays.set_value("may_change", int(_DRIFT * snapshot.graph.fact_counts[::2].sum()))
        arrays.set_value("predicates_used", _predicates_used(snapshot))
        self._keep(arrays, token, position, is_new=True)
        return True

    def _has_drifted(self, snapshot: Snapshot) -> bool:
        arrays = snapshot.arrays
        left = arrays.value("may_change") - snapshot.facts_added - snapshot.facts_removed
        arrays.set_value("may_change", left)
        return bool(left < 0 or _predicates_used(snapshot) > arrays.value("predicates_used"))


def _predicates_used(snapshot: Snapshot) -> int:
    return int(np.count_nonzero(snapshot.graph.fact_counts[::2]))
