"""The methods of `FloraStore` by which people judge the links, and correct them."""

from typing import BinaryIO

from flora_store._api import (
    arguments,
    evaluating,
    reviewing,
)
from flora_store._api.arguments import Iri, Pairs
from flora_store._api.frames import Results
from flora_store._api.keywords import StrPath
from flora_store._api.output import check_sssom_name, writable
from flora_store._api.runner import Running
from flora_store._results.decisions import Decision
from flora_store._results.evaluation import Evaluation
from flora_store._results.imports import DecisionImport
from flora_store._results.links import LinkKind


class ReviewMethods(Running):
    def evaluate(
        self,
        gold: Pairs,
        *,
        name: str | None = None,
        complete: bool = False,
        encoding: str | None = None,
    ) -> Evaluation:
        """Score the entity, class and property links against gold pairs, given in either direction.

        A link of which the gold has neither end is not judged, unless the gold is `complete`.

        Raises:
            InputError: the gold cannot be read, or is about other graphs.
        """
        with arguments.pairs(gold) as given:
            return self._run(evaluating.evaluate, name=name, gold=given, complete=complete, encoding=encoding)

    def accept(
        self,
        a: Iri,
        b: Iri,
        *,
        name: str | None = None,
        kind: LinkKind | None = None,
        inverse: bool = False,
        author: str | None = None,
        comment: str | None = None,
        sync: bool = True,
    ) -> Decision:
        """Record that a link is right, and `sync` so that contrary links go and its neighbours gain.

        `kind` picks `subClassOf` or `subPropertyOf`, with `a` the narrower. `inverse` means the
        inverse of relation `b`. The decision is stored atomically, before the sync.

        Raises:
            NotFoundError: the graphs lack `a` or `b`.
            ConflictError: an earlier decision or a seed is in the way.
        """
        link = reviewing.LinkChoice(name, arguments.iri(a), arguments.iri(b), kind, inverse)
        return self._run(
            reviewing.decide, link=link, verdict="accept", author=author, comment=comment, sync=sync
        )

    def reject(
        self,
        a: Iri,
        b: Iri,
        *,
        name: str | None = None,
        kind: LinkKind | None = None,
        inverse: bool = False,
        author: str | None = None,
        comment: str | None = None,
        sync: bool = True,
    ) -> Decision:
        """Record that a link is wrong, so that it goes, with the links that need it. See `accept`."""
        link = reviewing.LinkChoice(name, arguments.iri(a), arguments.iri(b), kind, inverse)
        return self._run(
            reviewing.decide, link=link, verdict="reject", author=author, comment=comment, sync=sync
        )

    def undo(
        self,
        a: Iri,
        b: Iri,
        *,
        name: str | None = None,
        kind: LinkKind | None = None,
        inverse: bool = False,
        sync: bool = True,
    ) -> Decision:
        """Take a decision back, atomically, and return it.

        Raises:
            NotFoundError: there is no decision on this link.
        """
        link = reviewing.LinkChoice(name, arguments.iri(a), arguments.iri(b), kind, inverse)
        return self._run(reviewing.undo, link=link, sync=sync)

    def decisions(self, name: str | None = None) -> Results[Decision]:
        """Return the decisions in force, oldest first."""
        return Results(self._run(reviewing.decisions, name=name), Decision)

    def export_decisions(self, output: StrPath | BinaryIO, *, name: str | None = None) -> int:
        """Write the decisions as SSSOM, and return how many. A file is replaced only once it is whole."""
        check_sssom_name(output)
        with writable(output) as stream:
            return self._run(reviewing.export_decisions, name=name, output=stream)

    def import_decisions(
        self, file: StrPath, *, name: str | None = None, sync: bool = True
    ) -> DecisionImport:
        """Add the decisions of an SSSOM file, all or none.

        Raises:
            InputError, ConflictError.
        """
        with arguments.readable(file) as path:
            return self._run(reviewing.import_decisions, name=name, path=path, sync=sync)
