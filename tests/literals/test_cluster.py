"""A real Dask scheduler and two worker processes, on loopback."""

import concurrent.futures
import io
import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import closing
from itertools import count
from pathlib import Path

import numpy as np
import pytest

import flora_store
from flora_store._literals.matchers import load_matcher
from flora_store.errors import RemoteError
from tests.literals.sides import model_folder, scores
from tests.literals.tasks import Table, total, total_or_die
from tests.lookup.people import misspelt, people
from tests.lookup.people import table as people_table
from tests.sync.pairs import PREFIXES
from tests.sync.records import like, records, written

distributed = pytest.importorskip("distributed", reason="needs the extra [dask]")
dask_executor = pytest.importorskip("flora_store.plugins.dask_executor")
DaskExecutor = dask_executor.DaskExecutor

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
PARTS = [slice(first, first + 25_000) for first in range(0, 200_000, 25_000)]


class Cluster:
    def __init__(self, folder: Path, prefix: Sequence[str] = ()) -> None:
        self.prefix = prefix
        self.folder, self.workers, file = folder, [], folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", str(file))
        while not (file.exists() and file.read_text().endswith("}")):
            assert self.scheduler.poll() is None, (folder / "log").read_text()
            time.sleep(0.05)
        self.address = json.loads(file.read_text())["address"]

    def staff(self) -> None:
        """Replace dead workers, up to two."""
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", str(self.folder)]
        self.workers += [self._start("worker", self.address, *options) for _ in range(2 - len(self.workers))]
        with distributed.Client(self.address) as client:
            client.wait_for_workers(2, timeout=120)

    def close(self) -> None:
        for process in [*self.workers, self.scheduler]:
            process.kill()
            process.wait()

    def _start(self, *arguments: str) -> subprocess.Popen:
        with (self.folder / "log").open("ab") as log:
            command = [*self.prefix, sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            return subprocess.Popen(command, cwd=Path(__file__).parents[2], stdout=log, stderr=log)


@pytest.fixture(scope="module")
def shared_cluster(tmp_path_factory):
    with closing(Cluster(tmp_path_factory.mktemp("cluster"))) as cluster:
        yield cluster


@pytest.fixture
def cluster(shared_cluster):
    shared_cluster.staff()
    return shared_cluster


@pytest.fixture
def executor(cluster):
    with closing(DaskExecutor(cluster.address)) as executor:
        yield executor


def locally(table):
    return [total(table, part) for part in PARTS]


def test_an_array_travels_once_and_then_only_its_changes(executor):
    table = Table(np.arange(200_000), 2)
    assert executor.map(total, table, PARTS) == locally(table)
    once = executor.bytes_sent
    assert 2 * table.values.nbytes < once < 2.1 * table.values.nbytes
    table.values[::5000] = -1
    assert executor.map(total, table, PARTS) == locally(table)
    executor.map(total, Table(np.ones(9), 1), PARTS)
    table = Table(table.values.copy(), 3)
    table.values[7] = 0
    assert executor.map(total, table, PARTS) == locally(table)
    assert executor.bytes_sent - once < 10_000


def test_a_worker_may_die_in_a_task_and_another_may_join(cluster, executor, tmp_path):
    table = Table(np.arange(200_000), 1)
    assert executor.map(total_or_die, table, [(part, tmp_path / "died") for part in PARTS]) == locally(table)
    assert (tmp_path / "died").exists()
    cluster.staff()
    table.values[0] = 99
    assert executor.map(total, table, PARTS) == locally(table)


def test_a_task_raises_what_it_would_raise_locally(executor):
    with pytest.raises(IndexError):
        executor.map(total, Table(np.arange(3), 1), [7])


def test_a_worker_with_another_release_is_named(executor, monkeypatch):
    monkeypatch.setattr(dask_executor, "_RELEASE", "0.0.1")
    with pytest.raises(RemoteError, match=r"worker tcp://127.0.0.1.*Install flora-store 0.0.1"):
        executor.map(total, Table(np.arange(3), 1), PARTS)


def test_workers_encode_and_search_as_this_machine_does(executor):
    model = model_folder()
    left, right = ([f"{word} {number}" for number in "ABCDEFGH"] for word in ("physician", "doctor"))
    found = scores(left, right, matcher=load_matcher(model, None), executor=executor)
    assert found == scores(left, right, matcher=load_matcher(model, None)) != {}


@pytest.mark.parametrize("kill", [False, True], ids=["whole", "worker killed"])
def test_a_sync_gives_the_links_of_a_local_run(aligned, cluster, monkeypatch, kill):
    local, stages = aligned.links(), count(1)

    def wait(futures, timeout):
        if next(stages) == 3 and kill:
            cluster.workers[0].kill()
            cluster.workers[0].wait()
        return concurrent.futures.wait(futures, timeout)

    monkeypatch.setattr(dask_executor, "wait", wait)
    assert aligned.sync(full=True, cluster=cluster.address).mode == "cold"
    assert next(stages) > 4
    assert aligned.links() == local != []


def test_duplicates_are_the_same_on_a_cluster(store, cluster):
    rows = records(60)
    rows += [like(row, 100 + row.n, name=row.name[:-1]) for row in rows[:30]]
    store.load(
        "ships", io.BytesIO((PREFIXES + written("l", '@:name "{name}" ; @:berth "{street}"', rows)).encode())
    )
    assert store.sync("ships").entity_links == 30
    links = store.links()
    store.sync(full=True, cluster=cluster.address)
    assert store.links() == links


def blind_to(folder):
    """Return what starts a command that sees this folder as empty, as another machine would."""
    hide = 'mount -t tmpfs none "$0" && exec "$@"'
    prefix = ["unshare", "--map-root-user", "--mount", "sh", "-c", hide, str(folder)]
    if not shutil.which("unshare") or subprocess.run([*prefix, "true"], capture_output=True).returncode:
        pytest.skip("needs `unshare`, and the right to make a mount namespace")
    return prefix


def test_workers_need_no_folder_of_the_machine_with_the_store(tmp_path, monkeypatch):
    here, there = tmp_path / "here", tmp_path / "there"
    here.mkdir()
    there.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(here))
    rows = people(600)
    left = people_table(here / "left.csv", rows[100:])

    def cold_and_warm(folder, **options):
        """The store is opened anew, so the warm sync starts from arrays that are mapped from its cache."""
        for size, mode in ((500, "cold"), (502, "warm")):
            right = people_table(here / "right.csv", list(map(misspelt, rows[:size])))
            with flora_store.open(here / folder) as store:
                assert store.sync(left, right, **options).mode == mode
                yield store.links()

    with closing(Cluster(there, blind_to(here))) as cluster:
        cluster.staff()
        cold, warm = cold_and_warm("remote", cluster=cluster.address)
        with distributed.Client(cluster.address) as client:
            assert list(client.run(os.listdir, str(here)).values()) == [[], []]
            assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
    assert [cold, warm] == list(cold_and_warm("local"))
    assert len(warm) == len(cold) + 2 > 400


def test_a_cluster_without_workers_or_scheduler_is_a_clear_error(tmp_path):
    with closing(Cluster(tmp_path)) as cluster:
        with pytest.raises(RemoteError, match="no worker"):
            DaskExecutor(cluster.address, patience=0.2)
        cluster.staff()
        with closing(DaskExecutor(cluster.address)) as executor:
            cluster.close()
            with pytest.raises(RemoteError, match="was lost"):
                executor.map(total, Table(np.arange(3), 1), PARTS)


def test_an_address_where_nothing_listens_is_a_clear_error():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        for address in ("", f"tcp://127.0.0.1:{reserved.getsockname()[1]}"):
            with pytest.raises(RemoteError, match="No Dask scheduler answers"):
                DaskExecutor(address)
