"""Real SPARQL servers on free loopback ports, for the benchmarks and the tests."""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import httpx

_PATIENCE_SECONDS = 300

# The limits are those of the configuration that Debian ships.
_VIRTUOSO_INI = """\
[Database]
DatabaseFile = virtuoso.db
ErrorLogFile = virtuoso.log
TransactionFile = virtuoso.trx
xa_persistent_file = virtuoso.pxa
[Parameters]
ServerPort = 127.0.0.1:{sql_port}
DisableUnixSocket = 1
CaseMode = 2
DirsAllowed = .
MaxQueryMem = 2G
NumberOfBuffers = 10000
MaxDirtyBuffers = 6000
[HTTPServer]
ServerPort = 127.0.0.1:{http_port}
ServerThreads = 10
HTTPThreadSize = 280000
Charset = UTF-8
EnabledGzipContent = 1
[SPARQL]
ResultSetMaxRows = 10000
MaxQueryCostEstimationTime = 400
MaxQueryExecutionTime = 60
"""

_RDFLIB_ENDPOINT = """\
import sys, rdflib, rdflib_endpoint, uvicorn
app = rdflib_endpoint.SparqlEndpoint(graph=rdflib.Dataset(default_union=True), enable_update=True)
uvicorn.run(app, host="127.0.0.1", port=int(sys.argv[1]), log_level="error")
"""


@dataclass
class Server:
    url: str
    """Without a path."""
    http: httpx.Client
    query_path: str
    update_path: str

    def update(self, text: str) -> None:
        headers = {"Content-Type": "application/sparql-update"}
        self.http.post(self.update_path, content=text, headers=headers).raise_for_status()

    def select(self, text: str) -> list[tuple[str, ...]]:
        """Return the values of each row."""
        headers = {"Accept": "application/sparql-results+json"}
        reply = self.http.get(self.query_path, params={"query": text}, headers=headers).raise_for_status()
        names, rows = reply.json()["head"]["vars"], reply.json()["results"]["bindings"]
        return [tuple(row[name]["value"] for name in names) for row in rows]

    def graphs(self) -> set[str]:
        return {graph for (graph,) in self.select("SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } }")}

    def load(self, turtle: bytes, graph: str) -> None:
        self.update(f"INSERT DATA {{ GRAPH <{graph}> {{ {turtle.decode()} }} }}")


@dataclass
class Virtuoso(Server):
    """Anyone can read at `/sparql`. Only `USER` can write, at `/sparql-auth`, by Digest authentication."""

    folder: Path
    sql_port: int

    USER, PASSWORD = "writer", "s3cret"

    def sql(self, statements: str) -> None:
        # A new database has this user and password.
        command = ["isql-vt", f"127.0.0.1:{self.sql_port}", "dba", "dba", f"exec={statements}"]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=True)
        if "*** Error" in done.stdout + done.stderr:
            raise RuntimeError(done.stdout + done.stderr)

    def load(self, turtle: bytes, graph: str) -> None:
        (self.folder / "input.ttl").write_bytes(turtle)
        self.sql(f"DB.DBA.TTLP(file_to_string_output('input.ttl'), '', '{graph}')")


def has_virtuoso() -> bool:
    return bool(shutil.which("virtuoso-t") and shutil.which("isql-vt"))


@contextmanager
def virtuoso(folder: Path) -> Iterator[Virtuoso]:
    """Serve a new database in an empty folder. Debian's package is `virtuoso-opensource-7-bin`."""
    http_port, sql_port = _free_ports(2)
    (folder / "virtuoso.ini").write_text(_VIRTUOSO_INI.format(http_port=http_port, sql_port=sql_port))
    command = ["virtuoso-t", "+foreground", "+configfile", "virtuoso.ini"]
    with _running(command, http_port, sql_port, folder=folder) as http:
        http.auth = httpx.DigestAuth(Virtuoso.USER, Virtuoso.PASSWORD)
        server = Virtuoso(f"http://127.0.0.1:{http_port}", http, "/sparql", "/sparql-auth", folder, sql_port)
        server.sql(
            f"DB.DBA.USER_CREATE('{server.USER}', '{server.PASSWORD}'); "
            f'GRANT SPARQL_UPDATE TO "{server.USER}"'
        )
        yield server


@contextmanager
def rdflib_endpoint() -> Iterator[Server]:
    """Serve an empty dataset, whose default graph is the union of all."""
    [port] = _free_ports(1)
    with _running([sys.executable, "-c", _RDFLIB_ENDPOINT, str(port)], port) as http:
        yield Server(f"http://127.0.0.1:{port}", http, "/", "/")


@contextmanager
def oxigraph(*options: str) -> Iterator[Server]:
    """Serve an empty store from memory."""
    program = shutil.which("oxigraph", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    assert program, "The oxigraph command is one of the development dependencies."
    [port] = _free_ports(1)
    with _running([program, "serve", "--bind", f"127.0.0.1:{port}", *options], port) as http:
        yield Server(f"http://127.0.0.1:{port}", http, "/query", "/update")


def _free_ports(count: int) -> list[int]:
    with ExitStack() as held:
        listeners = [held.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [listener.getsockname()[1] for listener in listeners]


@contextmanager
def _running(command: list[str], *ports: int, folder: Path | None = None) -> Iterator[httpx.Client]:
    """Give a client of the first port, once the program listens on all."""
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, cwd=folder, stdout=quiet, stderr=quiet) as process:
        try:
            deadline = time.monotonic() + _PATIENCE_SECONDS
            while not all(map(_is_listening, ports)):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"{command[0]} did not start.")
                time.sleep(0.02)
            with httpx.Client(base_url=f"http://127.0.0.1:{ports[0]}", timeout=600, trust_env=False) as http:
                yield http
        finally:
            process.kill()


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return not probe.connect_ex(("127.0.0.1", port))
