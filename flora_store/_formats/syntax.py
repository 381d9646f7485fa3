"""Tells the RDF syntax of a file from its first bytes. The extension only breaks ties."""

import re
from contextlib import suppress

from pyoxigraph import Quad, RdfFormat, parse

from flora_store._formats.streams import HEAD_BYTES
from flora_store._formats.xml_events import as_plain_xml, xml_events
from flora_store.errors import InputError

LINE_BASED = (RdfFormat.N_TRIPLES, RdfFormat.N_QUADS)
_TEXT_SYNTAXES = (*LINE_BASED, RdfFormat.TURTLE, RdfFormat.TRIG)

_PROLOG = rb"\s*+(?:<\?.*?\?>\s*|<!--.*?-->\s*)*+"
_HTML = re.compile(_PROLOG + rb"<(?:!doctype\s+html|(?:html|head|body)[\s>])", re.IGNORECASE | re.DOTALL)
_XML = re.compile(rb"\s*<(?:\?xml|!--|!DOCTYPE|[\w.:-]+\s+[\w.:-]+\s*=\s*[\"']|rdf:RDF>)")
_OWL_XML = re.compile(
    rb"<Ontology\s[^>]*xmlns=.http://www.w3.org/2002/07/owl#.[^>]*ontologyIRI|<Declaration>"
)
_OTHER_ONTOLOGIES = {
    "an OBO file": re.compile(
        rb"(?:\s|![^\r\n]*|(?!format-version)[\w-]+: [^\r\n]*)*+"
        rb"(?:format-version: ?\d|\[(?:Term|Typedef)\]\s)"
    ),
    "OBO Graphs JSON": re.compile(rb'\s*\{\s*"graphs"\s*:\s*\[\s*\{\s*"(?:id|nodes|meta)"'),
    "OWL in functional syntax": re.compile(rb"(?:\s|#[^\r\n]*)*+(?:Prefix|Ontology)\s*\("),
    "OWL in Manchester syntax": re.compile(rb"\s*(?:Prefix: \S*: *<|Ontology: *<)"),
}
_JSON = re.compile(rb'\s*(?:\[\s*)*(?:\{\s*"|\{\s*\}\s*\]?\s*\Z)|\s*\[\s*\]\s*\Z')
_TURTLE_START = re.compile(rb"(?:\s|#[^\r\n]*)*+(?:<[^>\s]*:|_:|@prefix|@base|prefix\s+\S*:)", re.IGNORECASE)
_STATEMENT_LINE = re.compile(rb"\s*(?:<[^>]*>|_:\S+)\s*<[^>]*>.*\.\s*")
_SOME_BASE = "http://base.invalid/"


class NotRdfError(InputError):
    """The file is something else altogether, or holds nothing."""


class NoTriplesError(NotRdfError):
    """The input is empty, or valid but without a single triple."""


def is_xml(head: bytes) -> bool:
    """Whether a file starts as XML does, and not with an IRI."""
    return bool(_XML.match(head))


def is_json(head: bytes) -> bool:
    return bool(_JSON.match(head))


def refuse_non_data(head: bytes, name: str) -> None:
    """Raise `NotRdfError` for an empty file, a web page, a binary file, or an ontology that is not RDF."""
    if not head.strip() and len(head) < HEAD_BYTES:
        raise NoTriplesError(f"{name} is empty. Check that it was written or downloaded in full.")
    if _HTML.match(head):
        raise NotRdfError(f"{name} is an HTML page, not data. Use the address of the raw file.")
    if head.startswith(b"version https://git-lfs"):
        raise NotRdfError(f"{name} is a Git LFS pointer, not the data. Run `git lfs pull`.")
    if head[:1024].count(b"\0") > 2:
        raise NotRdfError(f"{name} is a binary file of a kind that cannot be read. Convert it to text.")
    for kind, start in _OTHER_ONTOLOGIES.items():
        if start.match(head):
            raise NotRdfError(
                f"{name} is {kind}, which is not RDF. Use the ontology's .owl file if it has one, or convert "
                "it with ROBOT: robot convert --input FILE --output ontology.owl"
            )


def detect_syntax(head: bytes, name: str, hint: RdfFormat | None, among_others: bool) -> RdfFormat:
    """Return the syntax of UTF-8 text that starts with `head`; `hint` is what its name suggests."""
    refuse_non_data(head, name)
    if is_xml(head):
        if _OWL_XML.search(head):
            raise NotRdfError(f"{name} is OWL/XML, which is not RDF. Save it as RDF/XML or Turtle.")
        is_declared = b"22-rdf-syntax-ns#" in head or hint == RdfFormat.RDF_XML
        # Much XML happens to be valid RDF/XML, so in a folder that is not enough.
        if not is_declared and (among_others or not _reads_as_rdf_xml(head, name)):
            raise NotRdfError(f"{name} is XML, but not RDF/XML. Convert it to an RDF syntax.")
        return RdfFormat.RDF_XML
    if is_json(head):
        return RdfFormat.JSON_LD
    hinted = [hint] if hint in (*_TEXT_SYNTAXES, RdfFormat.N3) else []
    best, most, furthest = RdfFormat.N_TRIPLES, -2, 0
    # N3 accepts much that is a mistake in Turtle, so it is tried only where nothing else is expected.
    for syntax in (*hinted, *_TEXT_SYNTAXES, *([] if hinted else [RdfFormat.N3])):
        quads, error_line = sample(head, syntax)
        if error_line is None:
            return syntax
        # A lead of one statement proves nothing: some parsers yield a bad one before they see its fault.
        if len(quads) > most + 1 or (not hinted and not most and error_line > furthest):
            best, most, furthest = syntax, len(quads), error_line
    if most or hinted or _TURTLE_START.match(head):
        return best
    if hint:
        return hint
    raise NotRdfError(
        f"{name}, line 1: this is not RDF. It can be N-Triples, N-Quads, Turtle, TriG, N3, RDF/XML or "
        "JSON-LD, and a source can be a table too; if it is one of them, name it with --input-format."
    )


def _reads_as_rdf_xml(head: bytes, name: str) -> bool:
    """Whether XML starts as valid RDF/XML, which need not declare `rdf:`."""
    events = xml_events(iter([head]), name)
    pieces: list[bytes] = []
    with suppress(InputError):  # The reading proper names such a fault.
        pieces.extend(map(as_plain_xml, events))
    try:
        return bool(list(parse(b"".join(pieces), RdfFormat.RDF_XML, base_iri=_SOME_BASE)))
    except SyntaxError:
        return False


def sample(head: bytes, syntax: RdfFormat) -> tuple[list[Quad], int | None]:
    """Return the statements in `head` up to its first error, and that error's line."""
    quads: list[Quad] = []
    # Oxigraph recurses on nested triple terms, and the guard on nesting has not run yet.
    text = head if head.count(b"<<(") < 200 else b"<<(".join(head.split(b"<<(", 200)[:200])
    try:
        for quad in parse(text, syntax, base_iri=_SOME_BASE, lenient=True):
            quads.append(quad)
    except SyntaxError as error:
        is_cut = len(head) >= HEAD_BYTES or len(text) < len(head)
        if not (is_cut and (error.end_lineno or 0) >= len(text.splitlines())):
            return quads, error.lineno or 1
    return quads, None


def has_relative_iris(quads: list[Quad]) -> bool:
    """Whether statements from `sample` depend on where their file is."""
    return any(_SOME_BASE in str(quad) for quad in quads)


def has_a_statement_per_line(head: bytes) -> bool:
    """Whether Turtle is written as N-Triples, as many dumps are, bad lines apart."""
    lines = [line for line in head.splitlines() if line.strip() and not line.lstrip().startswith(b"#")]
    if any(re.match(rb"\s|@|prefix|base|.*[;,]\s*$", line, re.IGNORECASE) for line in lines):
        return False
    return sum(bool(_STATEMENT_LINE.fullmatch(line)) for line in lines) > len(lines) / 2
