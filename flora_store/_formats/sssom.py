"""SSSOM/TSV, for links and for decisions."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from urllib.parse import quote, unquote

from flora_store._formats.curies import CurieMap, as_uri
from flora_store._formats.mapping import PREDICATES, PREFIXES, Mapping, meaning_of
from flora_store._formats.result_tables import guarded
from flora_store._formats.tables import PADDING, Row, Table, iri_in, number_in
from flora_store._formats.terminal import printable
from flora_store._results.decisions import Decision
from flora_store._results.links import Link
from flora_store.errors import InputError

NO_TERM = f"{PREFIXES['sssom']}NoTermFound"
_REQUIRED = ("subject_id", "predicate_id", "object_id")
_SCHEMES = ("http", "https", "urn", "file")
_TEXT_COLUMNS = ("author_label", "comment")


def write_links(links: Sequence[Link], name: str) -> Iterator[str]:
    """Write computed links."""
    rows = (
        [
            "semapv:CompositeMatching",
            str(link.score),
            "" if link.support is None else f"support={link.support}",
        ]
        for link in links
    )
    return _write(links, f"alignment:{name}", ["mapping_justification", "confidence", "other"], rows)


def write_decisions(decisions: Sequence[Decision], name: str) -> bytes:
    """Write a person's decisions; a rejection has the modifier `Not`."""

    def row(decision: Decision) -> list[str]:
        texts = [decision.author or "", decision.comment or ""]
        other = [f"time={decision.time.isoformat()}"] + [
            f"{column}={quote(text, safe='')}"
            for column, text in zip(_TEXT_COLUMNS, texts, strict=True)
            if _inert(text) != text
        ]
        modifier = "Not" if decision.verdict == "reject" else ""
        date = decision.time.date().isoformat()
        return [modifier, "semapv:ManualMappingCuration", date, *map(_inert, texts), "|".join(other)]

    columns = ["predicate_modifier", "mapping_justification", "mapping_date", *_TEXT_COLUMNS, "other"]
    return "".join(_write(decisions, f"decisions:{name}", columns, map(row, decisions))).encode()


def _inert(text: str) -> str:
    """Return text that stays one cell of plain text. Where that changes it, `other` keeps the original."""
    return guarded(printable(" ".join(text.split())).strip(PADDING))


def _write(
    links: Sequence[Link | Decision], identifier: str, columns: list[str], rows: Iterable[list[str]]
) -> Iterator[str]:
    """Write rows under `columns`, the last of which is `other`."""
    curies = CurieMap(iri for link in links for iri in (link.subject, link.object))
    predicates = {
        meaning: f"{prefix}:{iri.removeprefix(namespace)}"
        for meaning, iri in PREDICATES.items()
        for prefix, namespace in PREFIXES.items()
        if iri.startswith(namespace)
    }
    yield "#curie_map:\n"
    for namespace, prefix in curies.prefixes.items():
        is_plain = re.fullmatch(r"[\w:/.#%~=?&+-]*[^:]", namespace)
        yield f"#  {prefix}: {namespace if is_plain else json.dumps(namespace, ensure_ascii=False)}\n"
    yield f"#mapping_set_id: urn:flora:{quote(identifier, safe=':')}\n"
    yield "#license: https://w3id.org/sssom/license/unspecified\n#mapping_tool: flora-store\n"
    yield "\t".join([*_REQUIRED, *columns]) + "\n"
    for link, row in zip(links, rows, strict=True):
        ends = {"subject_iri": link.subject, "object_iri": link.object}
        exact = [f"{key}={iri}" for key, iri in ends.items() if curies.spelling(iri) != iri]
        row[-1] = "|".join(filter(None, [row[-1], *exact]))
        subject, object_ = map(curies.curie, ends.values())
        cells = ['"' + cell.replace('"', '""') + '"' if '"' in cell else cell for cell in row]
        yield "\t".join([subject, predicates[link.kind, link.inverse], object_, *cells]) + "\n"


def header_of(table: Table) -> Row | None:
    """Return the row of column names, if the table is SSSOM."""
    for row in table.rows:
        names = {*map(_column_name, row.cells)}
        if names & {"subject_id", "object_id"} and names & {"predicate_id", "mapping_justification"}:
            if missing := [column for column in _REQUIRED if column not in names]:
                raise table.fault(row, f"SSSOM needs the column {missing[0]}. Add it.")
            return row
    return None


def read_sssom(table: Table, header: Row, external_metadata: str | None) -> Iterator[Mapping]:
    """Yield the rows under `header`, with their CURIEs expanded."""
    embedded = "\n".join(
        table.delimiter.join(row.cells)[1:]
        for row in table.rows
        if row.line < header.line and row.cells[0].startswith("#")
    )
    prefixes = PREFIXES | _curie_map(external_metadata or "", table.name) | _curie_map(embedded, table.name)
    columns = [_column_name(cell) for cell in header.cells]

    def expanded(row: Row, cell: str, column: str) -> str:
        if (curie := iri_in(cell)) is None:
            raise table.fault(row, f"{column} holds {cell[:200]!r}, not a CURIE. Correct or delete the row.")
        prefix, _, local = curie.partition(":")
        if prefix in prefixes:
            return prefixes[prefix] + local
        if prefix in _SCHEMES or column == "predicate_id":
            return curie
        raise table.fault(row, f"the prefix {prefix!r} is not declared. Add it to the header's curie_map.")

    for row in table.rows:
        if row.line <= header.line or row.cells == header.cells or row.cells[0].startswith("#"):
            continue
        cells = defaultdict(str, zip(columns, row.cells, strict=False))
        is_of_a_literal = bool(cells["subject_id"]) != bool(cells["object_id"])
        if is_of_a_literal and row is table.rows[-1] and len(row.cells) <= columns.index("object_id"):
            raise table.fault(row, "the last row has no object_id, so the file may be cut off.")
        subject, predicate, object_ = (
            ""
            if is_of_a_literal and column != "predicate_id" and not cells[column]
            else expanded(row, cells[column], column)
            for column in _REQUIRED
        )
        if row is table.rows[-1] and "mapping_justification" in columns[len(row.cells) :]:
            raise table.fault(row, "the last row has no mapping_justification, so the file may be cut off.")
        if cells["predicate_modifier"].lower() not in ("", "not"):
            raise table.fault(
                row, f"predicate_modifier is {cells['predicate_modifier']!r}. Use Not, or nothing."
            )
        kind, inverse = meaning_of(predicate)
        other = dict(pair.partition("=")[::2] for pair in cells["other"].split("|"))
        subject, object_ = (
            other[key] if iri and as_uri(other.get(key, "")) == iri else iri
            for key, iri in (("subject_iri", subject), ("object_iri", object_))
        )
        originals = {column: unquote(other.get(column, "")) for column in _TEXT_COLUMNS}
        author, comment = (
            original if _inert(original) == cells[column] else cells[column]
            for column, original in originals.items()
        )
        yield Mapping(
            subject,
            None if {"", NO_TERM} & {subject, object_} else kind,
            object_,
            score=number_in(cells["confidence"]),
            inverse=inverse,
            support=int(other["support"]) if other.get("support", "").isdecimal() else None,
            negated=bool(cells["predicate_modifier"]),
            time=_time(other.get("time", "")) or _time(cells["mapping_date"]),
            author=author or cells["author_id"] or None,
            comment=comment or None,
        )


def _column_name(cell: str) -> str:
    return cell.lower().replace(" ", "_")


def _time(text: str) -> datetime | None:
    try:
        time = datetime.fromisoformat(text)
    except ValueError:
        return None
    return time if time.tzinfo else time.replace(tzinfo=UTC)


def _curie_map(metadata: str, name: str) -> dict[str, str]:
    import yaml

    # Only this entry is parsed, since people put free comments among the others.
    entry = re.search(r"^( *)curie_map:.*(?:\n+\1[ }].*)*", metadata.replace("\r", ""), re.MULTILINE)
    if not entry:
        return {}
    try:
        # The base loader leaves prefixes such as NO and ON as text.
        declared = yaml.load(entry[0], yaml.BaseLoader)["curie_map"] or {}
        return {prefix: namespace.strip() for prefix, namespace in declared.items()}
    except (yaml.YAMLError, RecursionError, TypeError, KeyError, AttributeError):
        raise InputError(
            f"{name}: the SSSOM curie_map is not YAML with a prefix and its IRI on each line. Correct it."
        ) from None
