"""The ready queries of `sparql/ready/`.

Each file runs as it is, over any alignment. Its first line is its title. `$links`, `$scores` and
`$clusters` stand for an alignment's graphs, and `VALUES ?name { default }` is a parameter. A line that ends
in `# each source` becomes a union: of all sources for `$source`, and of those that can have a link's left or
right end for `$leftGraph` and `$rightGraph`.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import replace

from pyoxigraph import NamedNode

from flora_store._api.runner import operation
from flora_store._api.session import Session
from flora_store._queries import SPARQL_FOLDER, query_text
from flora_store._results.status import ReadyQuery
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.selecting import select
from flora_store._vocabulary import (
    DEFAULT_GRAPH,
    PREFIXES,
    clusters_graph,
    links_graph,
    scores_graph,
)
from flora_store.errors import SettingsError

_PARAMETER = re.compile(r"VALUES \?(\w+) \{ (\S+) \}")
_ONLY_WHEN_UNFILLED = re.compile(r"^.*# any alignment\n", re.MULTILINE)
_FOR_EACH_SOURCE = re.compile(r"^( *)(.*(\$\w+).*)  # each source$", re.MULTILINE)


def unfilled() -> list[ReadyQuery]:
    """Return the queries as their files have them."""
    found = []
    for file in sorted((SPARQL_FOLDER / "ready").glob("*.rq")):
        text = query_text(f"ready/{file.name}")
        title = text.partition("\n")[0].removeprefix("# ")
        parameters = tuple(dict(_PARAMETER.findall(text)))
        found.append(ReadyQuery(name=file.stem, title=title, text=text, parameters=parameters))
    return found


@operation
def ready_queries(session: Session, name: str | None, parameters: dict[str, str]) -> list[ReadyQuery]:
    record, queries = session.resolve_whole(name), unfilled()
    known = {parameter for query in queries for parameter in query.parameters}
    if unknown := sorted(parameters.keys() - known):
        raise SettingsError(f"No ready query takes {unknown[0]!r}. They take {', '.join(sorted(known))}.")
    if "entity" not in parameters and (entity := linked_entity(session, record.name)):
        parameters = parameters | {"entity": entity}
    return [replace(query, text=_filled(query.text, record, parameters)) for query in queries]


def linked_entity(session: Session, name: str) -> str | None:
    """Return some entity or class that has a link."""
    text = query_text("commands/linked_entity.rq")
    rows = list(
        select(session.db.oxigraph, text, prefixes=PREFIXES, default_graph=NamedNode(links_graph(name)))
    )
    return next((str(row["entity"].value) for row in rows), None)


def _filled(text: str, record: AlignmentRecord, parameters: Mapping[str, str]) -> str:
    text = _ONLY_WHEN_UNFILLED.sub("", text)
    graphs = record.graphs
    sources = {"$source": graphs, "$leftGraph": graphs[:-1] or graphs, "$rightGraph": graphs[1:] or graphs}

    def union(match: re.Match[str]) -> str:
        indent, pattern, variable = match.groups()
        return indent + f"\n{indent}UNION ".join(
            _with_graph(pattern, variable, each) for each in sources[variable]
        )

    text = _FOR_EACH_SOURCE.sub(union, text)
    for variable, graph in (
        ("$links", links_graph),
        ("$scores", scores_graph),
        ("$clusters", clusters_graph),
    ):
        text = _with_graph(text, variable, graph(record.name))

    def set_parameter(match: re.Match[str]) -> str:
        key, default = match.groups()
        if key not in parameters:
            return match.group()
        return f"VALUES ?{key} {{ {_term(key, parameters[key], is_iri=default.startswith('<'))} }}"

    return _PARAMETER.sub(set_parameter, text)


def _with_graph(text: str, variable: str, graph: str) -> str:
    if graph == DEFAULT_GRAPH:
        return text.replace(f"GRAPH {variable} ", "").replace(variable, f'"{DEFAULT_GRAPH}"')
    return text.replace(variable, f"<{graph}>")


def _term(key: str, value: str, *, is_iri: bool) -> str:
    try:
        if is_iri:
            return str(NamedNode(value))
        if math.isfinite(number := float(value)):
            return f"{number:f}"
    except ValueError:
        pass
    raise SettingsError(f"{key} must be {'an IRI' if is_iri else 'a number'}, not {value!r}.")
