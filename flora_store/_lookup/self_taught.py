"""A register that needs no alignment: the engine learns from stand-ins for other sources' records."""

from dataclasses import replace

import numpy as np
import pyoxigraph as ox

from flora_store._arrays.bag import Arrays
from flora_store._engine.evidence import traits
from flora_store._engine.evidence.premises import prior_bias
from flora_store._engine.scoring.identity import SUBJECTS, Identity
from flora_store._engine.scoring.model import TERMS, Model
from flora_store._lookup.register import Register, engine_of
from flora_store._lookup.stand_ins import StandIns
from flora_store._progress import Stages, silent
from flora_store._settings import Settings
from flora_store._store import catalog, journal
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.names import graph_node
from flora_store._sync.reading.extraction import Extraction
from flora_store._sync.reading.key_values import predicates_of
from flora_store._sync.running.plan import settings_digest
from flora_store._sync.running.run import align
from flora_store._sync.snapshot.knowledge import Knowledge
from flora_store._sync.snapshot.method import method_for
from flora_store._sync.snapshot.snapshot import Reading, Snapshot
from flora_store._sync.terms.numbering import LEFT, SIDES

_CAUTION = 0.5
"""In nats. No other record is there to claim a look-alike, as one would be in a sync."""

_DRIFT = 0.1
"""It learns anew when this share of the facts has changed, or when a predicate is new."""


class SelfTaughtRegister(Register):
    """Stand-ins show what to compare, and how. How much each premise weighs is left as it is before any link
    is known, since made-up faults cannot show that.
    """

    def _models(self) -> list[Model]:
        snapshot, found = self.snapshot, []
        worded = snapshot.numbering.relations(LEFT, snapshot.arrays.value("in_own_words")).tolist()
        for realm, model in enumerate(super()._models()):
            bias = prior_bias(
                sum(engine_of(snapshot).arrays.value("entities")), of_terms=realm == TERMS, is_reflexive=False
            )
            prior = Model.prior(model.comparisons, model.affinities, bias - _CAUTION)
            can_tell = np.array([*(each.left not in worded for each in model.comparisons), True])
            namesakes = model.namesakes._replace(telling=model.namesakes.telling * can_tell[:, None])
            sizes = np.bincount(snapshot.schema.profiles.subjects, minlength=len(traits.SUBJECTS))
            identities = {each: Identity.prior(SUBJECTS[each], int(sizes[each])) for each in model.identities}
            found.append(
                replace(
                    model, curves=prior.curves, odds=prior.odds, namesakes=namesakes, identities=identities
                )
            )
        return found

    def _wanted(self) -> str:
        """What a user has said of the graph's columns holds here too."""
        record = catalog.find(self.db, self._alignment) if self._alignment else None
        said = record.settings if record else Settings()
        if said.method != "default":
            said = Settings(ignore=said.ignore)
        settings = replace(said, literals="lexical", duplicates=(), left_query=None, right_query=None)
        self._configure(method_for(settings), settings.literals)
        return settings_digest(AlignmentRecord(name="", left="", right=self.graph, settings=settings))

    def _build(self, token: str) -> bool:
        position, arrays = journal.acknowledged(self.db), Arrays()
        graph, others = Extraction(self.db.oxigraph, graph_node(self.graph)), ox.Store()
        records = Extraction(others, ox.DefaultGraph())
        snapshot = self._snapshot_of(arrays)
        snapshot.read([Reading(records, None), Reading(graph, None)])
        # A key would link the stand-ins outright, and leave nothing to learn.
        unwanted = {*self.method.ignored, *(iri for key in self.method.keys for iri in predicates_of(key))}
        stand_ins = StandIns(self.db, self.graph, snapshot, unwanted)
        others.extend(stand_ins.quads())
        readings = [Reading(records, None), Reading(graph, [])]
        align(snapshot, readings, Knowledge([], [], data_seeds=False), Stages(silent))

        others.clear()
        snapshot = self._snapshot_of(arrays)
        snapshot.read(readings)
        snapshot.match_literals()
        # With hardly any recurrence, values that differ are no conflict.
        for side in SIDES:
            recurrence = engine_of(snapshot).judge(engine_of(snapshot).last_revision).context.recurrence
            recurrence[snapshot.numbering.relations(side, stand_ins.never_alike) >> 1] = 1
        arrays.set_value("in_own_words", stand_ins.in_own_words)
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
