"""Looks at a caller's SPARQL before it runs."""

from collections.abc import Collection, Iterator

from flora_store._channel.refusals import NotAllowedError
from flora_store._server import shapes
from flora_store._server.answers import Operation
from flora_store._sparql import sparql_text
from flora_store._sparql.queries import query_errors
from flora_store._sparql.update_parsing import GraphOperation, Modify, UpdateParser
from flora_store._vocabulary import PREFIXES

_PLAIN_KEYWORDS = frozenset(
    {"A", "ALL", "BASE", "CLEAR", "CREATE", "DATA", "DEFAULT", "DELETE", "DROP", "FALSE", "GRAPH"}
    | {"INSERT", "NAMED", "PREFIX", "SILENT", "TRUE", "WITH"}
)
_PLAIN_NESTING = 8
_PLAIN_TOKENS = 4_000_000
_PLAIN_EXPANSION = 2**30


def screen(operation: Operation, allowed: Collection[str], *, update: bool) -> None:
    """Raise `QueryError` for too deep a nesting, and `NotAllowedError` for SERVICE or LOAD."""
    sparql_text.check_nesting(operation.text)
    text = operation.text.upper()
    suspects = {keyword for keyword in ("SERVICE", "LOAD") if keyword not in allowed and keyword in text}
    if not suspects:
        return
    for keyword in _in_update(operation) if update else _in_query(operation.text, operation.base):
        if keyword in suspects:
            raise NotAllowedError(
                f"{keyword} is refused, because it makes this service fetch a URL. "
                f"Its operator can start it with --allow-{keyword.lower()}."
            )


def _in_query(text: str, base: str | None) -> Iterator[str]:
    # Oxigraph's parser is asked, so the text must be valid for it wherever it is for the store.
    if sparql_text.calls_a_service(f"BASE <{base}> {text}"):
        yield "SERVICE"


def _in_update(update: Operation) -> Iterator[str]:
    """The store runs the operations that this parser finds, and no others."""
    parser = UpdateParser(update.text, PREFIXES, update.base)
    with query_errors("update"):
        operations = parser.parse()
    prologue = "".join(f"PREFIX {name}: <{iri}> " for name, iri in parser.prefixes.items())
    for operation in operations:
        if isinstance(operation, GraphOperation):
            yield operation.verb
        elif isinstance(operation, Modify):
            yield from _in_query(f"{prologue} ASK {{ {operation.where}\n}}", parser.base)


def is_plain_update(text: str) -> bool:
    """Whether an update costs no more than its own length, one subject's triples, or the graphs it drops."""
    keywords = _PLAIN_KEYWORDS | {"WHERE"} if shapes.edits_one_subject(text) else _PLAIN_KEYWORDS
    longest_iri = 0
    for count, token in enumerate(sparql_text.tokens(text)):
        if token.kind == "iri":
            # Through a prefix or the base, any later token can stand for an IRI this long.
            longest_iri = max(longest_iri, len(token.text))
        if (
            token.depth > _PLAIN_NESTING
            or (token.kind == "keyword" and token.text not in keywords)
            or count > _PLAIN_TOKENS
            or count * longest_iri > _PLAIN_EXPANSION
        ):
            return False
    return True
