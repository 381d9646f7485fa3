"""The options that an alignment remembers, and the files that some of them came from."""

import os
import time
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from flora_store._api import mappings
from flora_store._api.arguments import PairsArgument, is_stream_copy, read_text
from flora_store._api.row_ids import mentioned_in
from flora_store._formats.mapping import Mapping as Row
from flora_store._settings import DECLARED, FROM_FILES
from flora_store._sources import moves
from flora_store._sources.reading import READING_FIELDS
from flora_store._sources.refresh import unsettled_warning
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store.errors import SettingsError

_REMEMBERED = [*DECLARED, "seeds", "publish", *READING_FIELDS]
_BY_FLAG = {flag[2:].replace("-", "_"): name for name, each in DECLARED.items() for flag in each.flags}


def to_forget(names: Iterable[str]) -> list[str]:
    """Return the options that `--reset` names."""
    keys = [key.strip().lstrip("-").replace("-", "_") for name in names for key in name.split(",")]
    keys = [_BY_FLAG.get(key, key) for key in keys]
    for key in keys:
        if key not in (*_REMEMBERED, "all"):
            known = ", ".join(_REMEMBERED).replace("_", "-")
            raise SettingsError(f"No option {key!r} is remembered. --reset takes all, or one of {known}.")
    return _REMEMBERED if "all" in keys else keys


@dataclass
class Revision:
    """An alignment's record as a sync is about to change it. Nothing here writes to the store."""

    record: AlignmentRecord
    seed_rows: mappings.Rows | None = None
    """Gives the new seeds once the graphs are read. It is `None` where they stay."""
    warnings: list[str] = field(default_factory=list)
    unsettled: list[str] = field(default_factory=list)
    """The files that were still being written."""
    gone: list[str] = field(default_factory=list)

    def follow_files(self, db: Database) -> None:
        """Find the files of the seeds and the queries, which may have moved with the store."""
        inputs, place = self.record.inputs, self.record.inputs.get("store")
        found: dict[str, Any] = {
            key: moves.followed(db, inputs[key], place)
            for key in (f"{each}_file" for each in FROM_FILES)
            if key in inputs
        }
        if seeds := inputs.get("seeds_file"):
            found["seeds_file"] = seeds | {"path": moves.followed(db, seeds["path"], place)}
        self._set({}, found | {"store": moves.place_of(db)})

    def forget(self, keys: list[str]) -> None:
        defaults = {key: DECLARED[key].default for key in keys if key in DECLARED}
        self._set(defaults, dict.fromkeys([*keys, *(f"{key}_file" for key in keys)]))
        if "seeds" in keys:
            self.seed_rows = mappings.read(PairsArgument(), None)

    def take_options(self, options: Mapping[str, Any], publish: str | None) -> None:
        inputs = {f"{key}_file": options.get(f"{key}_file") for key in FROM_FILES if key in options}
        if publish is not None:
            from flora_store._remote.publish import check_target

            check_target(publish)
            inputs["publish"] = publish
        self._set({key: options[key] for key in DECLARED if key in options}, inputs)

    def take_seeds(self, seeds: PairsArgument, encoding: str | None) -> None:
        file = None
        if seeds.path and not is_stream_copy(seeds.path):
            file = {"path": seeds.path, "stamp": _stamp(seeds.path), "encoding": encoding}
        self.seed_rows = mappings.read(seeds, encoding)
        self._set({}, {"seeds_file": file})

    def reread_files(self, settle: float) -> None:
        """Take in the changes to the files of the queries and the seeds."""
        for key in FROM_FILES:
            path = self.record.inputs.get(f"{key}_file")
            if path and self._is_ready(path, settle):
                self._set({key: read_text(path)}, {})
        file = self.record.inputs.get("seeds_file")
        if file and _stamp(file["path"]) != file["stamp"] and self._is_ready(file["path"], settle):
            self.take_seeds(PairsArgument(file["path"]), file["encoding"])

    def seeds(self, db: Database) -> list[mappings.Pair] | None:
        """Return the new seeds. Those whose entities have not arrived yet are kept for when they do."""
        if self.seed_rows is None:
            return None
        if self.record.is_whole:
            return self._seeds_of_whole(db, self.seed_rows(db, self.record))
        found = mappings.oriented(db, self.record, self.seed_rows(db, self.record))
        self.warnings += [f"Seeds: {warning}" for warning in found.warnings]
        usable, contested = _one_to_one(self.record, found.present)
        if contested:
            self.warnings.append(
                f"Seeds: Left out {len(contested):,} pairs that are not one to one, such as "
                f"{' and '.join(contested[0])}."
            )
        return sorted({*usable, *_one_to_one(self.record, found.present + found.absent)[0]})

    def _seeds_of_whole(self, db: Database, rows: list[Row]) -> list[mappings.Pair]:
        """Each part takes those that join its two graphs."""
        pairs = {(row.subject, row.object) for row in rows if row.equates}
        tests = [mentioned_in(db, graph) for graph in self.record.graphs]
        if unknown := sorted({end for ends in pairs for end in ends if not any(has(end) for has in tests)}):
            self.warnings.append(f"Seeds: No graph has {len(unknown):,} of the IRIs, such as {unknown[0]}.")
        return sorted(pairs)

    def _set(self, settings: Mapping[str, Any], inputs: Mapping[str, Any]) -> None:
        merged = {key: value for key, value in {**self.record.inputs, **inputs}.items() if value is not None}
        self.record = replace(self.record, settings=replace(self.record.settings, **settings), inputs=merged)

    def _is_ready(self, path: str, settle: float) -> bool:
        if not os.path.lexists(path):
            self.gone.append(path)
            self.warnings.append(f"{path} has gone. What it held is kept, until --reset names its option.")
            return False
        if Path(path).exists() and abs(time.time() - Path(path).stat().st_mtime) < settle:
            self.unsettled.append(path)
            self.warnings.append(unsettled_warning(path))
            return False
        return True


def _stamp(path: str) -> list[int] | None:
    try:
        status = Path(path).stat()
    except OSError:
        return None
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def _one_to_one(
    record: AlignmentRecord, pairs: list[mappings.Pair]
) -> tuple[list[mappings.Pair], list[mappings.Pair]]:
    """Return the usable pairs, and those that give an entity two partners in a duplicate-free graph."""
    lefts, rights = Counter(left for left, _ in pairs), Counter(right for _, right in pairs)
    left_once, right_once = (graph not in record.settings.duplicates for graph in (record.left, record.right))
    contested = [(a, b) for a, b in pairs if (right_once and lefts[a] > 1) or (left_once and rights[b] > 1)]
    return sorted(set(pairs) - set(contested)), contested
