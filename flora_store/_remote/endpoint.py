"""Reads all the triples of a SPARQL endpoint in pages, whatever cap it puts on its replies."""

import io
import itertools
from array import array
from collections.abc import Iterator
from functools import cached_property
from string import Template
from typing import IO

from flora_store._queries import query_text
from flora_store._remote.client import Client, RefusedError
from flora_store._remote.results import Solution, solutions_in
from flora_store.errors import RemoteError

PAGE_ROWS = 50_000
MAX_WINDOWS = 100
_READINGS = 3
_LONG_FRACTION = "2345678912"
_GROUND = "!isBlank(?s) && !isBlank(?o)"
_WITH_BLANK_NODE = "isBlank(?s) || isBlank(?o)"


Scope = str
"""A pattern that binds ?s ?p ?o to the triples to read."""
DEFAULT_SCOPE = "?s ?p ?o ."


class _InconsistentError(Exception):
    """The pages do not add up to what the endpoint counts."""


def filled(name: str, **parts: object) -> str:
    """Return a file of `sparql/remote/`, without its comments and with its `$` placeholders filled."""
    lines = [line.strip() for line in query_text(f"remote/{name}").splitlines()]
    return Template(" ".join(line for line in lines if not line.startswith("#"))).substitute(parts)


def graph_scope(graph: str) -> Scope:
    """Return the scope of one named graph."""
    # Not FROM, which a server whose default graph is the union of all may ignore.
    return f"GRAPH <{graph}> {{ ?s ?p ?o }}"


class Endpoint:
    """A query endpoint. Every method raises `InputError` unless it gets a whole, valid answer."""

    def __init__(self, client: Client) -> None:
        self.name = client.name
        self._client = client
        self._page_query = "page.rq"

    def select(self, name: str, scope: Scope = DEFAULT_SCOPE, **parts: object) -> list[Solution]:
        """Run a file of `sparql/remote/`. The reply may be capped."""
        query = filled(name, triples=scope, **parts)
        headers = {"Accept": "application/sparql-results+json", "Cache-Control": "no-cache"}
        reply = self._client.request(body := io.BytesIO(), headers, query=query)
        if "X-SQL-State" in reply.headers:
            raise RemoteError(f"{self.name} ran out of time and gave part of an answer. Load a dump instead.")
        return solutions_in(body.getvalue(), self.name)

    def count(self, scope: Scope, shape: str = "true") -> int:
        """Count the triples of a shape."""
        return self._number("count.rq", scope, shape=shape)

    def copy(self, scope: Scope, output: IO[bytes]) -> int:
        """Write the triples as N-Triples, and return their number."""
        for _ in range(_READINGS):
            output.seek(0)
            output.truncate()
            try:
                return self._copy(scope, output)
            except _InconsistentError:
                continue
        raise RemoteError(
            f"{self.name} gave pages that do not add up to its own count, {_READINGS} times. Its data keeps "
            "changing, or it cannot page through all of it. Try again later, or load a dump."
        )

    def _number(self, name: str, scope: Scope, **parts: object) -> int:
        try:
            return int(self.select(name, scope, **parts)[0]["count"].split('"')[1])
        except (LookupError, ValueError):
            raise RemoteError(f"{self.name} gave no number for a count. Try again, or load a dump.") from None

    def _copy(self, scope: Scope, output: IO[bytes]) -> int:
        import numpy as np

        total, blank = self.count(scope), self.count(scope, _WITH_BLANK_NODE)
        hashes = array("q")
        for row in itertools.chain(self._pages(scope, _GROUND, total - blank), self._blank(scope, blank)):
            if not row.keys() >= {"s", "p", "o"}:
                raise _InconsistentError
            line = f"{row['s']} {row['p']} {row['o']} .\n".encode(errors="surrogatepass")
            hashes.append(hash(line))
            output.write(line)
        if not len(hashes) == len(np.unique(hashes)) == total == self.count(scope):
            raise _InconsistentError
        return total

    def _page(self, scope: Scope, shape: str, offset: int) -> list[Solution]:
        parts = {"shape": shape, "order": filled("order.rq"), "digits": self._digits}
        try:
            return self.select(self._page_query, scope, limit=PAGE_ROWS, offset=offset, **parts)
        except RefusedError as error:
            if self._page_query != "page.rq" or error.status not in (400, 500):
                raise
        self._page_query = "page_of_subquery.rq"
        return self._page(scope, shape, offset)

    @cached_property
    def _digits(self) -> str:
        """The further columns that it takes to get numbers whole from this server."""
        rows = self.select("long_double.rq", number=f"1.{_LONG_FRACTION}e0")
        return "" if any(_LONG_FRACTION in row.get("o", "") for row in rows) else filled("digits.rq")

    def _pages(
        self, scope: Scope, shape: str, total: int, page: list[Solution] | None = None
    ) -> Iterator[Solution]:
        """Pages overlap by a row, which shows when a write has shifted the rest."""
        read, overlap = 0, list[Solution]()
        while read < total:
            page = page or self._page(scope, shape, read - len(overlap))
            if page[: len(overlap)] != overlap or len(page) == len(overlap):
                raise _InconsistentError
            yield from page[len(overlap) :]
            read += len(page) - len(overlap)
            overlap, page = page[-1:] if len(page) > 1 else [], None

    def _blank(self, scope: Scope, total: int) -> Iterator[Solution]:
        """Yield the triples with blank nodes, whose labels need only hold within one reply."""
        if not total:
            return
        first = self._page(scope, _WITH_BLANK_NODE, 0)
        if len(first) >= total or self._keeps_labels(scope):
            yield from self._pages(scope, _WITH_BLANK_NODE, total, first)
        else:
            yield from self._by_rank(scope, cap=len(first))

    def _window(self, scope: Scope, variable: str, offset: int, limit: int) -> str:
        return filled("blank_window.rq", triples=scope, node=variable, offset=offset, limit=limit)

    def _keeps_labels(self, scope: Scope) -> bool:
        """Whether the second blank node has the same label when it comes first in a reply."""
        both, second = (
            self.select("blank_nodes.rq", scope, window=self._window(scope, "?node", offset, 2 - offset))
            for offset in (0, 1)
        )
        return len(both) == 2 and both[1:] == second

    def _by_rank(self, scope: Scope, cap: int) -> Iterator[Solution]:
        """Name each blank node by its place in the endpoint's order of them.

        A reply lists one window of that order for subjects and one for objects, and then triples between
        the two, so that its labels can be turned into ranks. The window `None` is all other terms.
        """
        size = cap // 3
        nodes = self._number("blank_count.rq", scope)
        if nodes > size * MAX_WINDOWS:
            raise RemoteError(
                f"{self.name} renames blank nodes in each reply, and has too many of them ({nodes:,}) for "
                f"its cap of {cap:,} rows. Raise the cap, or load a dump."
            )
        starts = [None, *range(0, nodes, size)]
        for windows in itertools.islice(itertools.product(starts, starts), 1, None):
            offset, is_full = 0, True
            while is_full:
                triples = self._between(scope, dict(zip("so", windows, strict=True)), size, offset)
                yield from triples
                offset, is_full = offset + size, len(triples) == size

    def _between(self, scope: Scope, starts: dict[str, int | None], size: int, offset: int) -> list[Solution]:
        parts = {"order": filled("order.rq")}
        for end, start in starts.items():
            is_ground = start is None
            parts[f"{end}_listing"] = self._window(
                scope, f"?{end}_node", start or 0, 0 if is_ground else size
            )
            parts[f"{end}_choice"] = (
                f"FILTER(!isBlank(?{end}))" if is_ground else self._window(scope, f"?{end}", start or 0, size)
            )
        rows = self.select("blank_between.rq", scope, limit=size, offset=offset, **parts)
        triples = [row for row in rows if "p" in row]
        for end, start in starts.items():
            if start is not None:
                listed = (row[f"{end}_node"] for row in rows if f"{end}_node" in row)
                ranks = {label: f"_:rank{rank}" for rank, label in enumerate(listed, start)}
                for triple in triples:
                    if triple.get(end) not in ranks:
                        raise _InconsistentError
                    triple[end] = ranks[triple[end]]
        return triples
