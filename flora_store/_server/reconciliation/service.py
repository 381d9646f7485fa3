"""The protocol's answers about one graph. An entity's id is its row's id, or else its IRI."""

import math
from importlib.metadata import version
from typing import Any

import pyoxigraph as ox
from starlette.exceptions import HTTPException

from flora_store._api import looking_up, row_ids
from flora_store._api.rows import plain
from flora_store._api.session import Session
from flora_store._clusters.network import describes
from flora_store._formats.tabular.names import column_iri, own_id, row_iri
from flora_store._lookup.describing import Describer, Entity, Object
from flora_store._results.explanations import Term
from flora_store._results.lookups import MOST_HITS, USUAL_HITS, Hit, Record
from flora_store._server.api_messages import MOST_RECORDS
from flora_store._server.reconciliation.messages import Cell, Extension, Listing, Query, Reference
from flora_store._store.names import short_name, stored_node
from flora_store._sync.terms.terms import local_name
from flora_store._vocabulary import FLORA, OF_ANYTHING, RDF, RDFS
from flora_store.errors import NotFoundError

Json = dict[str, Any]

_ANYTHING = Term("iri", OF_ANYTHING[0], "Anything")
_CLUSTER = Term("iri", f"{FLORA}cluster", "cluster")
_DEFAULT_TYPES, _SUGGESTIONS = 10, 20
_PREVIEW = {"width": 430, "height": 260}


class Reconciler:
    """For one request. Raises `NotFoundError` where the store lacks the graph."""

    def __init__(self, session: Session, graph: str) -> None:
        self._session, self._db, self._graph = session, session.db, graph
        self._describer = Describer(session.db, graph, session.registers.alignments(graph, None))
        self._labels, self._find = self._describer.labels[graph], row_ids.side(session.db, graph).find

    def manifest(self, address: str) -> Json:
        name, is_table = short_name(self._graph), row_ids.is_table(self._db, self._graph)
        page = f"{address}/preview?id={{{{id}}}}"

        def service(path: str) -> Json:
            return {"service_url": address, "service_path": path}

        return {
            "versions": ["0.2"],
            "name": f"{name} (flora-store)",
            "serviceVersion": version("flora-store"),
            "identifierSpace": row_iri(name, "") if is_table else f"{RDFS}Resource",
            "schemaSpace": column_iri(name, "") if is_table else f"{RDF}Property",
            "defaultTypes": _named(self._describer.usual_classes(_DEFAULT_TYPES) or [_ANYTHING]),
            "batchSize": MOST_RECORDS,
            "view": {"url": page},
            "preview": {"url": page, **_PREVIEW},
            "suggest": {kind: service(f"/suggest/{kind}") for kind in ("entity", "property", "type")},
            "extend": {
                "propose_properties": service("/properties"),
                "property_settings": [
                    {
                        "name": "limit",
                        "label": "Limit",
                        "type": "number",
                        "default": 0,
                        "help_text": "The most values for a row. 0 gives all.",
                    }
                ],
            },
        }

    def results(self, queries: dict[str, Query]) -> Json:
        if len(queries) > MOST_RECORDS:
            raise HTTPException(
                413, f"A batch has at most {MOST_RECORDS} queries, and this has {len(queries):,}."
            )
        look_up = looking_up.inquiry(self._session, self._graph, None)
        found: Json = {}
        for key, query in queries.items():
            limit = min(math.ceil(query.limit or USUAL_HITS), MOST_HITS)
            try:
                found[key] = {"result": list(map(self._candidate, look_up(self._record(key, query), limit)))}
            except NotFoundError as error:  # One query's unknown type must not fail the others.
                found[key] = {"result": [], "error": str(error)}
        return found

    def extended(self, asked: Extension) -> Json:
        """Give the values of all the members of each entity's cluster, each value once."""
        rows: Json = {}
        for given in asked.ids:
            iri = self._find(given)
            cluster = self._describer.cluster(iri) if iri else None
            facts = list(self._describer.facts(iri, cluster)) if iri else []
            rows[given] = {}
            for wanted in asked.properties:
                cells = [
                    self._cell(graph, target)
                    for graph, _, predicate, target in facts
                    if self._describer.is_meant(graph, predicate, wanted.id)
                ]
                cells += [{"str": cluster.iri}] if cluster and wanted.id == _CLUSTER.value else []
                most = str(wanted.settings.get("limit", ""))
                distinct = list({repr(cell): cell for cell in cells}.values())
                rows[given][wanted.id] = distinct[: (most.isdecimal() and int(most[:9])) or None]
        labels = {each.value: each.label for each in self._properties()}
        meta = [
            {"id": each.id, "name": labels.get(each.id) or local_name(each.id)} for each in asked.properties
        ]
        return {"meta": meta, "rows": rows}

    def proposals(self, asked: Listing) -> Json:
        given = {
            key: value for key, value in (("type", asked.type), ("limit", asked.limit)) if value is not None
        }
        return given | {"properties": _named(self._properties(asked.type)[: asked.limit or None])}

    def suggestions(self, kind: str, asked: Listing) -> Json:
        from flora_store._lookup import suggesting

        registers, page = self._session.registers, slice(asked.cursor, asked.cursor + _SUGGESTIONS)
        if kind == "property":
            return {"result": _named(suggesting.terms_like(self._properties(), asked.prefix)[page])}
        if kind == "type":
            classes = suggesting.classes_like(registers, self._graph, asked.prefix)
            return {"result": _named([*classes, *suggesting.terms_like([_ANYTHING], asked.prefix)][page])}
        if kind != "entity":
            raise NotFoundError("Suggestions are of an entity, a property or a type.")
        found = suggesting.entities_like(registers, self._graph, asked.prefix, _classes(asked.type), page)
        if not asked.cursor and (iri := self._find(asked.prefix)):
            found = list(dict.fromkeys([self._labels.term(stored_node(iri)), *found]))
        return {"result": [self._entity(each.value, each.label, "notable") for each in found]}

    def entity(self, *spellings: str) -> Entity:
        if not (iri := next(filter(None, map(self._find, spellings)), None)):
            raise NotFoundError(f"The graph {short_name(self._graph)} has no entity {spellings[0]!r}.")
        return self._describer.entity(iri)

    def _properties(self, of_class: str | None = None) -> list[Term]:
        return [*self._describer.properties(of_class), _CLUSTER]

    def _record(self, key: str, query: Query) -> Record:
        cells = (
            (each.pid, v)
            for each in query.properties
            for v in (each.v if isinstance(each.v, list) else [each.v])
        )
        values = looking_up.texts_of((pid, self._text_of(cell)) for pid, cell in cells)
        return Record(id=key, text=query.query or "", values=values, classes=_classes(query.type))

    def _text_of(self, cell: Cell) -> object:
        if not isinstance(cell, Reference):
            return cell
        iri = self._find(cell.id)
        return (iri and self._labels.name(stored_node(iri))) or cell.name or cell.id

    def _candidate(self, hit: Hit) -> Json:
        found = self._entity(hit.iri, hit.label, "type")
        return found | {"description": hit.reason, "score": hit.score, "match": hit.match}

    def _entity(self, iri: str, label: str, key_of_types: str) -> Json:
        types = _named(self._labels.classes(stored_node(iri)) or [_ANYTHING])
        return {"id": own_id(iri), "name": label, key_of_types: types}

    def _cell(self, graph: str, target: Object) -> Json:
        if isinstance(target, ox.Literal):
            value = plain(target)
            is_number = type(value) is int or (type(value) is float and math.isfinite(value))
            return {type(value).__name__: value} if is_number else {"str": target.value}
        label = self._describer.labels[graph].term(target).label
        if isinstance(target, ox.BlankNode):
            return {"str": label}
        # Another source's entity stands for its counterpart here, where it has one.
        cluster = self._describer.cluster(target.value) if graph != self._graph else None
        for iri in (target.value, *(each.iri for each in (cluster.members if cluster else ()))):
            if describes(self._db, self._graph, iri):
                return {"id": own_id(iri), "name": self._labels.term(stored_node(iri)).label}
        return {"str": label if describes(self._db, graph, target.value) else target.value}


def _named(terms: list[Term]) -> list[Json]:
    return [{"id": each.value, "name": each.label} for each in terms]


def _classes(types: str | list[str] | None) -> tuple[str, ...]:
    listed = tuple(filter(None, types if isinstance(types, list) else [types]))
    return () if any(each in OF_ANYTHING for each in listed) else listed
