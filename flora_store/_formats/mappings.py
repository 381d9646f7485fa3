"""Reads seed, gold and decisions files, in whichever format their content shows."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path

from pyoxigraph import RdfFormat

from flora_store._formats import sssom
from flora_store._formats.alignment import read_alignment
from flora_store._formats.containers import Member, files_in, members_at, members_of, unreadable
from flora_store._formats.document import Document
from flora_store._formats.encodings import as_utf8, text_of
from flora_store._formats.exports import LINK_COLUMNS
from flora_store._formats.id_pairs import Side, read_id_pairs
from flora_store._formats.link_triples import mappings_in, with_commented_scores
from flora_store._formats.mapping import Mapping
from flora_store._formats.pair_tables import read_pairs
from flora_store._formats.read_options import DETECT, ReadOptions, syntax_named
from flora_store._formats.rejects import Rejects
from flora_store._formats.streams import HEAD_BYTES, peek
from flora_store._formats.syntax import is_xml, refuse_non_data
from flora_store._formats.tables import Table, iri_in, row_of, table_of_text
from flora_store._formats.tabular.delimited import read_delimited
from flora_store._formats.tabular.grid import Grid
from flora_store._formats.tabular.workbooks import is_workbook, read_sheets
from flora_store._results.decisions import Decision
from flora_store.errors import InputError

__all__ = ["Mapping", "PairFile", "read_decisions", "read_mappings", "read_pair_file"]

_ALIGNMENT = re.compile(rb"<(\w+:)?(Alignment|Cell)[\s>]")
_RDF_TEXT = re.compile(
    rb"""\A\s*(\[\s*)?\{ | ^[ \t]*(@prefix|@base|(?i:prefix)\s+\S*:\s*<|(?i:base)\s*<)
    | ^[ \t]*(<[^>\s]*>|_:\S+)\s*(<[^>\s]*>|a\s)\s*[<"_\[][^\n]*[.;][ \t]*(\#[^\n]*)?\r?$
    | ^[ \t]*(GRAPH\s*)?<[^>\s]*>\s*\{""",
    re.VERBOSE | re.MULTILINE,
)
_ROWS_LOOKED_AT = 200
_NOT_MAPPINGS = (".yml", ".yaml", ".md")


@dataclass
class PairFile:
    """A file of pairs, as far as it can be read without the graphs."""

    name: str
    mappings: list[Mapping] = field(default_factory=list)
    id_tables: list[Table] = field(default_factory=list)
    """Tables without two columns of IRIs, which may hold rows' ids."""

    def rows(self, sides: tuple[Side, Side] | None = None) -> list[Mapping]:
        """Return the pairs. Raises `InputError` where there are none, or a table of ids is malformed."""
        by_id = {
            table.name: rows for table in self.id_tables if sides and (rows := read_id_pairs(table, *sides))
        }
        if len(by_id) > 1 and all(", sheet " in name for name in by_id):
            raise _several_sheets(by_id)
        if not (self.mappings or by_id):
            raise InputError(
                f"{self.name} holds no pairs of IRIs, or of ids that the two graphs have. It can be a table "
                "with two of them in each row, SSSOM, an Alignment file, or RDF with owl:sameAs."
            )
        return self.mappings or [row for rows in by_id.values() for row in rows]


def read_pair_file(source: Path | bytes, options: ReadOptions = DETECT) -> PairFile:
    """Read a TSV, CSV, .xlsx, SSSOM, Alignment or RDF file, packed or not.

    Raises `InputError`, with file and line, where it is missing, malformed, ambiguous or without a pair.
    """
    file = PairFile(_name(source))
    for part in _read(source, options):
        if isinstance(part, Table):
            file.id_tables.append(part)
        else:
            file.mappings.append(part)
    if not file.id_tables:
        file.rows()
    return file


def read_mappings(source: Path | bytes, options: ReadOptions = DETECT) -> list[Mapping]:
    """Return the rows of a file that names both ends by IRIs. Raises as `read_pair_file` does."""
    return read_pair_file(source, options).rows()


def read_decisions(source: Path | bytes, left_out: list[str] | None = None) -> list[Decision]:
    """Return a file's links as decisions, with their ends as written. A negated row is a rejection.

    `left_out` gains a sentence for each row that maps a term to a literal or to nothing.

    Raises `InputError` as `read_mappings` does, and for a row whose predicate is no kind of link.
    """
    decisions, now = [], datetime.now(UTC)
    for row in read_mappings(source):
        ends = {row.subject, row.object}
        if ends & {"", sssom.NO_TERM}:
            term = min(ends - {"", sssom.NO_TERM}, default=sssom.NO_TERM)
            if left_out is not None:
                left_out.append(f"<{term}> is mapped to {'a literal' if '' in ends else 'no term'}.")
            continue
        if row.kind is None:
            raise InputError(
                f"{_name(source)}: the row for {row.subject} and {row.object} is no equivalence, subclass "
                "or subproperty, so it cannot be a decision. Change its predicate, or delete it."
            )
        decisions.append(
            Decision(
                subject=row.subject,
                kind=row.kind,
                object=row.object,
                inverse=row.inverse,
                verdict="reject" if row.negated else "accept",
                time=row.time or now,
                author=row.author,
                comment=row.comment,
            )
        )
    return decisions


def _name(source: Path | bytes) -> str:
    return str(source) if isinstance(source, Path) else "The input"


def _read(source: Path | bytes, options: ReadOptions) -> Iterator[Mapping | Table]:
    name, metadata = _name(source), None
    if isinstance(source, Path) and files_in(source) != [source]:
        members = members_at(source)
    else:
        content = source if isinstance(source, bytes) else _content(source)
        address = source.absolute().as_uri() if isinstance(source, Path) else None
        members = members_of(io.BytesIO(content), name, address)
        metadata = _external_metadata(source) if isinstance(source, Path) else None
    for member in members:
        is_about = member.suffix in _NOT_MAPPINGS or re.search(
            r"/(readme|licen[sc]e)[^/]*$", member.name.lower()
        )
        if not (member.among_others and is_about):
            yield from _read_member(member, options, metadata)


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from None


def _external_metadata(path: Path) -> str | None:
    """SSSOM's header may be a file of its own, beside the table."""
    beside = (path.with_suffix(suffix) for suffix in (".yml", ".yaml"))
    return next((_content(file).decode("utf-8-sig", "replace") for file in beside if file.is_file()), None)


def _read_member(member: Member, options: ReadOptions, metadata: str | None) -> Sequence[Mapping | Table]:
    head, chunks = peek(member.chunks)
    if is_workbook(head):
        return _read_workbook(b"".join(chunks), member.name)
    head, chunks = peek(as_utf8(chunks, member.name, options.encoding))
    refuse_non_data(head, member.name)
    if is_xml(head) and _ALIGNMENT.search(head):
        return list(read_alignment(chunks, member.name))
    text = text_of(chunks, member.name)
    if not is_xml(head) and not _RDF_TEXT.search(head[: HEAD_BYTES // 8]):
        table = table_of_text(text, member.name)
        return _read_table(table, metadata) or _id_tables(
            [read_delimited(text.encode(), member.name, None, " ")]
        )
    with closing(Rejects(None)) as rejects:
        decoded = replace(member, chunks=iter([text.encode()]))
        document = Document(
            decoded, ReadOptions(encoding="utf-8", base=options.base), rejects, syntax_named(member.suffix)
        )
        mappings = list(mappings_in(document.quads()))
    return with_commented_scores(mappings, text) if document.syntax == RdfFormat.TURTLE else mappings


def _read_table(table: Table, metadata: str | None) -> list[Mapping]:
    """Return nothing where IRIs are the exception, as in a table of ids."""
    if header := sssom.header_of(table):
        return list(sssom.read_sssom(table, header, metadata))
    if table.rows and table.rows[0].cells == list(LINK_COLUMNS):
        table = table._replace(rows=[row_of(row.line, row.cells[:3]) for row in table.rows])
    rows = [row for row in table.rows[-_ROWS_LOOKED_AT:] if not row.cells[0].startswith(("#", "//"))]
    iris = [sum(iri_in(cell) is not None for cell in row.cells) for row in rows]
    return read_pairs(table) if 5 * sum(count >= 2 for count in iris) >= len(rows) else []


def _table(grid: Grid) -> Table:
    return Table(grid.name, [row_of(*row) for row in grid.rows], grid.delimiter or "\t")


def _id_tables(grids: Iterable[Grid]) -> list[Table]:
    return [table for table in map(_table, grids) if any(len(row.cells) > 1 for row in table.rows)]


def _read_workbook(content: bytes, name: str) -> Sequence[Mapping | Table]:
    grids = read_sheets(content, name)
    sheets = {grid.name: rows for grid in grids if (rows := _read_table(_table(grid), None))}
    if len(sheets) > 1:
        raise _several_sheets(sheets)
    return next(iter(sheets.values()), None) or _id_tables(grids)


def _several_sheets(names: Iterable[str]) -> InputError:
    return InputError(f"Several sheets hold pairs ({'; '.join(names)}). Save the right one on its own.")
