"""Links in the formats that other tools read."""

import itertools
from collections.abc import Callable, Iterable, Iterator

from flora_store._formats.alignment import write_alignment
from flora_store._formats.link_triples import write_turtle
from flora_store._formats.sssom import write_links
from flora_store._results.links import ONE_TO_ONE, Link
from flora_store.errors import SettingsError

EXPORT_FORMATS = ("tsv", "ttl", "sssom", "alignment")
_PIECES_PER_CHUNK = 4096


def export_links(
    links: Iterable[Link],
    format: str,
    *,
    name: str,
    left: str,
    right: str,
    in_left: Callable[[str], bool] | None = None,
) -> Iterator[bytes]:
    """Return the file, in UTF-8 and in a fixed order. `left` and `right` are the graphs' IRIs.

    Raises `SettingsError` at once for an unknown format.
    """
    if format not in EXPORT_FORMATS:
        raise SettingsError(f"Unknown export format {format!r}. Use one of: {', '.join(EXPORT_FORMATS)}.")
    ordered = sorted(links, key=lambda link: (link.kind, link.subject, link.object, link.inverse))
    if format == "tsv":
        pieces: Iterator[str] = (
            f"{link.subject}\t{link.object}\t{link.score}\n" for link in ordered if link.kind in ONE_TO_ONE
        )
    elif format == "ttl":
        pieces = write_turtle(ordered)
    elif format == "sssom":
        pieces = write_links(ordered, name)
    else:
        pieces = write_alignment(ordered, left, right, in_left)
    return iter(lambda: "".join(itertools.islice(pieces, _PIECES_PER_CHUNK)).encode(), b"")
