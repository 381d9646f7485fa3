"""Runs the real `flora-store serve` on a free loopback port."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from typing import TypeVar

import httpx
import pytest

Value = TypeVar("Value")

PROGRAM = (sys.executable, "-m", "flora_store")
LINKS = "urn:flora:alignment:library-encyclopedia"
AUSTEN = "http://library.example.org/author/1"
AUSTEN_THERE = "http://encyclopedia.example.org/entry/E101"
RUNAWAY = """{ ?a ?b ?c . ?d ?e ?f FILTER EXISTS {
    ?g ?h ?i . ?j ?k ?l FILTER(CONCAT(STR(?c), STR(?f), STR(?i), STR(?l)) = "never") } }"""
"""A pattern that takes hours on the example graphs, in little memory and with no result."""

needs_proc = pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="looks at workers in /proc")


def eventually(condition: Callable[[], Value], patience: float = 120) -> Value:
    """Wait until a condition holds. The patience is only there so that a failure ends."""
    deadline = time.monotonic() + patience
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.05)
    return value


def _state(pid: int) -> str:
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0]
    except OSError:
        return "gone"


def is_alive(pid: int) -> bool:
    return _state(pid) not in ("gone", "Z")


@dataclass
class Service:
    process: subprocess.Popen[bytes]
    log_file: Path
    http: httpx.Client

    @property
    def url(self) -> str:
        return str(self.http.base_url).rstrip("/")

    @property
    def log(self) -> str:
        return self.log_file.read_text(encoding="utf-8")

    def query(self, text: str, **headers: str) -> httpx.Response:
        return self.http.post("/sparql", data={"query": text}, headers=headers)

    def update(self, text: str, **headers: str) -> httpx.Response:
        return self.http.post("/sparql", data={"update": text}, headers=headers)

    def values(self, text: str) -> list[str]:
        """Return the values of a query's result, sorted."""
        rows = self.query(text).raise_for_status().json()["results"]["bindings"]
        return sorted(term["value"] for row in rows for term in row.values())

    def workers(self) -> list[int]:
        pid = self.process.pid
        return [int(child) for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]

    def busy_workers(self) -> list[int]:
        """Return the workers that have a thread on the processor, or waiting for it."""
        threads = {pid: Path(f"/proc/{pid}/task").glob("*") for pid in self.workers()}
        return [pid for pid, tasks in threads.items() if any(_state(int(task.name)) == "R" for task in tasks)]

    @contextmanager
    def asking(self, query: str) -> Iterator[None]:
        """Keep a query running in a worker, and hang up without its answer."""
        self.values("SELECT (1 AS ?warm) {}")
        with closing(HTTPConnection(self.http.base_url.host, self.http.base_url.port)) as connection:
            connection.request("POST", "/query", query, {"Content-Type": "application/sparql-query"})
            eventually(self.busy_workers)
            yield


@contextmanager
def running(
    store: Path, *options: str, env: dict[str, str] | None = None, program: Sequence[str] = PROGRAM
) -> Iterator[Service]:
    command = [*program, "serve", "--store", str(store), "--port", "0", *options]
    inherited = {name: value for name, value in os.environ.items() if name != "FLORA_TOKEN"}
    with tempfile.NamedTemporaryFile() as log, httpx.Client(timeout=120, trust_env=False) as http:
        process = subprocess.Popen(command, stdout=log, stderr=log, cwd="/", env=inherited | (env or {}))
        service = Service(process, Path(log.name), http)

        def address() -> re.Match[str] | None:
            assert process.poll() is None, service.log
            return re.search(r" at (http://\S+)/ ", service.log)

        try:
            http.base_url = eventually(address)[1]
            yield service
        finally:
            process.terminate()
            try:
                process.wait(30)
            finally:
                process.kill()
