"""Servers on loopback: Oxigraph, Virtuoso, rdflib-endpoint, and a mock that misbehaves to order."""

import os
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from benchmarks import servers
from flora_store._remote import client


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """The pauses between attempts, which are recorded and not slept."""
    recorded = []
    monkeypatch.setattr(client, "time", SimpleNamespace(sleep=recorded.append, monotonic=time.monotonic))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    return recorded


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.requests.append(self)
        status, headers, body = self.server.answer(self)
        with suppress(ConnectionError):
            self.send_response_only(status)
            for header, value in ({"Content-Length": len(body)} | headers).items():
                if value is not None:
                    self.send_header(header, value)
            self.end_headers()
            self.wfile.write(body)

    do_POST = do_GET


@pytest.fixture
def mock():
    """Start a server whose `answer(request)` gives status, headers and body. It has `url` and `requests`."""
    started = []

    def start(answer):
        started.append(server := ThreadingHTTPServer(("127.0.0.1", 0), Handler))
        server.answer, server.requests, server.url = answer, [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        return server

    yield start
    for server in started:
        server.shutdown()
        server.server_close()


@pytest.fixture(scope="module", params=[[], ["--union-default-graph"]], ids=["plain", "union"])
def _oxigraph(request):
    with servers.oxigraph(*request.param) as server:
        server.is_union = bool(request.param)
        yield server


@pytest.fixture
def oxigraph(_oxigraph):
    """An empty `oxigraph serve`."""
    _oxigraph.update("DROP ALL")
    return _oxigraph


@pytest.fixture(scope="module")
def _virtuoso(tmp_path_factory):
    if not (servers.has_virtuoso() or os.environ.get("FLORA_REQUIRE_VIRTUOSO")):
        pytest.skip("needs Debian's package virtuoso-opensource-7-bin")
    with servers.virtuoso(tmp_path_factory.mktemp("virtuoso")) as server:
        yield server, server.graphs()


@pytest.fixture
def virtuoso(_virtuoso, monkeypatch):
    """A Virtuoso with only its own graphs. The environment has its writer's credentials."""
    server, own_graphs = _virtuoso
    for graph in server.graphs() - own_graphs:
        server.update(f"CLEAR GRAPH <{graph}>")
    monkeypatch.setenv("FLORA_AUTH_127_0_0_1", f"{server.USER}:{server.PASSWORD}")
    return server


@pytest.fixture(scope="module")
def _rdflib_endpoint():
    with servers.rdflib_endpoint() as server:
        yield server


@pytest.fixture
def rdflib_endpoint(_rdflib_endpoint):
    """An empty rdflib-endpoint."""
    _rdflib_endpoint.update("DROP ALL")
    return _rdflib_endpoint
