"""The methods of `FloraStore` that give links and clusters as files and tables."""

from typing import BinaryIO

from flora_store._api import (
    arguments,
    clustering,
    exporting,
    merging,
)
from flora_store._api.arguments import Iri
from flora_store._api.frames import Results
from flora_store._api.keywords import StrPath
from flora_store._api.output import export_format, format_by_name, writable
from flora_store._api.runner import Running
from flora_store._results.clusters import Cluster, ClusterFormat, Disagreement, GraphFormat
from flora_store._results.decisions import Decision
from flora_store._results.explanations import Candidate
from flora_store._results.links import ExportFormat


class ResultMethods(Running):
    def export(
        self,
        output: StrPath | BinaryIO,
        *,
        format: ExportFormat | GraphFormat | None = None,
        name: str | None = None,
        merged: bool = False,
    ) -> None:
        """Write the links. Without `format`, a file's name decides, and the default is `tsv`.

        With `merged`, write the merged graph, by default as N-Triples.
        A file is replaced only once it is whole.

        Raises:
            SettingsError: no such format, also by the name, or the file cannot be written.
        """
        chosen = format or (format_by_name(output, "nt") if merged else export_format(output))
        with writable(output) as stream:
            self._run(
                merging.export_merged if merged else exporting.export, name=name, format=chosen, output=stream
            )

    def clusters(self, name: str | None = None, *, of: Iri | None = None) -> Results[Cluster]:
        """Return the groups of two or more entities that are one thing, or only that `of` one entity.

        Raises:
            NotFoundError: no source has the entity.
        """
        return Results(
            self._run(clustering.clusters, name=name, of=None if of is None else arguments.iri(of)), Cluster
        )

    def export_clusters(
        self, output: StrPath | BinaryIO, *, format: ClusterFormat | None = None, name: str | None = None
    ) -> None:
        """Write the clusters: as `tsv` one on each line, and as `csv` or `xlsx` a row for each member.

        Otherwise as `export`.
        """
        chosen = format or format_by_name(output, "tsv")
        with writable(output) as stream:
            self._run(clustering.export_clusters, name=name, format=chosen, output=stream)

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

    def disagreements(self, name: str | None = None) -> Results[Disagreement]:
        """Return where the members of a cluster have different single values, such as two birth dates."""
        return Results(self._run(clustering.disagreements, name=name), Disagreement)
