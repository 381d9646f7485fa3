"""The SPARQL 1.1 Graph Store Protocol at `/store`."""

import io
import uuid
from collections.abc import Iterator
from contextlib import suppress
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
from flora_store._formats.containers import members_of
from flora_store._formats.document import Document
from flora_store._formats.rdf_input import RdfInput
from flora_store._formats.read_options import ReadOptions
from flora_store._formats.rejects import Rejects
from flora_store._formats.syntax import NoTriplesError
from flora_store._server.configuration import Access
from flora_store._server.negotiation import DATASET_TYPES, GRAPH_TYPES, negotiate
from flora_store._server.relay import in_thread
from flora_store._server.replies import StreamedReply
from flora_store._server.requests import base_iri, body_of, checked_iri, parameters_of
from flora_store._store import graphs, writes
from flora_store._store.names import check_writable, graph_node
from flora_store._vocabulary import DEFAULT_GRAPH, SYSTEM_GRAPH
from flora_store.errors import NotFoundError

_BODY = "The request"
_METHODS = ["GET", "PUT", "POST", "DELETE"]
_ARCHIVES = (b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"PK")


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
        syntax = _syntax(request)
        return await run_in_threadpool(self._write, graph, request, syntax, await body_of(request))

    def _read(self, graph: str | None, accept: str) -> Response:
        if graph is not None and not graphs.exists(self._db, graph):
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

    def _write(self, graph: str | None, request: Request, syntax: ox.RdfFormat, body: bytes) -> Response:
        if body.startswith(_ARCHIVES):
            raise HTTPException(415, "Send the RDF as it is, or as gzip with `Content-Encoding: gzip`.")
        base = base_iri(request) if graph in (None, DEFAULT_GRAPH) else graph
        options = ReadOptions(base=base, format=syntax.file_extension)
        rdf = RdfInput(body, options, name=_BODY) if body.strip() else None
        if graph is None and syntax.supports_datasets:
            writes.change(self._db, added=_quads(body, options, syntax) if rdf else ())
            return Response(status_code=204)
        location = {} if graph else {"Location": f"{base_iri(request).rstrip('/')}/{uuid.uuid4()}"}
        graph = graph or location["Location"]
        existed = graphs.exists(self._db, graph)
        self._load(graph, rdf, replace=request.method == "PUT")
        return Response(status_code=204 if existed else 201, headers=location)

    def _load(self, graph: str, rdf: RdfInput | None, replace: bool) -> None:
        """Unlike an empty file, an empty body is no mistake: it stands for an empty graph."""
        with suppress(NoTriplesError):
            if rdf:
                writes.load(self._db, graph, [rdf], "replace" if replace else "add")
                return
        with self._db.writing():
            writes.create(self._db, graph)
            if replace:
                writes.clear(self._db, graph)


def _target(request: Request) -> str | None:
    parameters = parameters_of(request.scope["query_string"])
    named = [checked_iri(iri, "graph") for iri in parameters.get("graph", ())]
    named += [DEFAULT_GRAPH] * ("default" in parameters)
    if request.path_params.get("name"):
        named.append(checked_iri(base_iri(request), "graph"))
    if len(named) > 1:
        raise HTTPException(400, "Name one graph: with ?graph=IRI, with ?default, or by its own address.")
    return named[0] if named else None


def _quads(body: bytes, options: ReadOptions, syntax: ox.RdfFormat) -> Iterator[ox.Quad]:
    for member in members_of(io.BytesIO(body), _BODY, None):
        yield from Document(member, options, Rejects(None), syntax).quads()


def _syntax(request: Request) -> ox.RdfFormat:
    syntax = ox.RdfFormat.from_media_type(request.headers.get("content-type", "").partition(";")[0].strip())
    if syntax is None:
        raise HTTPException(415, f"The Content-Type must be one of: {', '.join(GRAPH_TYPES[:7])}.")
    return syntax
