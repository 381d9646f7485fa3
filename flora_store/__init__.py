"""Keeps tables and RDF graphs aligned, and finds their duplicates, with no training data.

`open` or `attach` gives a `FloraStore`, which has a method for each command. `align` links two rdflib
graphs in one call. What it refuses raises a `FloraError`, of a kind in `flora_store.errors`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from flora_store import errors
from flora_store.errors import FloraError

if TYPE_CHECKING:
    from flora_store._api.frames import Results, to_frame
    from flora_store._api.keywords import ReadingOptions, SettingOptions, SyncOptions
    from flora_store._api.opening import align, attach, open
    from flora_store._api.store import FloraStore
    from flora_store._literals.matchers import StringMatcher
    from flora_store._results.clusters import Cluster, Disagreement, Member, Settlement, Statement
    from flora_store._results.coverage import ClassCoverage, Coverage
    from flora_store._results.decisions import Decision
    from flora_store._results.estimates import Estimate, Sample
    from flora_store._results.evaluation import Band, Evaluation, Measures, Mistake, NearMiss
    from flora_store._results.explanations import (
        Candidate,
        Evidence,
        Explanation,
        Fact,
        MatchedFacts,
        Premise,
        Term,
        Weight,
    )
    from flora_store._results.imports import DecisionImport
    from flora_store._results.links import Link, LinkKind, SyncReport, Verification
    from flora_store._results.lookups import Hit
    from flora_store._results.questions import Question
    from flora_store._results.roles import ColumnRole
    from flora_store._results.runs import LinkChange, Run
    from flora_store._results.status import (
        AlignmentStatus,
        Dropped,
        GraphStatus,
        ReadyQuery,
        RunChanges,
        Status,
    )
    from flora_store._results.writes import Written
    from flora_store._settings import Settings

else:

    def __getattr__(name):
        """Import late: workers and `--help` need little or none of the API."""
        if name in __all__:
            for home in _HOMES:
                if name in (found := vars(import_module(f"flora_store.{home}"))):
                    return found[name]
        raise AttributeError(f"module 'flora_store' has no attribute {name!r}")

    def __dir__():
        return __all__


_HOMES = (
    "_api.opening",
    "_api.store",
    "_api.store_results",
    "_api.store_review",
    "_api.keywords",
    "_api.frames",
    "_results.clusters",
    "_results.status",
    "_results.coverage",
    "_results.estimates",
    "_results.evaluation",
    "_results.explanations",
    "_literals.matchers",
)

__all__ = [
    "AlignmentStatus",
    "Band",
    "Candidate",
    "ClassCoverage",
    "Cluster",
    "ColumnRole",
    "Coverage",
    "Decision",
    "DecisionImport",
    "Disagreement",
    "Dropped",
    "Estimate",
    "Evaluation",
    "Evidence",
    "Explanation",
    "Fact",
    "FloraError",
    "FloraStore",
    "GraphStatus",
    "Hit",
    "Link",
    "LinkChange",
    "LinkKind",
    "MatchedFacts",
    "Measures",
    "Member",
    "Mistake",
    "NearMiss",
    "Premise",
    "Question",
    "ReadingOptions",
    "ReadyQuery",
    "Results",
    "Run",
    "RunChanges",
    "Sample",
    "SettingOptions",
    "Settings",
    "Settlement",
    "Statement",
    "Status",
    "StringMatcher",
    "SyncOptions",
    "SyncReport",
    "Term",
    "Verification",
    "Weight",
    "Written",
    "align",
    "attach",
    "errors",
    "open",
    "to_frame",
]
