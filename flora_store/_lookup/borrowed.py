"""A register with the model that an alignment has learnt, on a copy of the alignment's arrays."""

import copy
from pathlib import Path

from flora_store._aligner import Aligner
from flora_store._arrays.bag import Arrays
from flora_store._lookup.register import Register
from flora_store._store import catalog
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._sync.running.plan import settings_digest
from flora_store._sync.snapshot.method import method_for
from flora_store._sync.snapshot.snapshot import Snapshot
from flora_store._sync.terms.numbering import LEFT, RIGHT

_LEAST_LINKS = 30
"""Fewer links teach less than the graph can teach itself."""

_PATIENCE = 0.05
"""In seconds: enough for an explanation to let go of the arrays."""


def can_lend(part: AlignmentRecord, graph: str) -> bool:
    """Whether a pair of graphs has learnt enough about all of this one."""
    settings = part.settings
    queries = {part.left: settings.left_query, part.right: settings.right_query}
    is_filtered = any(
        (settings.left_query, settings.right_query) if len(queries) == 1 else [queries.get(graph)]
    )
    return (
        graph in queries
        and not is_filtered
        and settings.method == "default"
        and part.state.get("counts", [0])[0] >= _LEAST_LINKS
        and part.state.get("settings") == settings_digest(part)
    )


class BorrowedRegister(Register):
    """The copy follows the graph by itself, and is made anew when the alignment has learnt anew."""

    def __init__(self, db: Database, graph: str, alignment: str, folder: Path, aligner: Aligner) -> None:
        super().__init__(db, graph, alignment, folder)
        self._aligner = aligner

    def _wanted(self) -> str:
        record = catalog.get(self.db, self._alignment)
        settings = settings_digest(record)
        if not self._token.startswith(settings):
            self._token = ""
        self.side = RIGHT if record.right == self.graph else LEFT
        self._configure(method_for(record.settings, (record.left, record.right)), record.settings.literals)
        return f"{settings} {record.learnt}"

    def _build(self, token: str) -> bool:
        with self._aligner.lending(self._alignment, 0 if self._token else _PATIENCE) as lent:
            if lent is None or not token.startswith(settings_digest(lent[0])):
                return False
            record, arrays = lent
            self._keep(
                Arrays(dict(arrays.arrays), copy.deepcopy(arrays.values)), token, record.position, is_new=True
            )
        return True

    def _has_drifted(self, snapshot: Snapshot) -> bool:
        """That is for the alignment's next sync to say."""
        return False
