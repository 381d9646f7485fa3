"""The methods of `FloraStore` by which people judge the links, and correct them."""

import io
from os import PathLike
from pathlib import Path
from typing import BinaryIO, Literal, overload

from flora_store._api import (
    arguments,
    estimating,
    evaluating,
    queueing,
    result_tables,
    reviewing,
)
from flora_store._api.arguments import Frame, Iri, Pairs
from flora_store._api.frames import Results
from flora_store._api.keywords import StrPath
from flora_store._api.output import check_sssom_name, writable
from flora_store._api.runner import Running
from flora_store._progress import Progress, silent
from flora_store._results.decisions import Decision
from flora_store._results.estimates import Estimate
from flora_store._results.evaluation import Evaluation
from flora_store._results.imports import DecisionImport
from flora_store._results.links import LinkKind
from flora_store._results.questions import Question
from flora_store.errors import InputError


class ReviewMethods(Running):
    @overload
    def evaluate(self, *, name: str | None = None) -> Estimate: ...
    @overload
    def evaluate(
        self, gold: Pairs, *, name: str | None = None, complete: bool = False, encoding: str | None = None
    ) -> Evaluation: ...
    def evaluate(
        self,
        gold: Pairs | None = None,
        *,
        name: str | None = None,
        complete: bool = False,
        encoding: str | None = None,
    ) -> Evaluation | Estimate:
        """Score the entity, class and property links against gold pairs, given in either direction.

        A link of which the gold has neither end is not judged, unless the gold is `complete`.
        With no gold, return the model's own estimate, and what the answers to a sample show.

        Raises:
            InputError: the gold cannot be read, or is about other graphs.
        """
        if gold is None:
            return self._run(estimating.estimate, name=name)
        with arguments.pairs(gold) as given:
            return self._run(evaluating.evaluate, name=name, gold=given, complete=complete, encoding=encoding)

    def queue(
        self,
        limit: int | None = None,
        *,
        sample: bool = False,
        seed: int | None = None,
        output: StrPath | BinaryIO | None = None,
        format: Literal["csv", "xlsx"] | None = None,
        name: str | None = None,
    ) -> Results[Question]:
        """Return the 20 pairs whose answers teach most, or a `sample` of 100 links, which is remembered.

        `output` gets them too, in the `format`, or else by its name. `seed` makes a sample repeatable.

        Raises:
            SettingsError: no such format, or the file cannot be written, or holds answers not yet imported.
        """
        target = io.BytesIO() if output is None else output
        chosen = queueing.sheet_format(target, format)
        if isinstance(target, str | PathLike) and (file := Path(target).expanduser().resolve()).is_file():
            for check in (result_tables.check_is_no_source, queueing.check_is_spent):
                self._run(check, name=name, path=str(file))
        with writable(target) as stream:
            questions = self._run(queueing.queue, name=name, limit=limit, sample=sample, seed=seed)
            stream.write(queueing.write_sheet(questions, chosen))
        return Results(questions, Question)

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
        self,
        file: StrPath | Frame,
        *,
        name: str | None = None,
        sync: bool = True,
        progress: Progress = silent,
    ) -> DecisionImport:
        """Add the answers of a filled-in queue, as a file or a frame, or those of an SSSOM file. All or none.

        Raises:
            InputError, ConflictError.
        """
        with arguments.pairs(file) as given:
            if given.path is None:
                raise InputError(
                    "Decisions come as a file, or as a frame with the columns a, b and decision."
                )
            return self._run(
                reviewing.import_decisions, name=name, path=given.path, sync=sync, progress=progress
            )
