"""Puts the routes behind the guards."""

import logging

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response
from starlette.types import ASGIApp

from flora_store._api.session import Session
from flora_store._server.api_routes import ApiRoutes
from flora_store._server.configuration import Access, Limits
from flora_store._server.graph_routes import GraphRoutes
from flora_store._server.guards import Guards
from flora_store._server.monitoring import Monitor
from flora_store._server.page_files import page_routes
from flora_store._server.reconciliation.routes import routes as reconciliation_routes
from flora_store._server.review_routes import ReviewRoutes
from flora_store._server.sparql_routes import SparqlRoutes
from flora_store._server.statuses import status_of
from flora_store._server.workers import Workers
from flora_store.errors import FloraError

log = logging.getLogger(__name__)


def make_app(session: Session, access: Access, limits: Limits, workers: Workers, monitor: Monitor) -> ASGIApp:
    routes = [
        *SparqlRoutes(session, access, limits, workers).routes(),
        *GraphRoutes(session, access).routes(),
        *ApiRoutes(session, access).routes(),
        *reconciliation_routes(session, access),
        *monitor.routes(),
        *page_routes(),
        *ReviewRoutes(session, read_only=access.read_only).routes(),
    ]
    handlers = dict.fromkeys((FloraError, HTTPException, ClientDisconnect), _refusal)
    return Guards(Starlette(routes=routes, exception_handlers=handlers), access, limits.body_bytes)


async def _refusal(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return PlainTextResponse(f"{error.detail}\n", error.status_code, error.headers)
    status = status_of(error)
    if status == 403 or status >= 500:
        log.warning("refused %s %s: %s", request.method, request.scope["path"][:100], error)
    return PlainTextResponse(f"{error}\n", status)
