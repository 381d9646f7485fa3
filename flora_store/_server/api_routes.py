"""The JSON API for applications, at `/api/`, and its description at `/openapi.json`."""

from dataclasses import replace
from functools import cache, partial

from starlette.requests import Request
from starlette.routing import Route

from flora_store._api import entities, looking_up
from flora_store._api.feed import feed
from flora_store._api.session import Session
from flora_store._api.store import FloraStore
from flora_store._lookup.describing import Entity
from flora_store._results.decisions import Decision
from flora_store._results.explanations import Explanation
from flora_store._results.feeds import Feed
from flora_store._results.links import SyncReport
from flora_store._results.lookups import Record
from flora_store._results.writes import Written
from flora_store._server import api_messages as messages
from flora_store._server.api_messages import Decided, Decisions, Hits
from flora_store._server.configuration import Access
from flora_store._server.follow_up import follow_up
from flora_store._server.json_routes import json_route
from flora_store._server.openapi import Endpoint, document
from flora_store._server.table_uploads import TABLE_TYPES, as_tables, load_tables
from flora_store._server.uploads import parts_in
from flora_store._store.names import graph_iri
from flora_store.errors import SettingsError


class ApiRoutes:
    def __init__(self, session: Session, access: Access) -> None:
        self._session, self._store, self._access = session, FloraStore(session), access

    def routes(self) -> list[Route]:
        endpoints = self._endpoints()
        described = cache(partial(document, endpoints))
        return [
            json_route("/openapi.json", ["GET"], lambda *_: described()),
            *(json_route(each.path, [each.method], partial(self._answer, each)) for each in endpoints),
        ]

    def _endpoints(self) -> list[Endpoint]:
        session, store = self._session, self._store
        table = Endpoint(
            "POST", "/api/tables", "addRows", "Add a table's rows to a graph",
            messages.TableTarget, Written, self._load, (415,), writes=True,
            uploads=(*TABLE_TYPES, "multipart/form-data"),
        )  # fmt: skip
        return [
            Endpoint(
                "GET", "/api/lookup", "lookUpName", "Find the candidates for a name",
                messages.NameLookup, Hits, lambda asked: self._hits(asked, [Record(text=asked.text)]),
            ),
            Endpoint(
                "POST", "/api/lookup", "lookUp", "Find the candidates for one record, or for each of several",
                messages.RecordLookup, Hits, self._look_up,
            ),
            Endpoint(
                "GET", "/api/entity", "getEntity", "Describe an entity, with its cluster",
                messages.EntityQuery, Entity,
                lambda asked: entities.entity(session, asked.id, asked.graph, asked.name),
            ),
            Endpoint(
                "GET", "/api/explain", "explain", "Say why there is a link, or is none",
                messages.Pair, Explanation, lambda asked: store.explain(asked.a, asked.b, name=asked.name),
            ),
            Endpoint(
                "GET", "/api/decisions", "listDecisions", "List the decisions, oldest first",
                messages.OfAlignment, Decisions, lambda asked: Decisions(store.decisions(asked.name)),
            ),
            Endpoint(
                "POST", "/api/decisions", "decide", "Accept or reject a link",
                messages.Verdict, Decided, self._decide, (409,), writes=True,
            ),
            Endpoint(
                "DELETE", "/api/decisions", "undo", "Take a decision back",
                messages.LinkChoice, Decided, self._undo, (409,), writes=True,
            ),
            Endpoint(
                "POST", "/api/sync", "sync", "Bring the links up to date, and answer when that is done",
                messages.SyncRequest, SyncReport, lambda asked: store.sync(**asked.model_dump()),
                (502,), writes=True,
            ),
            Endpoint(
                "GET", "/api/changes", "getChanges", "List the changes to links and clusters since a run",
                messages.Since, Feed, lambda asked: feed(session, asked.name, asked.since), (410,),
            ),
            table,
            table._replace(
                method="PUT", name="replaceRows", summary="Make a table a graph's whole content",
                handle=partial(self._load, replace=True),
            ),
        ]  # fmt: skip

    def _answer(self, endpoint: Endpoint, request: Request, body: bytes) -> object:
        if endpoint.writes:
            self._access.require_writable()
        if endpoint.takes_json:
            if request.query_params:
                raise SettingsError(
                    "This route takes its arguments as JSON in the body, and none in the address."
                )
            return endpoint.handle(endpoint.asked.model_validate_json(body or b"{}"))
        upload = (body, request.headers.get("content-type", "")) if endpoint.uploads else ()
        return endpoint.handle(endpoint.asked.model_validate(dict(request.query_params)), *upload)

    def _look_up(self, asked: messages.RecordLookup) -> Hits:
        if (asked.records is None) != bool(asked.text or asked.values):
            raise SettingsError("Give either `text` and `values`, or `records`.")
        sought = (
            [messages.SoughtRecord(text=asked.text, values=asked.values)]
            if asked.records is None
            else asked.records
        )
        records = [
            Record(
                id=str(number if each.id is None else each.id),
                text=each.text,
                values=looking_up.texts_of(each.values.items()),
            )
            for number, each in enumerate(sought, 1)
        ]
        return self._hits(asked, records)

    def _hits(self, asked: messages.NameLookup | messages.RecordLookup, records: list[Record]) -> Hits:
        records = [replace(each, classes=(asked.of_class,) if asked.of_class else ()) for each in records]
        return Hits(self._session.run(looking_up.lookup, asked.graph, asked.name, records, asked.limit))

    def _decide(self, asked: messages.Verdict) -> Decided:
        decide = self._store.accept if asked.verdict == "accept" else self._store.reject
        return self._synced(asked, decide(**asked.model_dump(exclude={"verdict", "sync"}), sync=False))

    def _undo(self, asked: messages.LinkChoice) -> Decided:
        return self._synced(asked, self._store.undo(**asked.model_dump(exclude={"sync"}), sync=False))

    def _synced(self, asked: messages.LinkChoice, decision: Decision) -> Decided:
        name = self._session.resolve_whole(asked.name).name
        return Decided(decision, **follow_up(self._store, name) if asked.sync else {})

    def _load(
        self, asked: messages.TableTarget, body: bytes, content_type: str, replace: bool = False
    ) -> Written:
        tables = as_tables(parts_in(body, content_type))
        return load_tables(self._session.db, graph_iri(asked.graph), tables, vars(asked), replace=replace)
