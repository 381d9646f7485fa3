"""Makes JSON-LD whole without the network: remote contexts give way to local ones, on the same lines."""

import json
import re
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import urljoin

from flora_store._formats import schema_org
from flora_store._formats.containers import unreadable
from flora_store._formats.encodings import as_utf8
from flora_store._formats.nesting import check_json_ld
from flora_store.errors import InputError

MAX_CONTEXT_EXPANSION = 100
_FREE_CHARACTERS = 8 << 20
_MAX_CONTEXT_CHAIN = 16
# A quote within a string is escaped, so this finds keys only.
_CONTEXT_KEY = re.compile(r'(?<!\\)"@context"\s*:\s*')
_BETWEEN_DOCUMENTS = re.compile(rb"\}(?=[ \t]*[\r\n]\s*\{)")


def self_contained(document: bytes, name: str, base: str | None, copies: Mapping[str, str]) -> bytes:
    """Return a document that needs nothing else. `copies` has the files of contexts, by address.

    Raises `InputError` for JSON that is malformed or past the limits, and for a context with no copy.
    """
    joined, several = _BETWEEN_DOCUMENTS.subn(b"},", document)
    if several and document.lstrip().startswith(b"{"):  # It has a document on each line.
        document = b"[%s]" % joined
    check_json_ld(document, name)
    text = document.decode()
    contexts, decoder = _Contexts(text, name, copies), json.JSONDecoder()
    pieces, done, allowance = [], 0, MAX_CONTEXT_EXPANSION * len(text) + _FREE_CHARACTERS
    for key in _CONTEXT_KEY.finditer(text):
        if key.start() < done:
            continue
        context, end = decoder.raw_decode(text, key.end())
        if (local := contexts.local(context, base or "", 0)) != context:
            pieces += [
                text[done : key.end()],
                written := json.dumps(local),
                "\n" * text.count("\n", key.end(), end),
            ]
            done, allowance = end, allowance - len(written)
        if allowance < 0:
            raise InputError(
                f"{name}: its contexts expand to over {MAX_CONTEXT_EXPANSION} times the file's size, which "
                "is the limit. Name the context once, above a @graph."
            )
    if not pieces:
        return document
    whole = "".join([*pieces, text[done:]]).encode()
    check_json_ld(whole, name)
    return whole


class _Contexts:
    """Replaces the addresses within a context, at any depth."""

    def __init__(self, text: str, name: str, copies: Mapping[str, str]) -> None:
        self._name, self._copies, self._text = name, copies, text
        self._loaded: dict[str, list[Any]] = {}

    def local(self, context: Any, base: str, depth: int) -> Any:
        if isinstance(context, str):
            return self._load(context, base, depth)
        if isinstance(context, list):
            parts = (self.local(each, base, depth) for each in context)
            return [each for part in parts for each in (part if isinstance(part, list) else [part])]
        if not isinstance(context, dict):
            return context
        terms: dict[str, Any] = {}
        for term, meaning in context.items():
            if term == "@import" and isinstance(meaning, str):
                for imported in self._load(meaning, base, depth):
                    terms = imported | terms if isinstance(imported, dict) else terms
            elif isinstance(meaning, dict) and "@context" in meaning:
                terms[term] = meaning | {"@context": self.local(meaning["@context"], base, depth)}
            else:
                terms[term] = meaning
        return terms

    def _load(self, written: str, base: str, depth: int) -> list[Any]:
        address = urljoin(base, written)
        if address in self._loaded:
            return self._loaded[address]
        if depth == _MAX_CONTEXT_CHAIN:
            raise InputError(
                f"{self._name}: its contexts name each other in a circle, at {written}. Correct them."
            )
        if file := self._copies.get(written) or self._copies.get(address):
            self._loaded[address] = self.local([_read_copy(Path(file))], address, depth + 1)
        elif schema_org.ADDRESS.fullmatch(address):
            self._loaded[address] = [schema_org.context_for(self._words)]
        else:
            raise InputError(
                f"{self._name} needs the remote JSON-LD context {written}, and parsing fetches nothing. "
                f"Save a copy, and name it with --context {written}=FILE."
            )
        return self._loaded[address]

    @cached_property
    def _words(self) -> set[str]:
        """What a string starts with, in the document and in the copies, may be a term or a prefix."""
        texts = [self._text, *(json.dumps(_read_copy(Path(file))) for file in self._copies.values())]
        return {word for text in texts for word in re.findall(r'"(\w+)[":]', text)}


def _read_copy(file: Path) -> Any:
    try:
        content = b"".join(as_utf8(iter([file.read_bytes()]), str(file), None))
    except OSError as error:
        raise unreadable(file, error) from None
    check_json_ld(content, str(file))
    copy = json.loads(content)
    if not isinstance(copy, dict) or "@context" not in copy:
        raise InputError(
            f"{file} is no JSON-LD context: it has no @context. Save the document at the address."
        )
    return copy["@context"]
