"""Looks at a caller's SPARQL before it runs."""

import re
from collections.abc import Collection

from flora_store._server import shapes
from flora_store._server.answers import Operation
from flora_store._server.refusals import NotAllowedError
from flora_store._store import sparql_text

_PLAIN_KEYWORDS = frozenset(
    {"A", "ALL", "BASE", "CLEAR", "CREATE", "DATA", "DEFAULT", "DELETE", "DROP", "FALSE", "GRAPH"}
    | {"INSERT", "NAMED", "PREFIX", "SILENT", "TRUE", "WITH"}
)
_PLAIN_NESTING = 8


def screen(operation: Operation, allowed: Collection[str], *, update: bool) -> None:
    """Raise `QueryError` for too deep a nesting, and `NotAllowedError` for SERVICE or LOAD."""
    # The parser is asked, and must see the text as valid where the store would.
    text = f"BASE <{operation.base}> {operation.text}"
    sparql_text.check_nesting(text)
    if "LOAD" in allowed:
        # Only the first keyword found is reported, so an allowed one must not hide the other.
        text = re.sub("(?i)(l)(oad)", r"\1q\2", text)
    keyword = sparql_text.network_keyword(text, update)
    if keyword and keyword not in allowed:
        raise NotAllowedError(
            f"{keyword} is refused, because it makes this service fetch a URL. "
            f"Its operator can start it with --allow-{keyword.lower()}."
        )


def is_plain_update(text: str) -> bool:
    """Whether an update costs no more than its own length, one subject's triples, or the graphs it drops."""
    keywords = _PLAIN_KEYWORDS | {"WHERE"} if shapes.edits_one_subject(text) else _PLAIN_KEYWORDS
    return all(
        token.depth <= _PLAIN_NESTING and (token.kind != "keyword" or token.text in keywords)
        for token in sparql_text.tokens(text)
    )
