"""Programs that want one store at the same time, and a store that is read-only on disk."""

import os
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import pyoxigraph as ox
import pytest

import flora_store
from flora_store._store import recovery
from flora_store._store.opening import open_database
from flora_store._store.transaction import Transaction
from flora_store.errors import StoreLockedError
from tests.conftest import EXAMPLES
from tests.server.running import AUSTEN, AUSTEN_THERE, PROGRAM, running

QUERY = f"SELECT ?b {{ <{AUSTEN}> owl:sameAs ?b }} ORDER BY ?b"
# Root can write to any file, unless it gives that up.
READER = PROGRAM if os.geteuid() else ("setpriv", "--bounding-set=-dac_override", *PROGRAM)


def start(
    store: Path, *arguments: object, program: tuple[str, ...] = PROGRAM, wait: int = 600
) -> subprocess.Popen[str]:
    return subprocess.Popen(
        [*program, *map(str, arguments), "--store", str(store)],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env=os.environ | {"FLORA_LOCK_WAIT": str(wait)},
    )


def as_reader(store: Path, *arguments: object) -> str:
    return start(store, *arguments, program=READER, wait=0).communicate()[0]


def set_writable(store: Path, writable: bool) -> None:
    for path in (store, *store.rglob("*")):
        with suppress(FileNotFoundError):  # An open store may compact a file away meanwhile.
            path.chmod(path.stat().st_mode | 0o200 if writable else path.stat().st_mode & ~0o222)


@pytest.fixture
def frozen(folder: Path) -> Iterator[Path]:
    """An aligned store that a `READER` cannot write to."""
    if not shutil.which(READER[0]):
        pytest.skip("root needs setpriv to be held to a file's permissions")
    set_writable(folder, False)
    yield folder
    set_writable(folder, True)


def test_commands_that_start_at_once_all_get_their_turn(folder: Path) -> None:
    commands = [start(folder, "query", QUERY) for _ in range(6)]
    assert all(AUSTEN_THERE in each.communicate()[0] for each in commands)
    with flora_store.open(folder) as store:
        assert not store.status().alignments[0].pending


def test_a_command_says_that_it_waits_and_for_how_long(folder: Path) -> None:
    with flora_store.open(folder):
        patient = start(folder, "query", QUERY)
        assert patient.stdout and "Waiting for it, for up to 600 s" in patient.stdout.readline()
        hasty = start(folder, "status", wait=0)
        assert "is locked" in hasty.communicate()[0] and hasty.returncode == 1
    assert AUSTEN_THERE in patient.communicate()[0]


def test_nothing_is_read_or_changed_beside_a_writer(folder: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    writer = ox.Store(folder)
    before = sorted(folder.iterdir())
    monkeypatch.setattr(ox, "Store", None)
    with pytest.raises(StoreLockedError):
        flora_store.open(folder)
    # That look has not cost the writer its lock.
    assert "is locked" in start(folder, "status", wait=0).communicate()[0]
    assert sorted(folder.iterdir()) == before
    del writer


def test_a_read_only_store_answers_and_refuses_writes(frozen: Path, tmp_path: Path) -> None:
    for command in (("query", QUERY), ("export",), ("explain", AUSTEN)):
        assert AUSTEN_THERE in as_reader(frozen, *command)
    assert "library-encyclopedia" in as_reader(frozen, "status")
    for command in (("update", "INSERT DATA { <a:s> <a:p> 1 }"), ("load", "g", EXAMPLES / "library.ttl")):
        assert "is read-only on disk" in as_reader(frozen, *command)
    as_reader(frozen, "backup", tmp_path / "copy")
    assert "Error" not in as_reader(tmp_path / "copy", "update", "INSERT DATA { <a:s> <a:p> 1 }")
    assert AUSTEN_THERE in as_reader(tmp_path / "copy", "export")


def test_a_read_only_store_is_served_beside_other_readers_and_no_writer(frozen: Path) -> None:
    assert "with --read-only" in as_reader(frozen, "serve", "--port", "0")
    with running(frozen, "--read-only", program=READER) as service:
        assert service.values(QUERY) == [AUSTEN_THERE]
        assert service.http.get("/health").json()["status"] == "ok"
        assert service.http.get("/metrics").is_success
        assert AUSTEN_THERE in as_reader(frozen, "query", QUERY)
        set_writable(frozen, True)
        with pytest.raises(StoreLockedError):
            flora_store.open(frozen)


def test_a_reader_is_kept_from_a_live_writer_and_from_half_a_write(frozen: Path) -> None:
    set_writable(frozen, True)
    with open_database(frozen) as db:
        recovery.Marker(drop=["a:half"]).put(transaction := Transaction(db))
        transaction.commit()
        set_writable(frozen, False)
        assert "is locked" in as_reader(frozen, "query", QUERY)
    assert "cut short" in as_reader(frozen, "query", QUERY)
