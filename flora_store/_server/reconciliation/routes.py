"""The protocol's routes, under `/reconcile/GRAPH`. None of them writes."""

from collections.abc import Callable
from urllib.parse import quote, unquote

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.routing import Route

from flora_store._api.session import Session
from flora_store._server.configuration import Access
from flora_store._server.json_routes import json_route
from flora_store._server.reconciliation.messages import QUERIES, Extension, Listing
from flora_store._server.reconciliation.preview import preview
from flora_store._server.reconciliation.service import Reconciler
from flora_store._server.requests import parameters_of
from flora_store._store.names import graph_iri

Handler = Callable[[Reconciler, Request, dict[str, str]], object]


def routes(session: Session, access: Access) -> list[Route]:
    def route(path: str, handle: Handler, methods: tuple[str, ...] = ("GET",)) -> Route:
        def answer(request: Request, body: bytes) -> object:
            given, graph = _parameters(request, body), graph_iri(_graph_named_in(request))
            return session.run(lambda _: handle(Reconciler(session, graph), request, given))

        return json_route(f"/reconcile/{{graph:path}}{path}", list(methods), answer)

    def show(reconciler: Reconciler, request: Request, given: dict[str, str]) -> object:
        # OpenRefine leaves `+` and `&` in an id as they are.
        as_sent = unquote(request.url.query.partition("id=")[2])
        return preview(reconciler.entity(given.get("id", ""), as_sent), access.origins)

    return [
        route("/preview", show),
        route("/properties", lambda service, _, given: service.proposals(Listing.model_validate(given))),
        route(
            "/suggest/{kind}",
            lambda service, request, given: service.suggestions(
                request.path_params["kind"], Listing.model_validate(given)
            ),
        ),
        route("", _serve, ("GET", "POST")),
    ]


def _serve(reconciler: Reconciler, request: Request, given: dict[str, str]) -> object:
    if "queries" in given:
        return reconciler.results(QUERIES.validate_json(given["queries"]))
    if "extend" in given:
        return reconciler.extended(Extension.model_validate_json(given["extend"]))
    if request.method == "POST" or "query" in given:
        raise HTTPException(400, "Send a form with the field `queries` or `extend`, which holds JSON.")
    # Only the caller sees these addresses, so its proxy's word on the scheme does no harm.
    scheme = "https" if request.headers.get("x-forwarded-proto") == "https" else "http"
    host = quote(request.headers.get("host", "localhost"), safe=":[]")
    return reconciler.manifest(f"{scheme}://{host}/reconcile/{quote(_graph_named_in(request), safe=':')}")


def _graph_named_in(request: Request) -> str:
    """A slash after a short name is let pass. In an IRI it counts."""
    name: str = request.path_params["graph"]
    return name if ":" in name else name.removesuffix("/")


def _parameters(request: Request, body: bytes) -> dict[str, str]:
    given = parameters_of(request.scope["query_string"]) | parameters_of(body)
    if "callback" in given:
        raise HTTPException(
            400, "There is no JSONP, since any site could read the data by it. --allow-origin admits a site."
        )
    return {name: values[-1] for name, values in given.items()}
