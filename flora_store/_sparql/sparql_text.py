"""Reads the outline of a SPARQL text, since Oxigraph does not expose its parser.

Oxigraph needs no space between keywords (`INSERTDATA`, `GRAPHex:g`), and neither does this.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Literal, NamedTuple

import pyoxigraph as ox

from flora_store._sparql.deep_stack import with_stack_for
from flora_store._store.selecting import select
from flora_store._store.transaction import statement
from flora_store._vocabulary import PREFIXES
from flora_store.errors import QueryError

MOST_NESTING = 200
"""Oxigraph's parser recurses, and a deep enough text would overflow the stack."""
MOST_TOKENS = 100_000
"""It recurses along a chain of operators, groups or clauses too, in a time that grows with its square."""
LOOKAHEAD = 40
"""The parser reads as many characters as a keyword has before it gives up on it."""

QUERY_FORMS = ("SELECT", "CONSTRUCT", "DESCRIBE", "ASK")

Kind = Literal["keyword", "iri", "name", "variable", "string", "other", "mark"]

_KEYWORDS = """ADD ALL ASC ASK AS BASE BIND BY CLEAR CONSTRUCT COPY CREATE DATA DEFAULT DELETE DESCRIBE DESC
    DISTINCT DROP EXISTS FALSE FILTER FROM GRAPH GROUP HAVING INSERT INTO LATERAL LIMIT LOAD MINUS MOVE NAMED
    NOT OFFSET OPTIONAL ORDER PREFIX REDUCED SELECT SERVICE SILENT TO TRUE UNDEF UNION USING VALUES VERSION
    WHERE WITH"""
_KEYWORD = re.compile("|".join([*_KEYWORDS.split(), "A(?=TRUE|FALSE)"]), re.IGNORECASE | re.ASCII)
_LETTER = r"[^\x00-/:-@\[-^`{-\x7f]"
_IN_LOCAL = rf"(?:{_LETTER}|[:%-]|\\.)"
# Oxigraph ends a local name before its second run of dots.
_LOCAL = rf"(?!-){_IN_LOCAL}++(?:\.++{_IN_LOCAL}++)?"
_TOKEN = re.compile(
    r"(?:[ \t\r\n]+|\#[^\r\n]*)*+(?:"
    r"(?P<string>"
    + "|".join(rf"{q * 3}(?:{q}{{0,2}}(?:[^{q}\\]++|\\.))*+{q * 3}" for q in "'\"")
    + "".join(rf"|(?!{q * 3}){q}(?:[^{q}\\\r\n]++|\\.)*+{q}" for q in "'\"")
    + r")|(?P<iri><[^<>\"{}|^`\x00-\x20]*+>)"
    rf"|(?P<variable>[?$]{_LETTER}++)"
    r"|(?P<other>[0-9]++(?:\.[0-9]++)?(?:[eE][+-]?[0-9]++)?|@[a-zA-Z]++(?:--?[a-zA-Z0-9]++)*+)"
    rf"|(?P<name>(?:{_LETTER}(?:{_LETTER}|[.-]){{0,255}}+)?:(?:{_LOCAL})?)"
    rf"|(?P<keyword>{_LETTER}{{1,64}}+)"
    r"|(?P<mark><<|>>|.)|\Z)",
    re.DOTALL,
)
_OPENERS, _CLOSERS = ("(", "[", "{", "<<"), (")", "]", "}", ">>")
_DECLARING = ("PREFIX", "BASE", "VERSION")


class Token(NamedTuple):
    kind: Kind
    text: str
    """In upper case for a keyword. A function's name counts as one."""
    start: int
    end: int
    depth: int
    """The brackets around it. A bracket is outside itself."""


class Edit(NamedTuple):
    """What takes the place of a stretch of text."""

    start: int
    end: int
    text: str


@dataclass(slots=True)
class _Bracket:
    """What `(` and `<` mean within a bracket."""

    is_expression: bool = False
    has_select: bool = False
    clause: str = ""


def tokens(text: str, prefixes: Mapping[str, str] = PREFIXES) -> Iterator[Token]:
    """Yield the tokens of a text, valid or not, without comments. Raises QueryError for an open string."""
    declared = {*prefixes, "_"}
    brackets = [_Bracket(has_select=True)]
    last, at = Token("mark", "", 0, 0, 0), 0
    while (match := _TOKEN.match(text, at)) and match.lastgroup:
        kind: Kind = match.lastgroup  # type: ignore[assignment]
        word, start, inner = match[kind], match.start(kind), brackets[-1]
        if word in ("'", '"'):
            line = text.count("\n", 0, start) + 1
            raise QueryError(
                f"The SPARQL is not valid: the string that starts in line {line} is never closed."
            )
        follows_operand = last.text in (")", "}", ">>") if last.kind == "mark" else last.text != "DISTINCT"
        if word[0] == "<" and inner.is_expression and follows_operand:
            kind, word = "mark", "<"
        elif kind == "name" and last.text == "PREFIX":
            declared.add(word.partition(":")[0])
        elif (kind == "keyword" or (kind == "name" and word.partition(":")[0] not in declared)) and (
            first := _KEYWORD.match(word)
        ):
            kind, word = "keyword", first[0]
        at = start + len(word)
        if (
            kind == "mark"
            and word in _CLOSERS
            and len(brackets) > 1
            and not (word == ">>" and inner.is_expression)
        ):
            brackets.pop()
        last = Token(kind, word.upper() if kind == "keyword" else word, start, at, len(brackets) - 1)
        yield last
        if kind == "keyword" and last.text in ("FILTER", "BIND", "VALUES", "SELECT"):
            inner.clause = last.text
            inner.has_select |= last.text == "SELECT"
        elif kind == "mark" and word in _OPENERS:
            in_select = inner.has_select and inner.clause != "VALUES"
            expects = inner.is_expression or in_select or inner.clause in ("FILTER", "BIND")
            brackets.append(_Bracket(is_expression=word == "(" and expects))
            if word == "{" or inner.clause != "VALUES":
                inner.clause = ""


def check_nesting(text: str) -> None:
    """Raise QueryError for a text that is too deeply nested to hand to Oxigraph."""
    if sum(map(text.count, _OPENERS)) > MOST_NESTING and any(
        token.depth > MOST_NESTING for token in tokens(text)
    ):
        raise QueryError(f"The SPARQL is nested more than {MOST_NESTING} levels deep. Flatten it.")


def check_length(text: str) -> None:
    """Raise QueryError for a query or a WHERE clause with too long a chain to hand to Oxigraph."""
    counted, clause = 0, ""
    for token in tokens(text) if len(text) > MOST_TOKENS else ():
        if token.text in ("VALUES", "IN") or (clause, token.text) in (("VALUES", "}"), ("IN", ")")):
            clause = token.text
        is_listed = clause == "IN" and (token.kind != "mark" or token.text in ",^")
        counted += not (clause == "VALUES" or is_listed)
    if counted > MOST_TOKENS:
        raise QueryError(
            f"The SPARQL has more than {MOST_TOKENS:,} terms and signs. List the values with IN or VALUES, "
            "which can be of any length, or ask for less at once."
        )


def closer(found: Sequence[Token], opener: int) -> int:
    """Return the place of the token that closes a bracket, or the last place if none does."""
    depth = found[opener].depth
    return next((at for at in range(opener + 1, len(found)) if found[at].depth <= depth), len(found) - 1)


def edited(text: str, edits: Iterable[Edit]) -> str:
    pieces, at = [], 0
    for edit in sorted(edits):
        pieces += [text[at : edit.start], edit.text]
        at = edit.end
    return "".join(pieces) + text[at:]


def uses_keyword(text: str, keyword: str, prefixes: Mapping[str, str] = PREFIXES) -> bool:
    """Return whether a keyword, given in upper case, occurs outside strings, names and comments."""
    return keyword in text.upper() and any(
        token[:2] == ("keyword", keyword) for token in tokens(text, prefixes)
    )


def undeclared_prefix(text: str, prefixes: Mapping[str, str] = PREFIXES) -> str | None:
    """Return the first prefix that a text uses without declaring it."""
    declared = {*prefixes, "_"}
    for before, token in pairwise(tokens(text, prefixes)):
        if token.kind == "name":
            # The start of an unknown prefix may have been read as a keyword.
            is_glued = before.kind == "keyword" and before.end == token.start
            prefix = token.text.partition(":")[0]
            if before.text == "PREFIX":
                declared.add(prefix)
            elif prefix not in declared:
                return text[before.start : before.end] * is_glued + prefix
    return None


def names_dataset(text: str, prefixes: Mapping[str, str] = PREFIXES) -> bool:
    """Return whether a query has a `FROM` or `FROM NAMED` clause."""
    return uses_keyword(text, "FROM", prefixes)


def statements(
    text: str, prefixes: Mapping[str, str] = PREFIXES
) -> Iterator[tuple[list[Token], list[Token]]]:
    """Split an update at its semicolons. Yield each part's declarations, and its tokens outside brackets."""
    declarations: list[Token] = []
    operation: list[Token] = []
    for token in tokens(text, prefixes):
        if token.depth:
            continue
        if token.text == ";":
            yield declarations, operation
            declarations, operation = [], []
        elif not operation and (
            token.text in _DECLARING or (declarations and token.kind in ("name", "iri", "string"))
        ):
            declarations.append(token)
        else:
            operation.append(token)
    yield declarations, operation


def resolved(iri: Token, prefixes: Mapping[str, str], base: str | None, prologue: str = "") -> str:
    """Return the IRI that a token stands for. Raises SyntaxError."""
    if (found := resolved_all([iri], prefixes, base, prologue).get(iri.text)) is None:
        raise SyntaxError(f"{iri.text} is no IRI.")
    return found


def resolved_all(
    found: Iterable[Token], prefixes: Mapping[str, str], base: str | None, prologue: str
) -> dict[str, str]:
    """As `resolved`, for the IRIs among many tokens, by their text."""
    texts = list(
        {each.text for each in found if each.kind in ("iri", "name") and not each.text.startswith("_:")}
    )
    query = prologue + statement("resolve.rq", rows="".join(f"({n} {text} )" for n, text in enumerate(texts)))
    return {
        texts[int(number.value)]: iri.value
        for number, iri in select(empty_store(), query, prefixes=dict(prefixes), base_iri=base)
    }


def calls_a_service(query: str) -> bool:
    """Return whether a query may use `SERVICE` as a keyword. Check the nesting first.

    Beside the tokens, Oxigraph's parser is asked, and nothing is run: to misspell the word changes
    nothing in a string, an IRI or a name, but breaks the keyword.
    """
    if "SERVICE" not in query.upper():
        return False
    check_length(query)
    misspelled = re.sub("(?i)(servic)(e)", r"\1q\2", query)
    return uses_keyword(query, "SERVICE") or with_stack_for(
        query, lambda: misspelled != query and _overrun(misspelled) != 0 and _overrun(query) >= 0
    )


def _overrun(text: str) -> int:
    """Follow a text with characters that are never valid, and say where the parser gives up.

    Negative is within the text, 0 at its end, and positive beyond that, as in an open string.
    """
    try:
        empty_store().query(f"{text}\n" + "\x01" * 2 * LOOKAHEAD, prefixes=PREFIXES)
    except SyntaxError as error:
        if place := re.match(r"error at (\d+):(\d+)", str(error)):
            return -1 if int(place[1]) <= text.count("\n") + 1 else int(int(place[2]) > LOOKAHEAD)
    return 1


@cache
def empty_store() -> ox.Store:
    """A store on which to have queries parsed. Nothing may write to it."""
    return ox.Store()
