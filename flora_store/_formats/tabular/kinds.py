"""Tells a table from RDF, and which kind of table it is, by its first bytes and then by its name."""

import re
from contextlib import suppress

from pyoxigraph import RdfFormat

from flora_store._formats import syntax
from flora_store._formats.containers import Member
from flora_store._formats.encodings import as_utf8
from flora_store._formats.read_options import ReadOptions, TableKind, syntax_named, table_named
from flora_store._formats.table_formats import TABLE_FORMATS
from flora_store._formats.tabular.delimited import looks_delimited, looks_like_a_list
from flora_store._formats.tabular.workbooks import is_workbook

_MEDIA_TYPES = {"text/csv": "csv", "text/tab-separated-values": "tsv", "application/x-ndjson": "jsonl"}
_JSON_LD_KEYWORD = re.compile(rb'"@(?:context|id|graph)"\s*:')
_IRI_AS_KEY = re.compile(rb'"(?:https?://|urn:)[^"\s]*"\s*:')
_JSON_RECORDS = re.compile(rb'\A\s*\[|\}[ \t]*[\r\n]\s*\{|"\s*:\s*[\[{]')
_JSON_VALUES = re.compile(rb'\s*(?:\[\s*)+(?:"|-?\d|null)')
_OF_LISTS = (".txt", ".lst", ".list")


def table_kind(member: Member, raw: bytes, options: ReadOptions, media_type: str | None) -> TableKind | None:
    """Return the kind of table that starts with these bytes, or `None` for RDF and for what is neither."""
    stated, named = table_named(options.format or ""), table_named(member.suffix)
    if (options.format and not stated) or (member.among_others and not named):
        return None
    if raw.startswith(b"PAR1") and (b"\x15" in raw[:8] or named == "parquet"):
        return "parquet"
    if is_workbook(raw):
        return "xlsx"
    if stated or (named and not TABLE_FORMATS[named].is_sniffed):
        return stated or named
    if syntax_named(member.suffix) and member.suffix != ".json":
        return None
    named = named or table_named(_MEDIA_TYPES.get((media_type or "").partition(";")[0].strip(), ""))
    head = next(filter(None, as_utf8(iter([raw]), member.name, options.encoding)), b"")
    if syntax.is_json(head) or (_JSON_VALUES.match(head) and named not in ("csv", "tsv")):
        if _JSON_LD_KEYWORD.search(head):
            return None
        is_table = named or (_JSON_RECORDS.search(head) and not _IRI_AS_KEY.search(head))
        return "jsonl" if is_table else None
    if syntax.is_xml(head):
        return None
    if named:
        is_rdf = any(syntax.sample(head, each)[0] for each in (RdfFormat.N_QUADS, RdfFormat.TRIG))
        is_misnamed = named not in ("csv", "tsv") and looks_delimited(head.decode(errors="replace"))
        return None if is_rdf else "csv" if is_misnamed else named
    with suppress(syntax.NotRdfError):
        syntax.detect_syntax(head, member.name, None, among_others=False)
        return None
    text = head.decode(errors="replace")
    return (
        "csv" if looks_delimited(text) or (member.suffix in _OF_LISTS and looks_like_a_list(text)) else None
    )
