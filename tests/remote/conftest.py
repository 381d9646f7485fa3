"""Servers on loopback: the real Oxigraph, and a mock that misbehaves to order."""

import os
import shutil
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace

import httpx
import pytest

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
    servers = []

    def start(answer):
        servers.append(server := ThreadingHTTPServer(("127.0.0.1", 0), Handler))
        server.answer, server.requests, server.url = answer, [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        return server

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture(scope="module", params=[[], ["--union-default-graph"]], ids=["plain", "union"])
def _oxigraph_server(request):
    program = shutil.which("oxigraph", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    assert program, "The oxigraph command is one of the development dependencies."
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with subprocess.Popen([program, "serve", "--bind", f"127.0.0.1:{port}", *request.param]) as process:
        try:
            while process.poll() is None:
                with socket.socket() as probe:
                    if not probe.connect_ex(("127.0.0.1", port)):
                        break
                time.sleep(0.02)
            with httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False) as http:
                yield SimpleNamespace(url=f"http://127.0.0.1:{port}", http=http, is_union=bool(request.param))
        finally:
            process.terminate()


@pytest.fixture
def oxigraph(_oxigraph_server):
    """An empty `oxigraph serve`, with `url` and `update(text)`."""
    server = _oxigraph_server
    server.update = lambda text: server.http.post("/update", data={"update": text}).raise_for_status()
    server.update("DROP ALL")
    return server
