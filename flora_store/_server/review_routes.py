"""The review page, and the JSON routes behind it."""

from collections.abc import Callable
from io import BytesIO
from pathlib import Path
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import BaseRoute, Route

from flora_store._api.session import Session
from flora_store._api.store import FloraStore
from flora_store._channel.json_values import encode
from flora_store._results.links import LinkKind
from flora_store._review import exchange, history_views, list_views
from flora_store._review.graphs import AlignedGraphs
from flora_store._review.pair_view import pair_view
from flora_store._server.statuses import status_of
from flora_store.errors import FloraError

_PAGE = Path(__file__).parent / "page"
# Stated here, since some systems map .js to a type that browsers refuse for modules.
_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
)
_PAGE_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


class _Query(BaseModel):
    model_config = ConfigDict(extra="forbid")

    name: str | None = None


class _Paged(_Query):
    offset: int = Field(0, ge=0, le=2**31)


class _Links(_Paged):
    search: str = ""
    kind: Literal["sameAs", "equivalentClass"] | None = None
    low: float = Field(0.0, ge=0, le=1)
    high: float = Field(1.0, ge=0, le=1)


class _Schema(_Paged):
    search: str = ""
    kind: Literal["relation", "class"] | None = None


class _Run(_Paged):
    id: int


class _Pair(_Query):
    a: str
    b: str | None = None
    equivalence: bool = False


class _Undo(_Query):
    a: str
    b: str
    kind: LinkKind | None = None
    inverse: bool = False
    sync: bool = True


class _Verdict(_Undo):
    author: str | None = None
    comment: str | None = None


Query = TypeVar("Query", bound=_Query)


def routes(session: Session, *, read_only: bool) -> list[BaseRoute]:
    """Return the routes. The caller checks the token, for all but `/` and `/page/`."""
    store, aligner = FloraStore(session), session.aligner

    def graphs(query: _Query) -> AlignedGraphs:
        return AlignedGraphs(session.db, session.resolve(query.name).name)

    def queue(query: _Paged) -> object:
        with aligner.reader(graphs(query).record.name) as reader:
            rows = reader.queue(list_views.PAGE_SIZE, query.offset)
        return {"rows": rows, "offset": query.offset, "limit": list_views.PAGE_SIZE}

    def export(query: _Query) -> Response:
        store.export_decisions(output := BytesIO(), name=query.name)
        return Response(output.getvalue(), media_type="text/tab-separated-values")

    def effects(name: str) -> dict[str, object]:
        """The decision stands even where its sync fails, so that is no failure of the request."""
        try:
            return {"report": store.sync(name=name, refresh=False)}
        except FloraError as error:
            return {"sync_error": str(error)}

    def decide(action: str, model: type[_Undo]) -> Route:
        def handle(query: _Query, body: bytes) -> object:
            asked = model.model_validate_json(body)
            name = session.resolve(asked.name or query.name).name
            decision = getattr(store, action)(**asked.model_dump() | {"name": name, "sync": False})
            return {"decision": decision} | (effects(name) if asked.sync else {})

        return _route(action, "POST", _Query, handle, refused=read_only)

    def take_in(query: _Query, body: bytes) -> object:
        name = session.resolve(query.name).name
        return {"imported": exchange.import_sssom(session.db, aligner, name, body)} | effects(name)

    return [
        *_page_routes(),
        _view("session", _Query, lambda _: {"alignments": store.alignments(), "read_only": read_only}),
        _view("overview", _Query, lambda q: history_views.overview(graphs(q), aligner)),
        _view("sizes", _Query, lambda q: history_views.count_triples(graphs(q))),
        _view("run", _Run, lambda q: history_views.run_view(graphs(q), q.id, q.offset)),
        _view("links", _Links, lambda q: list_views.links_page(graphs(q), aligner, **_filters(q))),
        _view("schema", _Schema, lambda q: list_views.schema_page(graphs(q), aligner, **_filters(q))),
        _view("link", _Pair, lambda q: pair_view(graphs(q), aligner, q.a, q.b, equivalence=q.equivalence)),
        _view("weights", _Query, lambda q: {"weights": store.weights(q.name)}),
        _view("queue", _Paged, queue),
        _view("decisions", _Paged, lambda q: list_views.decisions_page(graphs(q), q.offset)),
        _view("queries", _Query, lambda q: {"queries": store.ready_queries(q.name)}),
        _view("sssom", _Query, export),
        _route("sssom", "POST", _Query, take_in, refused=read_only),
        decide("accept", _Verdict),
        decide("reject", _Verdict),
        decide("undo", _Undo),
    ]


def _filters(query: _Query) -> dict[str, Any]:
    return query.model_dump(exclude={"name"})


def _view(path: str, model: type[Query], handle: Callable[[Query], object]) -> Route:
    return _route(path, "GET", model, lambda query, _: handle(query))


def _route(
    path: str,
    method: str,
    model: type[Query],
    handle: Callable[[Query, bytes], object],
    *,
    refused: bool = False,
) -> Route:
    def answer(parameters: dict[str, str], body: bytes) -> Response:
        if refused:
            return _failure(403, "This service is read-only (--read-only), so it takes no decisions.")
        try:
            result = handle(model.model_validate(parameters), body)
        except ValidationError as error:
            problems = (
                f"{'.'.join(map(str, each['loc'])) or 'The body'}: {each['msg']}." for each in error.errors()
            )
            return _failure(400, " ".join(problems))
        except FloraError as error:
            return _failure(status_of(error), str(error))
        return result if isinstance(result, Response) else JSONResponse(encode(result))

    async def endpoint(request: Request) -> Response:
        response = await run_in_threadpool(answer, dict(request.query_params), await request.body())
        response.headers["Cache-Control"] = "no-store"
        return response

    return Route(f"/review/{path}", endpoint, methods=[method])


def _failure(status: int, message: str) -> Response:
    return JSONResponse({"error": message}, status)


def _page_routes() -> list[Route]:
    """A route for each file, so that no request names a path."""

    def route(path: str, file: Path) -> Route:
        async def endpoint(_: Request) -> Response:
            return FileResponse(file, media_type=_MEDIA_TYPES[file.suffix], headers=_PAGE_HEADERS)

        return Route(path, endpoint)

    files = (file for file in _PAGE.rglob("*") if file.suffix in _MEDIA_TYPES)
    return [
        route("/" if each.suffix == ".html" else f"/page/{each.relative_to(_PAGE).as_posix()}", each)
        for each in files
    ]
