"""Limits on nesting. Oxigraph recurses on it, and a stack overflow would end the process."""

import itertools
import re

from flora_store._formats.streams import Chunks
from flora_store.errors import InputError

MAX_NESTING = 128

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


def limit_json(document: bytes, name: str) -> None:
    """Raise `InputError` where JSON is nested too deep."""
    brackets = _JSON_BUT_BRACKETS.sub(b"", document)
    for position, depth in enumerate(itertools.accumulate(map(_DEPTH_STEP.__getitem__, brackets))):
        if depth > MAX_NESTING:
            raise too_deep(name, brackets.count(b"\n", 0, position) + 1)
