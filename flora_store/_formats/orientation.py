"""Puts the pairs of a seed or gold file in left-to-right order."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

from flora_store._formats.mapping import Mapping
from flora_store._formats.rdf_input import some_of


class Oriented(NamedTuple):
    pairs: list[tuple[str, str]]
    """Left and right IRI of each equivalence between the graphs, once, in the file's order."""
    unknown: list[str]
    """The IRIs that neither graph has."""
    warnings: list[str]
    """A sentence for each kind of row that was left out."""


def orient(
    mappings: Sequence[Mapping], in_left: Callable[[str], bool], in_right: Callable[[str], bool]
) -> Oriented:
    """Turn each pair the way that the graphs bear out; where both ways fit, the way most of the file runs."""
    in_left, in_right = cache(in_left), cache(in_right)
    usable = [row for row in mappings if row.equates]
    written = list(dict.fromkeys((row.subject, row.object) for row in usable))

    def fits(first: str, second: str) -> bool:
        return in_left(first) and in_right(second)

    mostly_backwards = sum(fits(second, first) - fits(first, second) for first, second in written) > 0
    pairs: dict[tuple[str, str], None] = {}
    unknown: dict[str, None] = {}
    incomplete, one_sided = 0, []
    for first, second in written:
        ways = [(second, first), (first, second)] if mostly_backwards else [(first, second), (second, first)]
        if pair := next((way for way in ways if fits(*way)), None):
            pairs[pair] = None
        elif missing := [iri for iri in (first, second) if not in_left(iri) and not in_right(iri)]:
            unknown |= dict.fromkeys(missing)
            incomplete += 1
        else:
            one_sided.append(f"{first} and {second}")

    left_out = {
        f"with IRIs that no graph has: {some_of(list(unknown))}": incomplete,
        f"with both IRIs in the same graph, such as {''.join(one_sided[:1])}": len(one_sided),
        "as negated, or not an equivalence of entities or classes": len(mappings) - len(usable),
    }
    warnings = [
        f"Left out {count:,} of {len(mappings):,} pairs {why}." for why, count in left_out.items() if count
    ]
    return Oriented(list(pairs), list(unknown), warnings)
