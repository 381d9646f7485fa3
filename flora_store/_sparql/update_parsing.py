"""Takes a SPARQL update apart into operations whose targets are known.

Oxigraph reads every IRI and every template, in a scratch store. Only a WHERE clause stays text, and
that cannot write.
"""

import re
import uuid
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

import pyoxigraph as ox

from flora_store._queries import query_text
from flora_store._sparql.deep_stack import with_stack_for
from flora_store._sparql.sparql_text import (
    Edit,
    Token,
    check_length,
    check_nesting,
    edited,
    resolved,
    statements,
    tokens,
)
from flora_store._sparql.syntax_errors import explained
from flora_store._store.transaction import statement
from flora_store._vocabulary import DEFAULT_GRAPH
from flora_store.errors import QueryError

VARIABLE = f"urn:flora:variable:{uuid.uuid4().hex}:"
"""In a template, an IRI that starts like this stands for the variable whose name, in hex, ends it."""

_NEVER_BOUND = f" <{VARIABLE}{f'flora{uuid.uuid4().hex}'.encode().hex()}> "
_PLACES = {"DEFAULT": DEFAULT_GRAPH, "NAMED": "NAMED", "ALL": "ALL"}
_GRAPHS_NAMED = {"CLEAR": 1, "DROP": 1, "CREATE": 1, "LOAD": 2, "ADD": 2, "MOVE": 2, "COPY": 2}


@dataclass(frozen=True)
class Data:
    """INSERT DATA or DELETE DATA."""

    insert: bool
    quads: list[ox.Quad]


@dataclass(frozen=True)
class Modify:
    """DELETE and INSERT with a WHERE clause."""

    deleted: list[ox.Quad]
    inserted: list[ox.Quad]
    using: list[str]
    using_named: list[str]
    with_graph: str | None
    where: str


@dataclass(frozen=True)
class GraphOperation:
    """LOAD, CLEAR, DROP, CREATE, ADD, MOVE or COPY."""

    verb: str
    silent: bool
    target: str
    """A graph, or `ALL` or `NAMED`."""
    source: str | None = None


Operation = Data | Modify | GraphOperation


class UpdateParser:
    """Holds the prefixes and the base, which after `parse` are those of the WHERE clauses."""

    def __init__(self, text: str, prefixes: Mapping[str, str], base: str | None) -> None:
        self._text = text
        self.prefixes = dict(prefixes)
        self.base = base
        self._scratch = ox.Store()
        self._labels: set[str] = set()
        """Those of the blank nodes in INSERT DATA so far."""

    def parse(self) -> list[Operation]:
        """Raises SyntaxError and QueryError."""
        check_nesting(self._text)
        return with_stack_for(self._text, self._parse)

    def _parse(self) -> list[Operation]:
        operations: list[Operation] = []
        parts = list(statements(self._text, self.prefixes))
        has_where = False
        for declarations, outline in parts:
            before = dict(self.prefixes), self.base
            self._declare(declarations)
            if has_where and (before[0].items() - self.prefixes.items() or before[1] != self.base):
                raise QueryError("A prefix or the base changes its meaning after a WHERE. Send two updates.")
            if outline:
                operations.append(self._operation(outline))
                if len(parts) > 1 and isinstance(operations[-1], Data):
                    self._note_labels(self._text[outline[0].start : outline[-1].end])
                has_where |= isinstance(operations[-1], Modify)
            elif outline is not parts[-1][1]:
                raise SyntaxError("an operation is missing before a semicolon.")
        return operations

    def _declare(self, declarations: list[Token]) -> None:
        remaining = iter(declarations)
        for keyword in remaining:
            match keyword.text, list(islice(remaining, 2 if keyword.text == "PREFIX" else 1)):
                case "PREFIX", [Token(kind="name") as name, Token(kind="iri") as iri] if name.text[-1] == ":":
                    self.prefixes[name.text[:-1]] = self._iri(iri)
                case "BASE", [Token(kind="iri") as iri]:
                    self.base = self._iri(iri)
                case "VERSION", [Token(kind="string")]:
                    pass
                case _:
                    line = self._text.count("\n", 0, keyword.start) + 1
                    raise SyntaxError(f"line {line} has a declaration that is not like PREFIX name: <IRI>.")

    def _note_labels(self, data: str) -> None:
        names = tokens(data, self.prefixes) if "_:" in data else ()
        labels = {token.text for token in names if token.text.startswith("_:")}
        if shared := labels & self._labels:
            raise SyntaxError(f"two INSERT DATA operations cannot share the blank node {min(shared)}.")
        self._labels |= labels

    def _operation(self, outline: list[Token]) -> Operation:
        words = [token.text for token in outline]
        # With a brace left open, the operation runs to the end of the text.
        start, end = outline[0].start, len(self._text) if words[-1] == "{" else outline[-1].end
        if words[1:] == ["DATA", "{", "}"] and words[0] in ("INSERT", "DELETE"):
            try:
                if words[0] == "DELETE":
                    self._parse_only(self._text[start:end])
                return Data(words[0] == "INSERT", self._quads(self._text[outline[2].end : outline[3].start]))
            except SyntaxError:
                if any(token.kind == "variable" for token in tokens(self._text[start:end], self.prefixes)):
                    raise SyntaxError(
                        f"{words[0]} DATA takes no variables. Use {words[0]} with WHERE."
                    ) from None
                self._check(start, end)
                raise
        if "WHERE" in words:
            check_length(self._text[outline[words.index("WHERE")].end : end])
        self._check(start, end)
        if words[0] in ("WITH", "INSERT", "DELETE") and "WHERE" in words:
            return self._modify(outline)
        graphs = [self._graph(token) for token in outline if token.kind != "keyword" or token.text in _PLACES]
        if words[0] == "LOAD" and len(graphs) == 1:
            graphs.append(DEFAULT_GRAPH)
        if len(graphs) != _GRAPHS_NAMED.get(words[0]):
            raise SyntaxError("put spaces between its keywords and names.")
        return GraphOperation(words[0], "SILENT" in words, graphs[-1], graphs[0] if len(graphs) > 1 else None)

    def _modify(self, outline: list[Token]) -> Modify:
        blocks: dict[str, str] = {}
        graphs: dict[str, list[str]] = {"WITH": [], "USING": [], "NAMED": []}
        for place, token in enumerate(outline[1:], 1):
            keyword = outline[place - 1].text
            if token.text == "{":
                blocks[keyword] = self._text[token.end : outline[place + 1].start]
            elif keyword in graphs and token.kind != "keyword":
                graphs[keyword].append(self._iri(token))
        if len(blocks) == 1:
            blocks["DELETE"] = blocks["WHERE"]
        with_graph = next(iter(graphs["WITH"]), None)
        deleted, inserted = (
            self._template(blocks.get(verb, ""), with_graph) for verb in ("DELETE", "INSERT")
        )
        return Modify(deleted, inserted, graphs["USING"], graphs["NAMED"], with_graph, blocks["WHERE"])

    def _template(self, text: str, with_graph: str | None) -> list[ox.Quad]:
        found = list(tokens(text, self.prefixes))
        variables = [
            Edit(token.start, token.end, f" <{VARIABLE}{token.text[1:].encode().hex()}> ")
            for token in found
            if token.kind == "variable"
        ]
        try:
            quads = self._quads(edited(text, variables))
        except SyntaxError:
            # Data cannot have a literal as a subject. A template can, and that triple is left out.
            quads = self._quads(edited(text, [*variables, *_literal_subjects(found)]))
        default = ox.NamedNode(with_graph) if with_graph else ox.DefaultGraph()
        return [
            ox.Quad(quad.subject, quad.predicate, quad.object, default)
            if isinstance(quad.graph_name, ox.DefaultGraph)
            else quad
            for quad in quads
        ]

    def _quads(self, block: str) -> list[ox.Quad]:
        scratch = ox.Store()
        scratch.update(
            statement("write_data.ru", verb="INSERT", quads=block), prefixes=self.prefixes, base_iri=self.base
        )
        return list(scratch)

    def _graph(self, token: Token) -> str:
        return _PLACES[token.text] if token.kind == "keyword" else self._iri(token)

    def _iri(self, token: Token) -> str:
        try:
            return resolved(token, self.prefixes, self.base)
        except SyntaxError:
            line = self._text.count("\n", 0, token.start) + 1
            raise SyntaxError(f"{token.text[:100]} in line {line} is no absolute IRI.") from None

    def _check(self, start: int, end: int) -> None:
        """Raise SyntaxError for a part of the text, with its true line and column."""
        try:
            self._parse_only(self._text[start:end])
        except SyntaxError as error:
            raise explained(error, self._text, self.prefixes, self._parse_only, start, end) from None

    def _parse_only(self, operation: str) -> None:
        text = statement("parse_only.ru", operation=operation)
        try:
            self._scratch.update(text, prefixes=self.prefixes, base_iri=self.base)
        except RuntimeError:
            return
        except SyntaxError as error:
            added = query_text("store/parse_only.ru").partition("$operation")[0].count("\n")
            raise SyntaxError(
                re.sub(r"(?<=^error at )\d+", lambda line: str(int(line[0]) - added), str(error))
            ) from None


def _literal_subjects(template: list[Token]) -> Iterator[Edit]:
    """Yield the edits that put an unbound variable in the place of each literal that is a subject."""
    words = [".", ".", *(token.text for token in template), ""]
    for at, token in enumerate(template):
        is_subject = words[at + 1] in (".", "{", "}", "<<") or words[at : at + 2] == ["<<", "("]
        is_fraction = token.kind == "other" and words[at + 1] == "." and template[at - 1].end == token.start
        is_literal = token.kind in ("string", "other") or token.text in ("+", "-", "TRUE", "FALSE")
        if is_subject and is_literal and not is_fraction:
            after = words[at + 3]
            more = 3 if after == "^" else token.text in ("+", "-") or after.startswith("@")
            yield Edit(token.start, template[at + more].end, _NEVER_BOUND)
