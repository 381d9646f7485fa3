"""Reads seed, gold and decisions files, in whichever format their content shows."""

import io
import re
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from pyoxigraph import RdfFormat

from flora_store._formats import sssom
from flora_store._formats.alignment import read_alignment
from flora_store._formats.containers import Member, files_in, members_at, members_of, unreadable
from flora_store._formats.document import Document
from flora_store._formats.encodings import as_utf8, text_of
from flora_store._formats.link_triples import mappings_in, with_commented_scores
from flora_store._formats.mapping import Mapping
from flora_store._formats.pair_tables import read_pairs
from flora_store._formats.read_options import DETECT, ReadOptions, syntax_named
from flora_store._formats.rejects import Rejects
from flora_store._formats.streams import HEAD_BYTES, peek
from flora_store._formats.syntax import is_xml, refuse_non_data
from flora_store._formats.tables import Table, table_of_text, tables_of_workbook
from flora_store._results.decisions import Decision
from flora_store.errors import InputError

__all__ = ["Mapping", "read_decisions", "read_mappings"]

_ALIGNMENT = re.compile(rb"<(\w+:)?(Alignment|Cell)[\s>]")
_RDF_TEXT = re.compile(
    rb"""\A\s*(\[\s*)?\{ | ^[ \t]*(@prefix|@base|(?i:prefix)\s+\S*:\s*<|(?i:base)\s*<)
    | ^[ \t]*(<[^>\s]*>|_:\S+)\s*(<[^>\s]*>|a\s)\s*[<"_\[][^\n]*[.;][ \t]*(\#[^\n]*)?\r?$
    | ^[ \t]*(GRAPH\s*)?<[^>\s]*>\s*\{""",
    re.VERBOSE | re.MULTILINE,
)
_NOT_MAPPINGS = (".yml", ".yaml", ".md")


def read_mappings(source: Path | bytes, options: ReadOptions = DETECT) -> list[Mapping]:
    """Return the rows of a TSV, CSV, .xlsx, SSSOM, Alignment or RDF file, packed or not.

    Raises `InputError`, with file and line, where it is missing, malformed, ambiguous or without a pair.
    """
    mappings = list(_read(source, options))
    if not mappings:
        raise InputError(
            f"{_name(source)} holds no pairs of IRIs. It can be a table with two full IRIs a row, SSSOM, "
            "an Alignment file, or RDF with owl:sameAs."
        )
    return mappings


def read_decisions(
    source: Path | bytes, options: ReadOptions = DETECT, left_out: list[str] | None = None
) -> list[Decision]:
    """Return a file's links as decisions, with their ends as written. A negated row is a rejection.

    `left_out` gains a sentence for each row that maps a literal.

    Raises `InputError` as `read_mappings` does, and for a row whose predicate is no kind of link.
    """
    decisions, now = [], datetime.now(UTC)
    for row in read_mappings(source, options):
        if not (row.subject and row.object):
            if left_out is not None:
                left_out.append(f"<{row.subject or row.object}> is mapped to a literal, and not to a term.")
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


def _read(source: Path | bytes, options: ReadOptions) -> Iterator[Mapping]:
    name, metadata = _name(source), None
    if isinstance(source, Path) and files_in(source) != [source]:
        members = members_at(source)
    else:
        content = source if isinstance(source, bytes) else _content(source)
        if content.startswith(b"PK") and b"xl/workbook" in content:
            # Unpacking it once applies the limit on expansion, which openpyxl lacks.
            for part in members_of(io.BytesIO(content), name, None):
                sum(map(len, part.chunks))
            yield from _read_workbook(content, name)
            return
        if content.startswith(b"\xd0\xcf\x11\xe0") or b"opendocument.spreadsheet" in content[:200]:
            raise InputError(f"{name} is an .xls or .ods workbook. Save it as .xlsx or CSV.")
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


def _read_member(member: Member, options: ReadOptions, metadata: str | None) -> list[Mapping]:
    head, chunks = peek(as_utf8(member.chunks, member.name, options.encoding))
    refuse_non_data(head, member.name)
    if is_xml(head) and _ALIGNMENT.search(head):
        return list(read_alignment(chunks, member.name))
    text = text_of(chunks, member.name)
    if not is_xml(head) and not _RDF_TEXT.search(head[: HEAD_BYTES // 8]):
        return _read_table(table_of_text(text, member.name), metadata)
    with closing(Rejects(None)) as rejects:
        decoded = replace(member, chunks=iter([text.encode()]))
        document = Document(
            decoded, ReadOptions(encoding="utf-8", base=options.base), rejects, syntax_named(member.suffix)
        )
        mappings = list(mappings_in(document.quads()))
    return with_commented_scores(mappings, text) if document.syntax == RdfFormat.TURTLE else mappings


def _read_table(table: Table, metadata: str | None) -> list[Mapping]:
    header = sssom.header_of(table)
    return list(sssom.read_sssom(table, header, metadata)) if header else read_pairs(table)


def _read_workbook(content: bytes, name: str) -> list[Mapping]:
    sheets = {
        table.name: rows for table in tables_of_workbook(content, name) if (rows := _read_table(table, None))
    }
    if len(sheets) > 1:
        raise InputError(f"Several sheets hold pairs ({'; '.join(sheets)}). Save the right one on its own.")
    return next(iter(sheets.values()), [])
