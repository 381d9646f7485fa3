"""The methods of `FloraStore` that give links and clusters as files and tables."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from flora_store._api import (
    arguments,
    clustering,
    exporting,
    merging,
    result_tables,
)
from flora_store._api.arguments import Iri
from flora_store._api.frames import Results, frame_of_columns
from flora_store._api.keywords import StrPath
from flora_store._api.output import export_format, format_by_name, writable
from flora_store._api.runner import Running
from flora_store._results.clusters import Cluster, ClusterFormat, Disagreement, GraphFormat, Settlement
from flora_store._results.decisions import Decision
from flora_store._results.explanations import Candidate
from flora_store._results.links import ExportFormat
from flora_store.errors import SettingsError

if TYPE_CHECKING:
    import pandas


class ResultMethods(Running):
    def export(
        self,
        output: StrPath | BinaryIO,
        *,
        format: ExportFormat | GraphFormat | None = None,
        name: str | None = None,
        merged: bool = False,
        clean: bool = False,
        joined: bool = False,
        prefer: str | None = None,
        of_class: Iri | None = None,
    ) -> None:
        """Write the links. Without `format`, a file's name decides, and the default is `tsv`.

        With `merged`, write the merged graph, by default as N-Triples. With `clean` or `joined`, write
        `clean_table` or `joined_table`, by default as CSV.
        A file is replaced only once it is whole.

        Raises:
            SettingsError: no such format, also by the name, or the file cannot be written.
        """
        if merged + clean + joined > 1:
            raise SettingsError("Choose one of --clean, --joined and --merged.")
        if (prefer and not clean) or (of_class and not (clean or joined)):
            raise SettingsError("--prefer goes with --clean, and --class with --clean or --joined.")
        default = "nt" if merged else "csv" if clean or joined else None
        chosen = format or (format_by_name(output, default) if default else export_format(output))
        kind = _class(of_class)
        if (clean or joined) and isinstance(output, str | PathLike):
            self._run(
                result_tables.check_is_no_source, name=name, path=str(Path(output).expanduser().resolve())
            )
        with writable(output) as stream:
            if clean:
                self._run(
                    result_tables.clean_table,
                    name=name,
                    format=chosen,
                    output=stream,
                    prefer=prefer,
                    of_class=kind,
                )
            elif joined:
                self._run(result_tables.joined_table, name=name, format=chosen, output=stream, of_class=kind)
            else:
                self._run(
                    merging.export_merged if merged else exporting.export,
                    name=name,
                    format=chosen,
                    output=stream,
                )

    def clean_table(
        self, name: str | None = None, *, prefer: str | None = None, of_class: Iri | None = None
    ) -> "pandas.DataFrame":
        """Return a row for each thing: its `cluster`, a list of its `ids`, and each column's best value.

        The source `prefer` wins where the vote is even. `of_class` is a class, or a database's table.

        Raises:
            SettingsError: there is no such source or class, or pandas is not installed.
        """
        return frame_of_columns(
            self._run(result_tables.clean_columns, name=name, prefer=prefer, of_class=_class(of_class))
        )

    def joined_table(self, name: str | None = None, *, of_class: Iri | None = None) -> "pandas.DataFrame":
        """Return all sources side by side, as `GRAPH.COLUMN`, with `cluster` and `score`.

        Rows without a partner are in it too. Otherwise as `clean_table`.
        """
        return frame_of_columns(self._run(result_tables.joined_columns, name=name, of_class=_class(of_class)))

    def clusters(
        self, name: str | None = None, *, of: Iri | None = None, all: bool = False
    ) -> Results[Cluster]:
        """Return the groups of two or more entities that are one thing, or only that `of` one entity.

        With `all`, each other entity follows as a cluster of one.

        Raises:
            NotFoundError: no source has the entity.
        """
        return Results(
            self._run(clustering.clusters, name=name, of=None if of is None else arguments.iri(of), all=all),
            Cluster,
        )

    def export_clusters(
        self,
        output: StrPath | BinaryIO,
        *,
        format: ClusterFormat | None = None,
        name: str | None = None,
        all: bool = False,
    ) -> None:
        """Write the clusters: as `tsv` one on each line, and as `csv` or `xlsx` a row for each member.

        Otherwise as `export`.
        """
        chosen = format or format_by_name(output, "tsv")
        with writable(output) as stream:
            self._run(clustering.export_clusters, name=name, format=chosen, output=stream, all=all)

    def held_back(self, name: str | None = None) -> Results[Candidate]:
        """Return the links that no cluster could take in, the strongest first, each with the reason."""
        return Results(self._run(clustering.held_back, name=name), Candidate)

    def take_out(
        self,
        member: Iri,
        *,
        name: str | None = None,
        author: str | None = None,
        comment: str | None = None,
        sync: bool = True,
    ) -> list[Decision]:
        """Reject a member against each other member of its cluster, atomically. Otherwise as `reject`."""
        return self._run(
            clustering.take_out,
            name=name,
            member=arguments.iri(member),
            author=author,
            comment=comment,
            sync=sync,
        )

    def disagreements(self, name: str | None = None, *, all: bool = False) -> Results[Disagreement]:
        """Return where the members of a cluster conflict, as in two birth dates, the gravest first.

        With `all`, differences of wording, placeholders and settled ones follow.
        """
        return Results(self._run(clustering.disagreements, name=name, all=all), Disagreement)

    def settle(
        self,
        member: Iri,
        column: str,
        value: str | None = None,
        *,
        name: str | None = None,
        author: str | None = None,
        comment: str | None = None,
    ) -> Settlement:
        """Choose the clean table's value for a member's cluster: that given, or else the member's own.

        It replaces an earlier choice, atomically. The sources stay as they are.

        Raises:
            NotFoundError: there is no such member or column.
            SettingsError: no value is given, and the member has none, or several.
        """
        text = None if value is None else str(value)
        return self._run(
            result_tables.settle,
            name=name,
            member=arguments.iri(member),
            column=column,
            value=text,
            author=author,
            comment=comment,
        )

    def unsettle(self, member: Iri, column: str, *, name: str | None = None) -> Settlement:
        """Take a choice back, and return it. Raises `NotFoundError` where there is none."""
        return self._run(result_tables.unsettle, name=name, member=arguments.iri(member), column=column)

    def settlements(self, name: str | None = None) -> Results[Settlement]:
        """Return the values that people chose, the oldest first."""
        return Results(self._run(result_tables.settlements, name=name), Settlement)


def _class(given: Iri | None) -> str | None:
    return None if given is None else arguments.iri(given)
