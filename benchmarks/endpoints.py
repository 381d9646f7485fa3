"""Align a pair from its files, and from two endpoints that silently cap their replies, and compare the links.

Each endpoint is `oxigraph serve` behind a relay that drops the rows past the cap. All are on loopback.
"""

import argparse
import gzip
import json
import shutil
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import httpx
from harness import SIDES, command, row, scratch, seeds, sources


@contextmanager
def oxigraph(file: Path) -> Iterator[httpx.Client]:
    """Serve a file's triples from memory."""
    program = shutil.which("oxigraph", path=Path(sys.executable).parent) or "oxigraph"
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    client = httpx.Client(base_url=f"http://{address}", timeout=600, trust_env=False)
    triples = gzip.decompress(file.read_bytes())
    with (
        subprocess.Popen([program, "serve", "--bind", address], stderr=subprocess.DEVNULL) as process,
        client,
    ):
        try:
            while process.poll() is None:
                try:
                    headers = {"Content-Type": "application/n-triples"}
                    client.post("/store?default", content=triples, headers=headers).raise_for_status()
                    break
                except httpx.ConnectError:
                    time.sleep(0.05)
            yield client
        finally:
            process.terminate()


@contextmanager
def capped(upstream: httpx.Client, cap: int, cut_replies: list[str]) -> Iterator[str]:
    """Give the address of a relay, which notes each query whose reply it cuts."""

    class Relay(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            results = upstream.get(self.path, headers={"Accept": self.headers["Accept"]}).json()
            if len(rows := results["results"]["bindings"]) > cap:
                cut_replies.append(self.path)
                del rows[cap:]
            body = json.dumps(results).encode()
            self.send_response_only(200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

    with ThreadingHTTPServer(("127.0.0.1", 0), Relay) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"sparql+http://127.0.0.1:{server.server_port}/query"
        server.shutdown()


def links_from(locations: list[object], pair: Path, store: Path) -> tuple[set[str], float]:
    """Return every link with its score, and the seconds that the sync took."""
    named = [f"{side}={location}" for side, location in zip(SIDES, locations, strict=True)]
    seconds = command(store, "sync", *named, *(["--seeds", seeds(pair)] if seeds(pair) else [])).seconds
    lines = command(store, "export", "--format", "ttl").output.splitlines()
    return {line for line in lines if line.startswith("<")}, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pair", type=Path, help="a folder with left.nt.gz and right.nt.gz")
    parser.add_argument("--cap", type=int, default=10_000, help="rows in a reply")
    arguments = parser.parse_args()
    pair, cut_replies = arguments.pair, []
    with scratch() as folder, ExitStack() as servers:
        from_files, file_seconds = links_from(sources(pair), pair, folder / "files")
        upstreams = [servers.enter_context(oxigraph(file)) for file in sources(pair)]
        addresses = [servers.enter_context(capped(each, arguments.cap, cut_replies)) for each in upstreams]
        from_endpoints, endpoint_seconds = links_from(addresses, pair, folder / "endpoints")
    differing = len(from_files ^ from_endpoints)
    row("pair", "replies cut", "links from files", "from endpoints", "differing", "s, files", "s, endpoints")
    row(*["---"] * 7)
    row(
        pair.name,
        len(cut_replies),
        len(from_files),
        len(from_endpoints),
        differing,
        file_seconds,
        endpoint_seconds,
    )
    sys.exit(1 if differing or not from_files else 0)


if __name__ == "__main__":
    main()
