"""The SPARQL 1.1 Graph Store Protocol at `/store`."""

import uuid
from functools import partial

import pyoxigraph as ox
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from flora_store._api.session import Session
from flora_store._channel.frames import Emit, Kind, output_stream
from flora_store._channel.refusals import NotAcceptableError, NotAllowedError
from flora_store._formats.rdf_input import RdfInput
from flora_store._formats.syntax import NoTriplesError
from flora_store._server.configuration import Access
from flora_store._server.negotiation import DATASET_TYPES, GRAPH_TYPES, negotiate
from flora_store._server.relay import in_thread
from flora_store._server.replies import StreamedReply
from flora_store._server.requests import base_iri, body_of, checked_iri, parameters_of
from flora_store._server.table_uploads import TableUpload, as_tables, load_tables, table_kind
from flora_store._server.uploads import as_rdf, parts_in
from flora_store._store import graphs, writes
from flora_store._store.names import check_readable, check_writable, graph_node
from flora_store._vocabulary import DEFAULT_GRAPH, SYSTEM_GRAPH
from flora_store.errors import NotFoundError, ProtectedGraphError

_METHODS = ["GET", "PUT", "POST", "DELETE"]


class GraphRoutes:
    """A graph is `?graph=IRI`, `?default`, or an address under `/store/`. None means the whole store."""

    def __init__(self, session: Session, access: Access) -> None:
        self._db = session.db
        self._access = access

    def routes(self) -> list[Route]:
        return [Route(path, self._serve, methods=_METHODS) for path in ("/store", "/store/{name:path}")]

    async def _serve(self, request: Request) -> Response:
        graph = _target(request)
        if request.method in ("GET", "HEAD"):
            return self._read(graph, request.headers.get("accept", ""))
        self._access.require_writable()
        if graph is not None:
            check_writable(graph)
        elif request.method != "POST":
            raise NotAllowedError(
                "That would remove the graphs that flora-store maintains. Name one: ?graph=IRI or ?default."
            )
        if graph is not None and request.method == "DELETE":
            await run_in_threadpool(writes.clear, self._db, graph, drop=graph != DEFAULT_GRAPH)
            return Response(status_code=204)
        return await run_in_threadpool(self._write, graph, request, await body_of(request))

    def _read(self, graph: str | None, accept: str) -> Response:
        if graph is not None:
            check_readable(graph)
            if not graphs.exists(self._db, graph):
                raise NotFoundError(f"The store has no graph <{graph}>.")
        offered = DATASET_TYPES if graph is None else GRAPH_TYPES
        media_type = negotiate(accept, offered)
        if media_type is None:
            raise NotAcceptableError.among(offered)
        # No time limit: the work is as long as the reply, and stops when the caller leaves.
        return StreamedReply(in_thread(partial(self._dump, graph, media_type)))

    def _dump(self, graph: str | None, media_type: str, emit: Emit) -> None:
        emit(Kind.PROGRESS, media_type)
        syntax, records = ox.RdfFormat.from_media_type(media_type), ox.NamedNode(SYSTEM_GRAPH)
        with output_stream(emit) as output:
            if graph is None:
                ox.serialize(
                    (quad for quad in self._db.oxigraph if quad.graph_name != records), output, syntax
                )
            else:
                self._db.oxigraph.dump(output, syntax, from_graph=graph_node(graph))

    def _write(self, graph: str | None, request: Request, body: bytes) -> Response:
        parts = parts_in(body, request.headers.get("content-type", ""))
        if any(map(table_kind, parts)):
            return self._write_tables(graph, request, as_tables(parts))
        uploads = list(map(as_rdf, parts))
        base = graph if graph and graph != DEFAULT_GRAPH else base_iri(request)
        if graph is None and any(upload.syntax.supports_datasets for upload in uploads):
            writes.change(self._db, added=(quad for upload in uploads for quad in upload.quads(base)))
            return Response(status_code=204)
        location = {} if graph else {"Location": f"{base_iri(request).rstrip('/')}/{uuid.uuid4()}"}
        graph = graph or location["Location"]
        existed = graphs.exists(self._db, graph)
        # Unlike an empty file, an empty body is no mistake: it stands for an empty graph.
        inputs = [upload.triples(base) for upload in uploads if next(upload.quads(base), None) is not None]
        self._load(graph, inputs, replace=request.method == "PUT")
        return Response(status_code=204 if existed else 201, headers=location)

    def _write_tables(self, graph: str | None, request: Request, tables: list[TableUpload]) -> Response:
        if graph is None:
            raise HTTPException(400, "A table needs its graph: ?graph=urn:flora:graph:NAME.")
        existed = graphs.exists(self._db, graph)
        load_tables(self._db, graph, tables, request.query_params, replace=request.method == "PUT")
        return Response(status_code=204 if existed else 201)

    def _load(self, graph: str, inputs: list[RdfInput], replace: bool) -> None:
        if not inputs:
            with self._db.writing():
                writes.create(self._db, graph)
                if replace:
                    writes.clear(self._db, graph)
            return
        try:
            writes.load(self._db, graph, inputs, "replace" if replace else "add")
        except NoTriplesError:
            raise ProtectedGraphError(
                "The quads name only graphs that flora-store maintains, so nothing was changed. "
                "To copy such a graph, send its triples."
            ) from None


def _target(request: Request) -> str | None:
    parameters = parameters_of(request.scope["query_string"])
    named = [checked_iri(iri, "graph") for iri in parameters.get("graph", ())]
    named += [DEFAULT_GRAPH] * ("default" in parameters)
    if request.path_params.get("name"):
        named.append(checked_iri(base_iri(request), "graph"))
    if len(named) > 1:
        raise HTTPException(400, "Name one graph: with ?graph=IRI, with ?default, or by its own address.")
    return named[0] if named else None
