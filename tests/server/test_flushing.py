"""A service that only takes small writes must not keep them all in memory."""

import asyncio
import random

import pyoxigraph as ox

from flora_store._server.service import keep_flushing
from flora_store._store.opening import open_database


def test_small_writes_reach_the_tables_on_disk_without_any_request(tmp_path):
    def in_tables():
        return sum(file.stat().st_size for file in tmp_path.glob("*.sst"))

    async def flush_for_a_while(db):
        flushing = asyncio.create_task(keep_flushing(db, seconds=0.01))
        for _ in range(1000):
            if in_tables() < 50_000:
                await asyncio.sleep(0.01)
        flushing.cancel()

    with open_database(tmp_path) as db:
        text = ox.Literal(random.Random(0).randbytes(50_000).hex())
        db.oxigraph.add(ox.Quad(ox.NamedNode("urn:a"), ox.NamedNode("urn:b"), text))
        assert in_tables() < 50_000
        asyncio.run(flush_for_a_while(db))
        assert in_tables() >= 50_000
