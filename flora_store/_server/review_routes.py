"""The review page, and the JSON routes behind it."""

from collections.abc import Callable
from io import BytesIO
from pathlib import Path
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import BaseRoute, Route

from flora_store._api.session import Session
from flora_store._api.store import FloraStore
from flora_store._channel.json_values import encode
from flora_store._channel.refusals import NotAllowedError
from flora_store._results.links import LinkKind
from flora_store._review import cluster_views, exchange, history_views, list_views
from flora_store._review.claims import Claim
from flora_store._review.graphs import AlignedGraphs
from flora_store._review.pair_view import pair_view
from flora_store._review.queue_view import queue_page
from flora_store._server.json_routes import json_route
from flora_store._store import catalog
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
    part: str | None = None
    """Of three sources or more, the two that a list is about."""


class _Paged(_Query):
    offset: int = Field(0, ge=0, le=2**31)


class _Searched(_Paged):
    search: str = ""


class _Links(_Searched):
    of_class: str = ""
    kind: Literal["sameAs", "equivalentClass"] | None = None
    low: float = Field(0.0, ge=0, le=1)
    high: float = Field(1.0, ge=0, le=1)


class _Schema(_Searched):
    kind: Literal["relation", "class"] | None = None


class _Run(_Paged):
    id: int


class _Pair(_Query):
    a: str
    b: str | None = None
    equivalence: bool = False
    kind: LinkKind | None = None
    inverse: bool = False
    """With a kind, the link in question runs from `a` to `b`."""


class _Cluster(_Query):
    of: str


class _TakeOut(_Query):
    member: str
    author: str | None = None
    comment: str | None = None
    sync: bool = True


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

    def part(query: _Query) -> AlignedGraphs:
        return graphs(query).part(query.part)

    def about(_: _Query) -> object:
        found = {
            record.name: history_views.features(session.db, record) for record in catalog.list(session.db)
        }
        return {"alignments": list(found), "about": found, "read_only": read_only}

    def cluster_of(query: _Query, *iris: str) -> cluster_views.ShownCluster | None:
        found = store.clusters(query.name, of=iris[0]) if iris else []
        return cluster_views.shown_cluster(graphs(query), found[0], around=iris) if found else None

    def link(query: _Pair) -> object:
        explanation = store.explain(query.a, query.b, name=query.name)
        asked = Claim(query.a, query.kind, query.b, query.inverse) if query.kind and query.b else None
        view = encode(pair_view(graphs(query), explanation, equivalence=query.equivalence, asked=asked))
        members = {each.value for each in explanation.cluster}
        ends = (end.value for end in (explanation.left, explanation.right) if end and end.value in members)
        return view | {"cluster": cluster_of(query, *ends)}

    def export(query: _Query) -> Response:
        store.export_decisions(output := BytesIO(), name=query.name)
        return Response(output.getvalue(), media_type="text/tab-separated-values")

    def effects(name: str) -> dict[str, object]:
        """The decision stands even where its sync fails, so that is no failure of the request."""
        try:
            return {"report": store.sync(name=name, refresh=False)}
        except FloraError as error:
            return {"sync_error": str(error)}

    def decide(action: str, model: type[_Undo | _TakeOut], answer: str = "decision") -> Route:
        def handle(query: _Query, body: bytes) -> object:
            asked = model.model_validate_json(body)
            name = session.resolve(asked.name or query.name).name
            decision = getattr(store, action)(
                **asked.model_dump(exclude={"part"}) | {"name": name, "sync": False}
            )
            return {answer: decision} | (effects(name) if asked.sync else {})

        return _route(action.replace("_", "-"), "POST", _Query, handle, refused=read_only)

    def take_in(query: _Query, body: bytes) -> object:
        name = session.resolve(query.name).name
        return {"imported": exchange.import_sssom(session.db, aligner, name, body)} | effects(name)

    return [
        *_page_routes(),
        _view("session", _Query, about),
        _view("overview", _Query, lambda q: history_views.overview(graphs(q), part(q), aligner)),
        _view("sizes", _Query, lambda q: history_views.count_triples(graphs(q))),
        _view("run", _Run, lambda q: history_views.run_view(graphs(q), q.id, q.offset)),
        _view("links", _Links, lambda q: list_views.links_page(part(q), aligner, **_filters(q))),
        _view("schema", _Schema, lambda q: list_views.schema_page(part(q), aligner, **_filters(q))),
        _view("link", _Pair, link),
        _view("weights", _Query, lambda q: {"weights": store.weights(part(q).record.name)}),
        _view(
            "queue",
            _Paged,
            lambda q: {
                "rows": queue_page(graphs(q), aligner, q.offset),
                "offset": q.offset,
                "limit": list_views.PAGE_SIZE,
            },
        ),
        _view("clusters", _Paged, lambda q: cluster_views.clusters_page(graphs(q), q.offset)),
        _view("cluster", _Cluster, lambda q: {"found": cluster_of(q, q.of)}),
        _view(
            "disagreements",
            _Searched,
            lambda q: cluster_views.disagreements_page(store.disagreements(q.name), q.search, q.offset),
        ),
        _view("decisions", _Paged, lambda q: list_views.decisions_page(graphs(q), q.offset)),
        _view("queries", _Query, lambda q: {"queries": store.ready_queries(q.name)}),
        _view("sssom", _Query, export),
        _route("sssom", "POST", _Query, take_in, refused=read_only),
        decide("accept", _Verdict),
        decide("reject", _Verdict),
        decide("undo", _Undo),
        decide("take_out", _TakeOut, "decisions"),
    ]


def _filters(query: _Query) -> dict[str, Any]:
    return query.model_dump(exclude={"name", "part"})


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
    def answer(request: Request, body: bytes) -> object:
        if refused:
            raise NotAllowedError("This service is read-only (--read-only), so it takes no decisions.")
        return handle(model.model_validate(dict(request.query_params)), body)

    return json_route(f"/review/{path}", [method], answer)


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
