"""Measures `flora-store serve` on a pair folder that holds left.nt.gz and right.nt.gz.

    python benchmarks/service.py PAIR [--seconds 120] [--updates 100] [--lookups 2000]

It prints the time to look up a link beside `oxigraph serve`, the time from an update's reply to its
link, and the outcome of a soak that ends in kill -9. It needs Linux and `pip install oxigraph`.
"""

import argparse
import http.client
import itertools
import json
import random
import shutil
import socket
import statistics
import string
import subprocess
import sys
import threading
import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlencode

from harness import command, scratch, sources

import flora_store

LEFT, RIGHT, LINKS = "urn:flora:graph:left", "urn:flora:graph:right", "urn:flora:alignment:left-right"
SCORES = "urn:flora:scores:left-right"
SAME_AS = "http://www.w3.org/2002/07/owl#sameAs"
LABEL = "http://www.w3.org/2000/01/rdf-schema#label"
FLORA = [sys.executable, "-m", "flora_store"]
PATIENCE = 60
WRITERS, SAMPLES = 2, 10
PAIRS_KEPT = 200
"""A writer takes its oldest pair out with each new one beyond these, so the graphs keep their size."""


class Client:
    """One kept-alive connection, with as little cost of its own as Python allows."""

    def __init__(self, port: int) -> None:
        self._connection = http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENCE)

    def request(self, method: str, path: str, body: bytes | None = None, **headers: str) -> bytes:
        self._connection.request(method, path, body, headers)
        reply = self._connection.getresponse()
        content = reply.read()
        if reply.status >= 300:
            raise RuntimeError(f"{reply.status}: {content[:200]!r}")
        return content

    def select(self, query: str) -> list[str]:
        path = f"/query?{urlencode({'query': query})}"
        result = json.loads(self.request("GET", path, Accept="application/sparql-results+json"))
        return [term["value"] for row in result["results"]["bindings"] for term in row.values()]

    def update(self, text: str) -> None:
        self.request("POST", "/update", text.encode(), **{"Content-Type": "application/sparql-update"})


def lookup(entity: str) -> str:
    return f"SELECT ?partner {{ GRAPH <{LINKS}> {{ <{entity}> <{SAME_AS}> ?partner }} }}"


def lookup_with_score(entity: str) -> str:
    score = f"GRAPH <{SCORES}> {{ <{entity}> <urn:flora:vocab:score> ?score }}"
    return f"SELECT ?partner ?score {{ GRAPH <{LINKS}> {{ <{entity}> <{SAME_AS}> ?partner }} {score} }}"


def new_pair(key: str) -> tuple[str, str, str]:
    """Return two new entities, and an update that gives both the same name."""
    letters = random.Random(key)
    name = " ".join("".join(letters.choices(string.ascii_lowercase, k=8)) for _ in range(3))
    left, right = f"http://left.example.org/{key}", f"http://right.example.org/{key}"
    sides = (f'GRAPH <{g}> {{ <{e}> <{LABEL}> "{name}" }}' for g, e in ((LEFT, left), (RIGHT, right)))
    return left, right, f"INSERT DATA {{ {' '.join(sides)} }}"


def waited(condition: Callable[[], object], step: float = 0.01) -> float:
    """Return the seconds until a condition held, or infinity."""
    started = time.perf_counter()
    while time.perf_counter() - started < PATIENCE:
        if condition():
            return time.perf_counter() - started
        time.sleep(step)
    return float("inf")


@contextmanager
def listening(
    arguments: Callable[[int], list[str]], log: Path
) -> Iterator[tuple[subprocess.Popen[bytes], int]]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]

    def answers() -> bool:
        with suppress(OSError):
            return Client(port).select("SELECT (1 AS ?one) {}") == ["1"]
        return False

    with log.open("ab") as output, subprocess.Popen(arguments(port), stdout=output, stderr=output) as process:
        try:
            if waited(answers, 0.1) > PATIENCE:
                sys.exit(f"{arguments(port)} did not start:\n{log.read_text()}")
            yield process, port
        finally:
            process.terminate()


def compare_lookups(ours: int, theirs: int, entities: list[str], count: int) -> None:
    """The two servers take turns, so that both see the same machine."""
    for title, query in (("lookup of a link", lookup), ("the same with its score", lookup_with_score)):
        clients = Client(ours), Client(theirs)
        times: tuple[list[float], list[float]] = [], []
        deadline = time.monotonic() + PATIENCE
        for entity in random.Random(0).choices(entities, k=count):
            answers = []
            for client, taken in zip(clients, times, strict=True):
                started = time.perf_counter()
                answers.append(sorted(client.select(query(entity))))
                taken.append(time.perf_counter() - started)
            if not answers[0] or answers[0] != answers[1]:
                sys.exit(f"The servers disagree on {entity}: {answers}")
            if time.monotonic() > deadline:
                break
        flora, plain = (statistics.median(taken) * 1000 for taken in times)
        print(f"{title}: {flora:.2f} ms, oxigraph serve {plain:.2f} ms, {flora / plain:.1f} times (medians)")


def measure_latency(port: int, count: int) -> None:
    client, times = Client(port), []
    deadline = time.monotonic() + 5 * PATIENCE
    for number in range(count):
        left, right, update = new_pair(f"latency-{number}")
        client.update(update)
        times.append(waited(lambda left=left, right=right: client.select(lookup(left)) == [right]))
        if time.monotonic() > deadline:
            break
    times.sort()
    median, high = times[len(times) // 2], times[-(-len(times) * 95 // 100) - 1]
    print(f"update to link: median {median:.2f} s, 95th percentile {high:.2f} s, ", end="")
    print(f"longest {times[-1]:.2f} s ({len(times)} updates)")


def memory_in_mib(pid: int) -> dict[str, float]:
    """Mapped caches become resident as they are touched, and can be dropped, so they are listed apart."""

    def share(process: object, kind: str) -> float:
        with suppress(OSError):
            rollup = Path(f"/proc/{process}/smaps_rollup").read_text().splitlines()
            return sum(int(line.split()[1]) for line in rollup if line.startswith(f"{kind}:")) / 1024
        return 0

    workers = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return {
        "the service's heap": share(pid, "Pss_Anon"),
        "its mapped files": share(pid, "Pss_File"),
        "its workers": sum(share(worker, "Pss") for worker in workers),
    }


def disk_in_mib(store: Path) -> dict[str, float]:
    """Checkpoints share files with the store, and those count once."""
    sizes: dict[str, dict[int, int]] = {"the store on disk": {}, "its cache": {}}
    for path in store.rglob("*"):
        with suppress(OSError):
            status = path.stat()
            sizes["its cache" if "alignments" in path.parts else "the store on disk"][status.st_ino] = (
                status.st_size
            )
    return {part: sum(by_file.values()) / 2**20 for part, by_file in sizes.items()}


@dataclass
class Soak:
    port: int
    entities: list[str]
    folder: Path
    readers: int
    read_pause: float
    write_pause: float
    killed: threading.Event = field(default_factory=threading.Event)
    acknowledged: list[str] = field(default_factory=list)
    kept: dict[Client, deque[tuple[str, str]]] = field(default_factory=lambda: defaultdict(deque))
    """By writer: the left entity and the update of each pair that it has yet to take out."""
    errors: list[str] = field(default_factory=list)
    reads: Iterator[int] = field(default_factory=itertools.count)

    def read(self, client: Client, key: str) -> None:
        """Half are plain lookups. The others need a worker, and one kind checks the newest write."""
        kind = next(self.reads) % 4
        entity = random.Random(key).choice(self.entities)
        if kind < 3 or not self.acknowledged:
            client.select(lookup_with_score(entity) if kind == 2 else lookup(entity))
        elif client.select(f"SELECT (COUNT(*) AS ?n) {{ <{self.acknowledged[-1]}> <{LABEL}> ?o }}") != ["1"]:
            raise RuntimeError("a query missed an acknowledged write")
        time.sleep(self.read_pause)

    def write(self, client: Client, key: str) -> None:
        left, _, update = new_pair(key)
        kept = self.kept[client]
        undoing = kept.popleft()[1].replace("INSERT", "DELETE") if len(kept) >= PAIRS_KEPT else ""
        client.update(f"{update} ; {undoing}")
        kept.append((left, update))
        self.acknowledged.append(left)
        time.sleep(self.write_pause)

    def repeat(self, step: Callable[[Client, str], None], name: str) -> None:
        client = Client(self.port)
        for number in range(10_000_000):
            try:
                step(client, f"soak-{name}-{number}")
            except Exception as error:
                if self.killed.is_set() or len(self.errors) >= 100:
                    return
                self.errors.append(repr(error))
                client = Client(self.port)

    def run(self, service: subprocess.Popen[bytes], seconds: float) -> None:
        steps = [self.read] * self.readers + [self.write] * WRITERS
        threads = [threading.Thread(target=self.repeat, args=(step, str(n))) for n, step in enumerate(steps)]
        for thread in threads:
            thread.start()
        memory = []
        try:
            for _ in range(SAMPLES):
                time.sleep(seconds / SAMPLES)
                memory.append(memory_in_mib(service.pid) | disk_in_mib(self.folder))
        finally:
            self.killed.set()
            service.kill()
        for thread in threads:
            thread.join()
        print(f"soak of {seconds:g} s, {self.readers} readers and {WRITERS} writers: ", end="")
        print(f"{next(self.reads):,} reads, {len(self.acknowledged):,} writes, {len(self.errors)} errors")
        for part in memory[0]:
            print(f"  MiB of {part} at each tenth:", *(f"{sample[part]:.0f}" for sample in memory))
        for error in sorted(set(self.errors))[:5]:
            print(f"  {error}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("pair", type=Path)
    parser.add_argument("--seconds", type=float, default=120, help="the length of the soak")
    parser.add_argument("--readers", type=int, default=8)
    parser.add_argument("--read-pause", type=float, default=0, help="a reader's rest after each read")
    parser.add_argument("--write-pause", type=float, default=0.02, help="a writer's rest after each write")
    parser.add_argument("--updates", type=int, default=100)
    parser.add_argument("--lookups", type=int, default=2000)
    options = parser.parse_args()
    oxigraph = shutil.which("oxigraph", path=Path(sys.executable).parent) or shutil.which("oxigraph")
    if not oxigraph:
        sys.exit("This needs `oxigraph serve`: pip install oxigraph")

    with scratch() as folder:
        store, copy, log = Path(folder, "store"), Path(folder, "copy"), Path(folder, "log")
        command(store, "sync", *sources(options.pair))
        command(store, "backup", copy)

        def ours(port: int) -> list[str]:
            return [*FLORA, "serve", "--store", str(store), "--port", str(port)]

        def theirs(port: int) -> list[str]:
            return [oxigraph, "serve", "--location", str(copy), "--bind", f"127.0.0.1:{port}"]

        with listening(ours, log) as (service, port):
            entities = Client(port).select(f"SELECT ?a {{ GRAPH <{LINKS}> {{ ?a <{SAME_AS}> ?b }} }}")
            with listening(theirs, log) as (_, their_port):
                compare_lookups(port, their_port, entities, options.lookups)
            measure_latency(port, options.updates)
            soak = Soak(port, entities, store, options.readers, options.read_pause, options.write_pause)
            soak.run(service, options.seconds)

        with listening(ours, log) as (_, port):
            client = Client(port)
            lost = sum(
                not client.select(f"SELECT * {{ <{left}> <{LABEL}> ?o }}")
                for kept in soak.kept.values()
                for left, _ in kept
            )
            with flora_store.open(store) as served:
                served.sync()
                agreement = served.verify().agreement
        failures = [line for line in log.read_text().splitlines() if " ERROR " in line]
        print(f"  after kill -9: {lost} acknowledged writes lost, verify agrees at {agreement:.4f}")
        print(f"  errors in the service's log: {len(failures)}", *failures[:5], sep="\n  ")


if __name__ == "__main__":
    main()
