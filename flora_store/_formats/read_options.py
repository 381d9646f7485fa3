"""What a user can say about a file where the file itself does not tell."""

import codecs
from dataclasses import dataclass, field

from pyoxigraph import NamedNode, RdfFormat

from flora_store._formats.table_formats import TABLE_FORMATS
from flora_store.errors import SettingsError

_SYNTAXES = {
    RdfFormat.N_TRIPLES: ("ntriples", "nt"),
    RdfFormat.N_QUADS: ("nquads", "nq"),
    RdfFormat.TURTLE: ("turtle", "ttl"),
    RdfFormat.TRIG: ("trig",),
    RdfFormat.N3: ("n3",),
    RdfFormat.RDF_XML: ("rdfxml", "rdf", "xml", "owl", "rdfs"),
    RdfFormat.JSON_LD: ("jsonld", "json"),
}

TableKind = str
"""A key of `TABLE_FORMATS`."""

_CHARACTERS = {
    "tab": "\t",
    "\\t": "\t",
    "comma": ",",
    "semicolon": ";",
    "space": " ",
    "bar": "|",
    "point": ".",
}


def table_named(name: str) -> TableKind | None:
    """Return the kind of table that a name or a file extension stands for."""
    plain = "".join(filter(str.isalnum, name.lower()))
    return next((kind for kind, each in TABLE_FORMATS.items() if plain in (kind, *each.also_called)), None)


def character_named(name: str) -> str:
    return _CHARACTERS.get(name.lower(), name)


def syntax_named(name: str) -> RdfFormat | None:
    """Return the syntax that a name or a file extension stands for."""
    plain = "".join(filter(str.isalnum, name.lower()))
    return next((syntax for syntax, names in _SYNTAXES.items() if plain in names), None)


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read a source. Raises `SettingsError` for a value that cannot be used."""

    format: str | None = None
    """The RDF syntax or the kind of table, where detection gets it wrong."""
    encoding: str | None = None
    """The encoding of text that is neither UTF-8 nor marked."""
    base: str | None = None
    """The IRI that relative IRIs are resolved against, in place of the file's location."""
    graph: str | None = None
    """Which graph to take from a file of several: an IRI, `default` or `all`."""
    skip_bad: bool = False
    rejects: str | None = None
    """Where `skip_bad` writes what it left out; by default a temporary file."""
    contexts: dict[str, str] = field(default_factory=dict)
    """The local copy of each remote JSON-LD context, by its address."""
    id_column: str | None = None
    """The column that holds a table's ids, or `none`."""
    delimiter: str | None = None
    decimal: str | None = None
    """The decimal mark of a table's numbers."""
    header_line: int | None = None
    """The line of a table's header, or 0 where it has none."""
    sheet: str | None = None
    """A workbook's sheet, or `*` for all of them as a database."""
    foreign_keys: dict[str, str] = field(default_factory=dict)
    """By `TABLE.COLUMN`, the table that it refers to, or `none`."""

    def __post_init__(self) -> None:
        if self.format is not None and not (syntax_named(self.format) or table_named(self.format)):
            known = ", ".join([*(names[0] for names in _SYNTAXES.values()), *TABLE_FORMATS])
            raise SettingsError(f"Unknown input format {self.format!r}. Use one of: {known}.")
        if self.encoding is not None:
            try:
                "a".encode(codecs.lookup(self.encoding).name)
            except (LookupError, ValueError):
                raise SettingsError(
                    f"Unknown encoding {self.encoding!r}. Use a name such as utf-8 or windows-1252."
                ) from None
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n'):
            raise SettingsError(f"--delimiter takes one character, or tab, and not {self.delimiter!r}.")
        if self.decimal not in (None, ".", ","):
            raise SettingsError(f"--decimal takes point or comma, and not {self.decimal!r}.")
        if self.base is not None:
            _check_iri(self.base, "--base")
        if self.graph is not None and self.graph not in ("all", "default"):
            _check_iri(self.graph, "--from-graph")


def _check_iri(value: str, option: str) -> None:
    try:
        NamedNode(value)
    except ValueError as error:
        raise SettingsError(f"{option} needs an absolute IRI, and {value!r} is none: {error}.") from None


DETECT = ReadOptions()
"""No options: everything is detected."""
