"""Tells by its shape alone that a query or a WHERE clause cannot run away.

The patterns here admit little and never guess: whatever they don't match goes to a worker.
"""

import re

_LONGEST_LOOKUP = 8000
_IRI = r"<[^\x00-\x20<>\"{}|^`\\]*+>"
_NAMED = rf"(?:{_IRI}|(?:[A-Za-z][\w-]*+)?:[\w-]*+)"
_VARIABLE = r"[?$]\w++"
_LITERAL = rf"\"[^\"\\\n\r]*+\"(?:@[A-Za-z][A-Za-z0-9-]*+|\^\^{_NAMED})?"
_NODE = rf"(?:{_NAMED}|{_VARIABLE})"
_FLAGS = re.ASCII | re.IGNORECASE


def _group(subject: str) -> str:
    """One triple pattern in braces, perhaps within GRAPH."""
    triple = rf"\{{\s*+{subject}\s++(?:{_NODE}|a)\s++(?:{_NODE}|{_LITERAL})\s*+\.?\s*+\}}"
    return rf"(?:{triple}|\{{\s*+GRAPH\s++{_NODE}\s*+{triple}\s*+\.?\s*+\}})"


_LOOKUP = re.compile(
    rf"\s*+(?:PREFIX\s++[\w-]*+:\s*+{_IRI}\s*+)*+"
    rf"(?:ASK\s*+|SELECT\s++(?:\*\s*+|(?:{_VARIABLE}\s*+)++))"
    rf"(?:FROM\s++(?:NAMED\s++)?{_NAMED}\s*+){{0,4}}(?:WHERE\s*+)?"
    rf"(?P<where>{_group(_NODE)}|\{{\s*+{_group(_NODE)}\s*+UNION\s*+{_group(_NODE)}\s*+\}})"
    r"\s*+(?:LIMIT\s++\d{1,9}\s*+)?",
    _FLAGS,
)
_ONE_SUBJECT = re.compile(rf"\s*+{_group(_NAMED)}\s*+;?\s*+", _FLAGS)
_TERMS = re.compile(rf"{_IRI}|{_LITERAL}|[?$](\w+)|(?<=[\s}}])(UNION)(?=\s*\{{)", _FLAGS)


def is_lookup(query: str) -> bool:
    """Whether a query is one triple pattern, or the union of two, with no variable twice in either.

    Such a query reads a range of one index, and each entry that it reads is a row of its result. So
    to bound its output is to bound its work.
    """
    match = _LOOKUP.fullmatch(query) if len(query) <= _LONGEST_LOOKUP else None
    if not match:
        return False
    seen: set[str] = set()
    for variable, union in _TERMS.findall(match["where"]):
        if variable in seen:
            return False
        if variable:
            seen.add(variable)
        elif union:
            seen.clear()
    return True


def edits_one_subject(update: str) -> bool:
    """Whether an update's only WHERE clause ends it, and is one triple pattern with a fixed subject."""
    if len(update) > _LONGEST_LOOKUP:
        return False
    _, *clauses = re.split("WHERE", update, flags=_FLAGS)
    return len(clauses) == 1 and _ONE_SUBJECT.fullmatch(clauses[0]) is not None
