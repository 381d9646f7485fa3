"""How results print, and how they show in a notebook."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

_LONGEST_CELL = 200


class Table(NamedTuple):
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]


class Displayed:
    """Prints as one line. In a notebook, notes and tables follow that line."""

    __slots__ = ()

    def _headline(self) -> str:
        raise NotImplementedError

    def _details(self) -> Iterable[str | Table]:
        return ()

    def __repr__(self) -> str:
        line = "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in self._headline())
        return f"<{type(self).__name__} {line}>"

    def _repr_html_(self) -> str:
        parts = (
            _table(each) if isinstance(each, Table) else f"<p>{_text(each)}</p>" for each in self._details()
        )
        body = f"<p><b>{_text(self._headline())}</b></p>{''.join(parts)}"
        # The classes keep Jupyter from reading two dollar signs in the data as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def shortened(text: str, longest: int = 60) -> str:
    return text if len(text) <= longest else text[: longest - 1] + "…"


def _table(table: Table) -> str:
    if not table.rows:
        return ""
    caption = f'<caption style="caption-side: top; text-align: left">{_text(table.title)}</caption>'
    rows = (_row("th", table.columns), *(_row("td", row) for row in table.rows))
    return f"<table>{caption * bool(table.title)}{''.join(rows)}</table>"


def _row(tag: str, cells: Sequence[object]) -> str:
    return (
        "<tr>" + "".join(f'<{tag} style="text-align: left">{_cell(cell)}</{tag}>' for cell in cells) + "</tr>"
    )


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.3f}".rstrip("0").rstrip(".")
    if isinstance(value, int) and not isinstance(value, bool):
        return f"{value:,}"
    return "" if value is None else _text(shortened(str(value), _LONGEST_CELL))


def _text(text: str) -> str:
    return escape(text.encode(errors="backslashreplace").decode())
