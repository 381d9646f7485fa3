"""A graph as records are looked up in it: a snapshot of its own, which no sync uses, and a model."""

import hashlib
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from flora_store._arrays.bag import Array, Arrays, with_headroom
from flora_store._arrays.executor import ThreadExecutor
from flora_store._engine.evidence.few_pairs import OneOffMeasurer, TabledCurves
from flora_store._engine.learning.learning_rounds import LearningEngine
from flora_store._engine.scoring.judging import Judge
from flora_store._engine.scoring.model import Model
from flora_store._literals.matchers import load_matcher
from flora_store._literals.search import Matcher
from flora_store._progress import silent
from flora_store._store import journal
from flora_store._store.database import Database
from flora_store._store.names import graph_node, graph_slug
from flora_store._sync.reading.extraction import Extraction, Subject
from flora_store._sync.running.keeper import Keeper
from flora_store._sync.running.warm_up import get_ready
from flora_store._sync.snapshot.method import Method
from flora_store._sync.snapshot.snapshot import Reading, Snapshot
from flora_store._sync.terms.numbering import RIGHT, SIDES

Derived = TypeVar("Derived")

_MOST_DERIVED = 64
"""Each choice of classes adds a few, as large as the graph."""


class Register(ABC):
    """Use it only within `current`."""

    method: Method
    matcher: Matcher

    def __init__(self, db: Database, graph: str, alignment: str, folder: Path) -> None:
        self.db, self.graph, self._alignment = db, graph, alignment
        self.side = RIGHT
        """That of the graph. Records enter on the other."""
        self.executor = ThreadExecutor(1)
        digest = hashlib.sha256(f"{type(self).__name__} {graph} {alignment}".encode()).hexdigest()
        self._keeper = Keeper(folder, f"{graph_slug(graph)}-{digest[:8]}")
        self._token, self._arrays = "", Arrays()
        self._derived: dict[Hashable, Any] = {}
        self._lock = threading.RLock()
        self._literals = ""

    @contextmanager
    def current(self) -> Iterator[bool]:
        """Take in every acknowledged write, and give whether the register can be used."""
        with self._lock:
            yield self._refresh()

    @contextmanager
    def held(self) -> Iterator[bool]:
        """As `current`, but as it was last brought up to date."""
        with self._lock:
            yield self._keeper.held(self._token) is not None or self._refresh()

    @property
    def snapshot(self) -> Snapshot:
        """For reading only."""
        return self.derived("snapshot", lambda: self._snapshot_of(self._arrays))

    def derived(self, key: Hashable, make: Callable[[], Derived]) -> Derived:
        """Return what follows from the snapshot, working it out once for each state of it."""
        if key not in self._derived:
            self._derived[key] = make()
        found: Derived = self._derived[key]
        return found

    @contextmanager
    def scratch(self) -> Iterator[Snapshot]:
        """Give a snapshot whose changes are thrown away."""
        arrays = self._keeper.scratch()
        yield self._snapshot_of(arrays)
        if arrays.outgrown:
            self._make_room(arrays)

    def judge(self, snapshot: Snapshot) -> Judge:
        engine = engine_of(snapshot)
        models = self.derived("models", lambda: list(map(_tabled, self._models())))
        return engine.judge(engine.last_revision, OneOffMeasurer(self.executor), models)

    def forget(self) -> None:
        with self._lock:
            self._keeper.forget()
            self._use(Arrays(), "")
            self.db.followers.pop(self, None)

    def close(self) -> None:
        with self._lock:
            self._keeper.close()
            self._use(Arrays(), "")

    @abstractmethod
    def _wanted(self) -> str:
        """Take over the settings that hold now, and return a name for the model that is wanted."""

    @abstractmethod
    def _build(self, token: str) -> bool:
        """Start anew and `_keep` the result. Return whether that could be done."""

    @abstractmethod
    def _has_drifted(self, snapshot: Snapshot) -> bool:
        """Whether the model no longer fits, now that the snapshot has read a change."""

    def _models(self) -> list[Model]:
        engine = engine_of(self.snapshot)
        return engine.models(engine.last_revision)

    def _refresh(self) -> bool:
        self.db.followers.setdefault(self, 0)
        if len(self._derived) > _MOST_DERIVED:
            self._derived.clear()
        token, is_held = self._wanted(), self._keeper.held(self._token) is not None
        if token == self._token or not is_held:
            if (arrays := self._keeper.arrays(token)) is None:
                self._token = ""
            elif arrays is not self._arrays:
                self._use(arrays, token)
        if token != self._token:
            get_ready("default", silent, is_cold=False)
            # Where the wanted model is not to be had just now, the one before it serves.
            if not self._build(token) and not self._token:
                del self.db.followers[self]
                return False
        self._follow(token)
        return True

    def _follow(self, token: str) -> None:
        position = journal.acknowledged(self.db)
        subjects = journal.changes(self.db, self.graph, self._arrays.value("position")).subjects
        self._arrays.set_value("position", position)
        if subjects != []:
            self._keeper.release()
            self._read(snapshot := self._snapshot_of(self._arrays), subjects)
            has_drifted = self._has_drifted(snapshot)
            self._keep(self._arrays, self._token, position)
            if has_drifted:
                self._build(token)
        self.db.followers[self] = position

    def _read(self, snapshot: Snapshot, subjects: Sequence[Subject] | None) -> None:
        extraction = Extraction(self.db.oxigraph, graph_node(self.graph))
        is_mirrored = self.method.parameters.is_reflexive
        snapshot.read(
            [Reading(extraction, subjects if is_mirrored or each == self.side else []) for each in SIDES]
        )
        snapshot.match_literals()
        engine = engine_of(snapshot)
        index_text(engine, engine.judge(engine.last_revision), snapshot.graph.only_entities(snapshot.touched))

    def _keep(self, arrays: Arrays, token: str, position: int, *, is_new: bool = False) -> None:
        arrays.set_value("position", position)
        if self._keeper.keep(arrays, token, is_new=is_new):  # The disk is full.
            arrays.arrays.update({name: array.copy() for name, array in arrays.arrays.items()})
            self._keeper.hold(arrays, token)
        self._use(arrays, token)

    def _use(self, arrays: Arrays, token: str) -> None:
        self._arrays, self._token, self._derived = arrays, token, {}

    def _configure(self, method: Method, literals: str) -> None:
        """No vector cache is used: it would keep what was looked up, and a sync may be writing it."""
        if literals != self._literals:
            self.matcher, self._literals = load_matcher(literals, None), literals
        self.method = method

    def _make_room(self, scratch: Arrays) -> None:
        """Lengthen what a record outgrew, or every look-up would copy it again."""
        self._keeper.release()
        for name in scratch.outgrown:
            old, new = self._arrays.arrays.get(name, scratch[name][:0]), scratch[name]
            self._arrays[name] = np.zeros((with_headroom(len(new), len(old)), *new.shape[1:]), new.dtype)
            self._arrays[name][: len(old)] = old
        self._keep(self._arrays, self._token, self._arrays.value("position"))

    def _snapshot_of(self, arrays: Arrays) -> Snapshot:
        return Snapshot(arrays, self.method, self.matcher, self.executor)


def _tabled(model: Model) -> Model:
    return replace(model, curves=[TabledCurves(*each) for each in model.curves])


def engine_of(snapshot: Snapshot) -> LearningEngine:
    assert isinstance(snapshot.engine, LearningEngine)
    return snapshot.engine


def index_text(engine: LearningEngine, judge: Judge, entities: Array) -> None:
    """Index entities as a run does: with their counters."""
    if engine.parameters.by_spelling:
        corpus = judge.material.lexicon.corpus
        engine.proposer.texts.add(corpus._replace(is_silent=np.zeros_like(corpus.is_silent)), entities)
