"""The SPARQL 1.1 Protocol: `/sparql`, `/query`, `/update`, and `/merged` for a merged graph."""

from contextlib import aclosing
from dataclasses import replace
from typing import Literal

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from flora_store._api.merging import merged_with_prefixes
from flora_store._api.session import Session
from flora_store._merged.querying import check_default_graphs
from flora_store._server import screening, shapes
from flora_store._server.answers import Operation, answer_if_short
from flora_store._server.configuration import Access, Limits
from flora_store._server.relay import while_caller_waits
from flora_store._server.replies import StreamedReply, disconnection, time_limit, whole_reply
from flora_store._server.requests import Parameters, base_iri, body_of, checked_iri, decoded, parameters_of
from flora_store._server.workers import Workers
from flora_store._sparql.queries import has_many_graphs

Verb = Literal["query", "update"]

_FORM = "application/x-www-form-urlencoded"
_DIRECT: dict[str, Verb] = {"application/sparql-query": "query", "application/sparql-update": "update"}
_DATASET = {
    "query": ("default-graph-uri", "named-graph-uri"),
    "update": ("using-graph-uri", "using-named-graph-uri"),
}


class SparqlRoutes:
    def __init__(self, session: Session, access: Access, limits: Limits, workers: Workers) -> None:
        self._session = session
        self._access = access
        self._limits = limits
        self._workers = workers
        self._allowed = ["SERVICE"] * access.allow_service + ["LOAD"] * access.allow_load

    def routes(self) -> list[Route]:
        return [
            Route("/sparql", self._serve, methods=["GET", "POST"]),
            Route("/query", self._serve, methods=["GET", "POST"]),
            Route("/merged", self._serve_merged, methods=["GET", "POST"]),
            Route("/merged/{name}", self._serve_merged, methods=["GET", "POST"]),
            Route("/update", self._serve, methods=["POST"]),
        ]

    async def _serve(self, request: Request) -> Response:
        verb, operation = await _read(request)
        if request.scope["path"] not in ("/sparql", f"/{verb}"):
            raise HTTPException(400, f"Send a SPARQL {verb} to /{verb} or /sparql.")
        return self._query(operation) if verb == "query" else await self._update(operation, request)

    async def _serve_merged(self, request: Request) -> Response:
        verb, query = await _read(request)
        if verb != "query":
            raise HTTPException(400, "The merged graph takes queries only. Send updates to /update.")
        name = request.path_params.get("name")
        name, prefixes = await run_in_threadpool(merged_with_prefixes, self._session, name)
        check_default_graphs(name, query.default_graphs, "default-graph-uri")
        return self._query(replace(query, merged=name, prefixes=prefixes))

    def _query(self, query: Operation) -> Response:
        store = self._session.db.oxigraph
        is_quick = shapes.is_lookup(query.text) and not has_many_graphs(store)
        if is_quick and (short := answer_if_short(store, query)):
            return whole_reply(*short)
        messages = self._workers.run("query", operation=vars(query), allowed=self._allowed)
        return StreamedReply(messages, self._limits.query_seconds)

    async def _update(self, update: Operation, request: Request) -> Response:
        self._access.require_writable()
        if request.method != "POST":
            raise HTTPException(400, "An update must be sent with POST.")
        if not await run_in_threadpool(self._apply_if_plain, update):
            if not await while_caller_waits(self._rehearse(update), gone=disconnection(request.receive)):
                raise HTTPException(400, "The caller left before the update was applied.")
            await run_in_threadpool(update.apply, self._session.db)
        return Response(status_code=204)

    async def _rehearse(self, update: Operation) -> None:
        """A write cannot be stopped, so it is first tried on a copy of the store, under the limits."""
        rehearsal = self._workers.run("rehearse", operation=vars(update), allowed=self._allowed)
        async with time_limit(self._limits.query_seconds), aclosing(rehearsal):
            async for _ in rehearsal:
                pass

    def _apply_if_plain(self, update: Operation) -> bool:
        plain = screening.is_plain_update(update.text)
        if plain:
            screening.screen(update, self._allowed, update=True)
            update.apply(self._session.db)
        return plain


async def _read(request: Request) -> tuple[Verb, Operation]:
    parameters = parameters_of(request.scope["query_string"])
    if request.method == "POST":
        media_type, _, options = request.headers.get("content-type", "").lower().partition(";")
        media_type = media_type.strip()
        if media_type not in (_FORM, *_DIRECT):
            raise HTTPException(415, f"The Content-Type must be one of: {', '.join((*_DIRECT, _FORM))}.")
        if media_type != _FORM and "charset" in options and "utf-8" not in options and "utf8" not in options:
            raise HTTPException(415, "SPARQL must be sent in UTF-8.")
        body = await body_of(request)
        if media_type != _FORM:
            sent = {str(_DIRECT[media_type]): [decoded(body)]}
        else:
            sent = parameters_of(body) if len(body) < 2**16 else await run_in_threadpool(parameters_of, body)
        for name, values in sent.items():
            parameters.setdefault(name, []).extend(values)

    texts = [(verb, text) for verb in _DIRECT.values() for text in parameters.get(verb, ())]
    if len(texts) != 1:
        raise HTTPException(
            400, f"Send one `query` or one `update` parameter; this request has {len(texts)}."
        )
    verb, text = texts[0]
    default, named = (_graphs(parameters, name) for name in _DATASET[verb])
    accept = request.headers.get("accept", "")
    return verb, Operation(text, default, named, base_iri(request), accept)


def _graphs(parameters: Parameters, name: str) -> list[str]:
    return [checked_iri(value, name) for value in parameters.get(name, ()) if value]
