"""SPARQL JSON results as N-Triples terms. Their validity is left to the reader, which can skip bad ones."""

import io
import json
import math
import re
from typing import Any

from flora_store._formats.containers import members_of
from flora_store._formats.syntax import refuse_non_data
from flora_store._vocabulary import XSD
from flora_store.errors import RemoteError

Solution = dict[str, str]

_UNSAFE_IN_IRI = re.compile(r'[\x00-\x20<>"\\]')
_FLOATING = (f"{XSD}double", f"{XSD}float")
_DATED = (f"{XSD}date", f"{XSD}dateTime", f"{XSD}gYear", f"{XSD}gYearMonth")


def solutions_in(reply: bytes, name: str) -> list[Solution]:
    """Parse a whole reply, or raise `InputError`."""
    members = members_of(io.BytesIO(reply), f"The reply of {name}", None)
    text = b"".join(chunk for member in members for chunk in member.chunks)
    refuse_non_data(text, f"The reply of {name}")
    try:
        bindings = json.loads(text)["results"]["bindings"]
        return [_solution(row) for row in bindings]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise RemoteError(
            f"The reply of {name} is cut off, or is not SPARQL results in JSON. Check that this is the "
            "address of a query endpoint, and try again."
        ) from None


def _solution(row: dict[str, Any]) -> Solution:
    if "digits" in row:
        digits, rest = (row.pop(name, {}).get("value") for name in ("digits", "rest"))
        _restore(row["o"], digits, rest)
    return {variable: _term(term) for variable, term in row.items()}


def _restore(term: dict[str, Any], digits: str, rest: str | None) -> None:
    """Undo what Virtuoso does to a literal. `digits` and `rest` are the columns of `digits.rq`."""
    if digits and term.get("datatype") in _FLOATING:
        error = float(rest or 0)
        term["value"] = repr(float(digits) + error) if error and math.isfinite(error) else digits
    elif term.get("datatype") in _DATED:
        # The sign of a year before Christ takes the place of a digit.
        term["value"] = re.sub(r"^-(?=\d{3}(?!\d))", "-0", term["value"])


def _iri(value: str) -> str:
    return "<" + _UNSAFE_IN_IRI.sub(lambda unsafe: f"\\u{ord(unsafe[0]):04X}", value) + ">"


def _term(term: dict[str, Any]) -> str:
    kind, value = term["type"], term["value"]
    if kind == "uri":
        return _iri(value)
    if kind == "bnode":
        return f"_:b{value.encode().hex()}"
    if kind == "triple":
        return f"<<( {' '.join(_term(value[part]) for part in ('subject', 'predicate', 'object'))} )>>"
    literal = json.dumps(str(value), ensure_ascii=False)
    if language := term.get("xml:lang"):
        direction = f"--{term['its:dir']}" if "its:dir" in term else ""
        return literal + "@" + re.sub(r"[^\w-]", "_", language + direction)
    return f"{literal}^^{_iri(term['datatype'])}" if "datatype" in term else literal
