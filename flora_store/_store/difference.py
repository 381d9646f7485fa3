"""The difference between two texts of N-Triples. Only lines that differ, and their like, are parsed."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, compress
from typing import TYPE_CHECKING

from flora_store._store.blank_nodes import match_blank_nodes, nodes_in, relabelled
from flora_store._store.lines import line_of, stored_forms, stored_lines, triples_of
from flora_store._store.staging import may_have_blank_nodes

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_BACKSLASH = ord("\\")

Pages = Callable[[], Iterable[bytes]]
"""Reads a text from its start, in pieces of whole lines."""


@dataclass(frozen=True)
class Difference:
    added: set[bytes]
    removed: set[bytes]
    """Triples, as `stored_lines` spells them."""
    new_lines: set[bytes]
    gone_lines: set[bytes]
    """The lines that turn the old text into one with the same triples as the new."""


def difference(old: Pages, new: Pages) -> Difference:
    """Compare two texts. Blank nodes of the new one take the labels of their counterparts in the old.

    Raises SyntaxError for a bad line that only the new text has.
    """
    import numpy as np

    old_hashes, new_hashes = _hashes(old), _hashes(new)
    is_new = np.isin(new_hashes, old_hashes, invert=True)
    gone = set(_picked(old, np.isin(old_hashes, new_hashes, invert=True)))
    come = _with_old_labels(set(_picked(new, is_new)), gone)
    relabelled_alike = gone & come
    gone, come = gone - relabelled_alike, come - relabelled_alike
    before, after = stored_lines(gone), stored_lines(come)
    # A line that stayed may spell one of these triples in another way.
    subjects = set(map(_subject, before ^ after))
    kept = chain(relabelled_alike, _picked(new, ~is_new)) if subjects else ()
    stayed = stored_lines(_about(kept, subjects))
    return Difference(after - before - stayed, before - after - stayed, come, gone)


def stored_counterparts(wanted: Iterable[bytes], held: Iterable[bytes]) -> tuple[set[bytes], int]:
    """Return lines with the labels of the held blank nodes that have exactly the same description.

    Also count the lines that are left out, because a blank node of theirs has no such counterpart.
    """
    triples = set(stored_forms(triples_of(wanted)))
    labels = match_blank_nodes(triples_of(filter(may_have_blank_nodes, held)), triples, exact=True)
    found = [triple for triple in triples if all(node in labels for node in nodes_in(triple))]
    return {line_of(relabelled(triple, labels)) for triple in found}, len(triples) - len(found)


def _hashes(text: Pages) -> "NDArray[np.int64]":
    """Python's keyed 64-bit hash: one changed line in ten million is missed once in 10¹² times."""
    import numpy as np

    pages = [np.fromiter(map(hash, page.splitlines()), np.int64) for page in text()]
    return np.concatenate([np.empty(0, np.int64), *pages])


def _picked(text: Pages, wanted: "NDArray[np.bool_]") -> Iterator[bytes]:
    rest = wanted
    for page in text():
        if not rest.any():
            break
        lines = page.splitlines()
        yield from compress(lines, rest[: len(lines)].tolist())
        rest = rest[len(lines) :]


def _about(lines: Iterable[bytes], subjects: set[bytes]) -> Iterator[bytes]:
    """Yield the lines that may have one of these subjects: also those with an escape or a leading space."""
    for line in lines:
        subject = line.partition(b">")[0]
        if subject in subjects or _BACKSLASH in subject or (subject and subject[0] in b" \t"):
            yield line


def _subject(line: bytes) -> bytes:
    return line.partition(b">")[0]


def _with_old_labels(new: set[bytes], old: set[bytes]) -> set[bytes]:
    """New blank nodes have fresh labels, so every line with one is among those that differ."""
    blank = set(filter(may_have_blank_nodes, new))
    triples = list(triples_of(sorted(blank)))
    labels = (
        match_blank_nodes(triples_of(sorted(filter(may_have_blank_nodes, old))), triples) if triples else {}
    )
    return (new - blank) | {line_of(relabelled(triple, labels)) for triple in triples}
