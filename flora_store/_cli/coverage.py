"""How much of each graph is linked, by class."""

from collections.abc import Iterator, Sequence

from flora_store import ClassCoverage, Coverage
from flora_store._cli.terminal import say, say_table
from flora_store._results.display import shortened

_LONGEST_LABEL = 24
_NOTABLE = 0.1
"""The share of a class's links from which a second partner class is named."""


def show_coverage(coverage: Sequence[Coverage], most_classes: int | None) -> None:
    if coverage:
        say()
        rows = [row for each in coverage for row in _rows(each, most_classes)]
        rows.insert(0, ("", "entities", "linked", "", "to"))
        widths = [max(len(row[column]) for row in rows) for column in (1, 2)]
        aligned = (
            (name, entities.rjust(widths[0]), linked.rjust(widths[1]), *rest)
            for name, entities, linked, *rest in rows
        )
        say_table(aligned, indent="  ")


def _rows(coverage: Coverage, most_classes: int | None) -> Iterator[tuple[str, ...]]:
    yield _short(coverage.graph), *_counts(coverage), _short(coverage.other)
    if not any(each.iri for each in coverage.classes) or most_classes == 0:
        return
    for each in coverage.classes[:most_classes]:
        partners = [
            _short(label) + (f" ({links:,})" if links != each.linked else "")
            for place, (label, links) in enumerate(each.partners)
            if not place or links >= _NOTABLE * each.linked
        ]
        yield f"- {_short(each.label)}", *_counts(each), ", ".join(partners)
    if more := coverage.more_classes + len(coverage.classes) - len(coverage.classes[:most_classes]):
        yield f"- and {more:,} more", "", "", "", ""


def _counts(counted: Coverage | ClassCoverage) -> tuple[str, str, str]:
    percent = 100 * counted.linked // max(counted.entities, 1)
    share = "<1%" if counted.linked and not percent else f"{percent}%"
    return f"{counted.entities:,}", f"{counted.linked:,}", share.rjust(4)


def _short(label: str) -> str:
    return shortened(label, _LONGEST_LABEL)
