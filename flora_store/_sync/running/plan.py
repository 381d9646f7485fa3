"""What has changed since an alignment's last run, as far as that is known without reading a graph."""

import hashlib
import json
from dataclasses import dataclass

from flora_store._settings import DECLARED, chosen
from flora_store._store import catalog, decisions, journal, links
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.journal import Changes

_WARM = {name: each.about.warm for name, each in DECLARED.items() if each.about.warm}
_CAUSES = _WARM | {"seeds": "the seeds changed", "decisions": "decisions changed"}

_ALWAYS_IN_DIGEST = (
    "method",
    "literals",
    "threshold",
    "theta_s",
    "theta_r",
    "alpha",
    "epsilon",
    "max_list",
    "aggregation",
    "max_rounds",
    "left_query",
    "right_query",
    "data_seeds",
)
"""Stores of release 0.1.0 hold a digest of these, in this order. Add none."""


@dataclass(frozen=True)
class Plan:
    record: AlignmentRecord
    position: int
    """Of the journal. Later writes are left to the next run."""
    changes: tuple[Changes, ...]
    inputs: dict[str, str]
    """Digests of everything but the triples that the links depend on."""
    links_are_suspect: bool

    @classmethod
    def of(cls, db: Database, name: str) -> "Plan":
        record, position = catalog.get(db, name), journal.position(db)
        changes = tuple(journal.changes(db, graph, record.position) for graph in (record.left, record.right))
        inputs = {
            **{setting: str(getattr(record.settings, setting)) for setting in _WARM},
            "settings": settings_digest(record),
            "seeds": str(record.seeds_digest),
            "decisions": decisions.digest(db, name),
        }
        return cls(record, position, changes, inputs, links.suspect(db, name))

    @property
    def token(self) -> str:
        """Names the last run. Its cache must bear the same name."""
        return str(self.record.state.get("token", ""))

    @property
    def is_idle(self) -> bool:
        return not (
            any(map(has_changed, self.changes))
            or self.other_causes()
            or self.why_cold()
            or self.links_are_suspect
        )

    def differs(self, name: str) -> bool:
        # A setting that was declared after the last run was at its default then.
        unrecorded = str(DECLARED[name].default) if name in _WARM else None
        return bool(self.inputs[name] != self.record.state.get(name, unrecorded))

    def other_causes(self) -> list[str]:
        return [cause for name, cause in _CAUSES.items() if self.differs(name)]

    def why_cold(self) -> str | None:
        if not self.token:
            return "this is the first sync"
        return "the settings changed" if self.differs("settings") else None


def has_changed(changes: Changes) -> bool:
    return changes.subjects is None or len(changes.subjects) > 0


def settings_digest(record: AlignmentRecord) -> str:
    """Of all that a snapshot is built for. A change of it means a cold run.

    A setting counts only once it is set, so declaring a new one sends no store cold.
    """
    settings = {name: None if name in _WARM else getattr(record.settings, name) for name in _ALWAYS_IN_DIGEST}
    settings |= {name: value for name, value in sorted(chosen(record.settings).items()) if name not in _WARM}
    return hashlib.sha256(json.dumps([record.left, record.right, settings]).encode()).hexdigest()[:16]
