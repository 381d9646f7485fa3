"""A served store of the example graphs, and a server of our own for SERVICE and LOAD to aim at."""

import shutil
import threading
from collections.abc import Iterator
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

import flora_store
from tests.conftest import EXAMPLES
from tests.server.running import Service, running


@pytest.fixture(scope="session")
def aligned_once(tmp_path_factory: pytest.TempPathFactory) -> Path:
    path = tmp_path_factory.mktemp("aligned") / "store"
    with flora_store.open(path) as store:
        store.sync(EXAMPLES / "library.ttl", EXAMPLES / "encyclopedia.ttl")
    return path


@pytest.fixture
def folder(aligned_once: Path, tmp_path: Path) -> Path:
    """An aligned store that is not open, where the `cli` fixture looks for one."""
    return shutil.copytree(aligned_once, tmp_path / "store")


@pytest.fixture(scope="session")
def service(aligned_once: Path, tmp_path_factory: pytest.TempPathFactory) -> Iterator[Service]:
    """One service for the tests that need no options. Each writes to graphs or entities of its own."""
    with running(shutil.copytree(aligned_once, tmp_path_factory.mktemp("served") / "store")) as shared:
        yield shared


class Elsewhere(ThreadingHTTPServer):
    """Counts the requests that reach it."""

    requests = 0

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.server_port}/"


class _Answer(BaseHTTPRequestHandler):
    server: Elsewhere

    def do_GET(self) -> None:
        self._reply("application/n-triples", b'<urn:x:s> <urn:x:p> "loaded" .\n')

    def do_POST(self) -> None:
        self.rfile.read(int(self.headers["Content-Length"]))
        self._reply("text/tab-separated-values", b'?o\n"federated"\n')

    def _reply(self, media_type: str, body: bytes) -> None:
        self.server.requests += 1
        self.send_response(200)
        self.send_header("Content-Type", media_type)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)


@pytest.fixture
def elsewhere() -> Iterator[Elsewhere]:
    with Elsewhere(("127.0.0.1", 0), _Answer) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()
