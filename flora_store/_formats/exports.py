"""Links in the formats that other tools read."""

import itertools
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict
from typing import get_args

from flora_store._formats.alignment import write_alignment
from flora_store._formats.link_triples import write_ntriples, write_turtle
from flora_store._formats.result_tables import write_table
from flora_store._formats.sssom import write_links
from flora_store._formats.tabular.names import TABLE_PREFIX, own_id
from flora_store._results.links import ONE_TO_ONE, ExportFormat, Link
from flora_store.errors import SettingsError

LINK_COLUMNS = ("left_id", "right_id", "score", "left_label", "right_label")
_PIECES_PER_CHUNK = 4096


def export_links(
    links: Iterable[Link],
    format: str,
    *,
    name: str,
    left: str,
    right: str,
    in_left: Callable[[str], bool] | None = None,
    labels: Callable[[str, list[str]], list[str]] = lambda graph, iris: [""] * len(iris),
) -> Iterator[bytes]:
    """Return the file, in UTF-8 and in a fixed order. `left` and `right` are the graphs' IRIs.

    `labels` returns what a graph calls some IRIs.

    Raises `SettingsError` at once for an unknown format.
    """
    if format not in (known := get_args(ExportFormat)):
        raise SettingsError(f"Unknown export format {format!r}. Use one of: {', '.join(known)}.")
    ordered = sorted(links, key=lambda link: (link.kind, link.subject, link.object, link.inverse))
    if format in ("csv", "xlsx"):
        pairs = list(filter(is_for_a_table, ordered))
        lefts, rights = [link.subject for link in pairs], [link.object for link in pairs]
        columns = (map(own_id, lefts), map(own_id, rights), (link.score for link in pairs))
        rows = list(zip(*columns, labels(left, lefts), labels(right, rights), strict=True))
        return iter([write_table(format, LINK_COLUMNS, rows)])
    if format == "tsv":
        pieces: Iterator[str] = (
            f"{link.subject}\t{link.object}\t{link.score}\n" for link in ordered if link.kind in ONE_TO_ONE
        )
    elif format == "ttl":
        pieces = write_turtle(ordered)
    elif format == "nt":
        pieces = write_ntriples(ordered)
    elif format == "json":
        pieces = _write_json(ordered)
    elif format == "sssom":
        pieces = write_links(ordered, name)
    else:
        pieces = write_alignment(ordered, left, right, in_left)
    return iter(lambda: "".join(itertools.islice(pieces, _PIECES_PER_CHUNK)).encode(), b"")


def is_for_a_table(link: Link) -> bool:
    """A table of links is joined to rows, so it leaves out which tables of databases match."""
    ends = link.subject, link.object
    return link.kind in ONE_TO_ONE and not any(end.startswith(TABLE_PREFIX) for end in ends)


def _write_json(links: Sequence[Link]) -> Iterator[str]:
    """Write an array with an object for each link, which has the fields of `Link`."""
    yield "["
    for number, link in enumerate(links):
        yield f"{',' * bool(number)}\n{json.dumps(asdict(link), ensure_ascii=False)}"
    yield "\n]\n"
