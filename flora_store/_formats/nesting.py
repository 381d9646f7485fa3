"""Limits on nesting. Oxigraph recurses on it, and a stack overflow would end the process."""

import itertools
import json
import re
from typing import Any

from flora_store._formats.encodings import text_of
from flora_store._formats.streams import Chunks
from flora_store.errors import InputError

MAX_NESTING = 128
MAX_TERM_CHAIN = 16

# A triple term can nest only as an object, so a nest is a run of openings with no literal or closing between.
_OPENING = rb"<<\((?:<(?!<)[^>]*+>?|#[^\r\n]*+|\\.?|[^\"'<#\\)]++)*+"
_RUN_OF_OPENINGS = re.compile(rb"(?:%s)++" % _OPENING)
_JSON_BUT_BRACKETS = re.compile(rb'"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}\n]++', re.DOTALL)
_DEPTH_STEP = {ord("["): 1, ord("{"): 1, ord("]"): -1, ord("}"): -1, ord("\n"): 0}


def too_deep(name: str, line: int, limit: int = MAX_NESTING) -> InputError:
    """Return the error for a file that is nested past the limit."""
    return InputError(
        f"{name}, line {line}: the data is nested more than {limit} levels deep, which is the limit. "
        "Write it flat, with identifiers in place of nesting."
    )


def limit_triple_terms(chunks: Chunks, name: str) -> Chunks:
    """Pass Turtle or its kin through. Text with no triple terms costs two scans at C speed."""
    line, carried = 1, b""
    for chunk in chunks:
        text, carried = carried + chunk, (carried + chunk[-2:])[-2:]
        line += chunk.count(b"\n")
        if b"<<(" in text:
            for run in _RUN_OF_OPENINGS.finditer(text):
                if run[0].count(b"<<(") > MAX_NESTING:
                    raise too_deep(name, line - text.count(b"\n", run.start()))
                if run.end() >= len(text) - 2:
                    carried = text[run.start() :]
        yield chunk


def check_json_ld(document: bytes, name: str) -> None:
    """Raise `InputError` unless the document is whole JSON within the limits."""
    brackets = _JSON_BUT_BRACKETS.sub(b"", document)
    for position, depth in enumerate(itertools.accumulate(map(_DEPTH_STEP.__getitem__, brackets))):
        if depth > MAX_NESTING:
            raise too_deep(name, brackets.count(b"\n", 0, position) + 1)

    def checked(node: dict[str, Any]) -> dict[str, Any]:
        contexts = node.get("@context")
        for context in contexts if isinstance(contexts, list) else [contexts]:
            if isinstance(context, dict) and _has_long_chain(context):
                raise InputError(
                    f"{name}: its context defines terms by other terms in a circle, or over {MAX_TERM_CHAIN} "
                    "levels deep, which is the limit. Use full IRIs in it."
                )
        return node

    text = text_of(iter([document]), name)
    try:
        json.loads(text, object_hook=checked, parse_int=str)
    except json.JSONDecodeError as error:
        is_cut = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "cut off. Get a whole copy" if is_cut else f"malformed ({error.msg}). Correct the file"
        raise InputError(f"{name}, line {error.lineno}: the JSON is {cause}.") from None


def _has_long_chain(context: dict[str, Any]) -> bool:
    def needs(term: str, definition: Any) -> set[str]:
        values = definition.values() if isinstance(definition, dict) else [definition]
        names = [name for name in (term, *values) if isinstance(name, str)]
        return {part for name in names for part in (name, name.partition(":")[0])} - {term}

    waiting = {term: needs(term, definition) for term, definition in context.items()}
    for _ in range(MAX_TERM_CHAIN):
        waiting = {term: needed for term, needed in waiting.items() if not waiting.keys().isdisjoint(needed)}
    return bool(waiting)
