"""A service that only takes small writes must not keep them all in memory."""

import asyncio

import pyoxigraph as ox

from flora_store._server.service import keep_flushing
from flora_store._store.opening import open_database


def test_small_writes_leave_the_write_buffer_without_any_request(tmp_path):
    def logged():
        return sum(file.stat().st_size for file in tmp_path.glob("*.log"))

    async def flushed(db):
        flushing = asyncio.create_task(keep_flushing(db, seconds=0.01))
        while len(list(tmp_path.glob("*.sst"))) == tables:
            await asyncio.sleep(0.01)
        flushing.cancel()

    with open_database(tmp_path) as db:
        db.oxigraph.add(ox.Quad(ox.NamedNode("urn:a"), ox.NamedNode("urn:b"), ox.Literal("c" * 50_000)))
        tables = len(list(tmp_path.glob("*.sst")))
        assert logged() > 50_000
        asyncio.run(asyncio.wait_for(flushed(db), 30))
        assert logged() < 50_000
