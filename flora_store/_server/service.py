"""The life of the service: start, keep house, and stop cleanly."""

import asyncio
import gc
import logging
import os
import shutil
import signal
import socket
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import uvicorn

from flora_store._api.session import Session
from flora_store._arrays.memory import share_one_heap, trim_heap
from flora_store._channel import client
from flora_store._channel.service_folder import service_folder
from flora_store._server.app import make_app
from flora_store._server.channel_server import ChannelServer
from flora_store._server.checkpoints import Checkpoints
from flora_store._server.configuration import Access, Limits, Schedule, is_loopback
from flora_store._server.logs import start_logging
from flora_store._server.realigning import Realigner
from flora_store._server.workers import Workers
from flora_store._store.database import Database
from flora_store.errors import SettingsError, StoreError

log = logging.getLogger(__name__)

# In seconds. Together these stay under the ten seconds that Docker waits before it kills.
_REQUEST_PATIENCE = 3
_SYNC_PATIENCE = 5
_LONGEST_HEAD = 2**20
_STACK_BYTES = 2**23
_OBJECTS_BETWEEN_COLLECTIONS = 20_000
"""A command seldom collects garbage, since it soon ends. A service must."""


def serve(store: Path, access: Access, limits: Limits, schedule: Schedule) -> None:
    """Serve until SIGTERM or SIGINT.

    Raises:
        SettingsError: the address cannot be listened on.
        StoreError: the store cannot be opened, or is served already.
    """
    if client.connect(store):
        raise StoreError(f"A service already runs on {store}. Use it, or stop it first.")
    share_one_heap()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    with _listener(access) as listener:
        session = Session.open(store)
        _clear_service_folder(session, store)  # What a service that was killed has left.
        start_logging(access.token)
        # A short query needs the GIL several times, and must not wait 5 ms each time for a sync.
        sys.setswitchinterval(0.001)
        threading.stack_size(_STACK_BYTES)
        try:
            if session.db.read_only:
                schedule = _without_syncs(store, access, schedule)
            asyncio.run(_run(session, store, listener, access, limits, schedule))
        finally:
            _clear_service_folder(session, store)
            session.close()
    log.info("stopped")


def _clear_service_folder(session: Session, store: Path) -> None:
    if not session.db.read_only:
        shutil.rmtree(service_folder(store), ignore_errors=True)


def _without_syncs(store: Path, access: Access, schedule: Schedule) -> Schedule:
    """Return the schedule of a store that is read-only on disk, unless the options ask for writes."""
    if not access.read_only or schedule != Schedule(pause=schedule.pause):
        raise SettingsError(
            f"The store {store} is read-only on disk. Serve it with --read-only, and without a schedule."
        )
    return Schedule(pause=None)


async def _run(
    session: Session, store: Path, listener: socket.socket, access: Access, limits: Limits, schedule: Schedule
) -> None:
    workers = Workers(Checkpoints(session.db, store), limits.query_bytes)
    channel = ChannelServer(session, store, workers)
    realigner = Realigner(session, store, schedule)
    config = uvicorn.Config(
        make_app(session, access, limits, workers, realigner.monitor),
        http="h11",
        ws="none",
        lifespan="off",
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=False,
        h11_max_incomplete_event_size=_LONGEST_HEAD,
        timeout_keep_alive=75,
        timeout_graceful_shutdown=_REQUEST_PATIENCE,
    )
    server = uvicorn.Server(config)
    for stop in (signal.SIGTERM, signal.SIGINT):
        # uvicorn raises the signal again when it is done, which by default would end us there.
        signal.signal(stop, server.handle_exit)

    await channel.listen()
    await workers.start_one()
    realigner.start()
    housekeeping = asyncio.create_task(_keep_house(channel, workers))
    flushing = asyncio.create_task(keep_flushing(session.db))
    _announce(store, listener, access)
    await server.serve([listener])

    log.info("stopping")
    housekeeping.cancel()
    flushing.cancel()
    channel.close()
    deadline = time.monotonic() + _SYNC_PATIENCE
    idle = await asyncio.to_thread(realigner.stop, _SYNC_PATIENCE)
    while (channel.calls or session.running) and time.monotonic() < deadline:
        await asyncio.sleep(0.05)
    await workers.close()
    if not idle or channel.calls or session.running:
        # Threads can't be stopped, and every write is whole or absent whenever the process ends.
        log.info("stopped with work in progress; the next sync finishes it")
        _clear_service_folder(session, store)
        os._exit(0)


async def _keep_house(channel: ChannelServer, workers: Workers) -> None:
    while True:
        await asyncio.sleep(1)
        workers.retire_idle()
        with suppress(StoreError):
            await channel.listen()


async def keep_flushing(db: Database, seconds: float = 30) -> None:
    """Left alone, RocksDB would gather a gigabyte of small writes in memory, and glibc would keep it."""
    while not db.read_only:
        await asyncio.sleep(seconds)
        await asyncio.to_thread(db.flush)
        await asyncio.to_thread(trim_heap)


def _listener(access: Access) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in access.host else socket.AF_INET
        listener = socket.create_server((access.host, access.port), family=family, backlog=2048)
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (while")[0]
        raise SettingsError(
            f"Cannot listen on {access.host}, port {access.port}: {cause}. Choose another --host or --port."
        ) from None
    # Connections inherit this. Without it, a reply's body waits 40 ms for its head to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _announce(store: Path, listener: socket.socket, access: Access) -> None:
    host, port = listener.getsockname()[:2]
    url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    terms = [term for term, holds in (("read-only", access.read_only), ("token", access.token)) if holds]
    log.info("serving %s at %s/ (%s)", store, url, ", ".join([f"SPARQL at {url}/sparql", *terms]))
    if access.token and not is_loopback(host):
        log.info("the token travels in clear text unless a proxy in front adds TLS")
