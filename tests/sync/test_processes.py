"""Whole syncs in real processes, which are killed or find the disk full."""

import os
import signal
import subprocess
import sys

import pytest

import flora_store
from tests.sync.pairs import Pair, rivers

KILLED = """
import os, signal, sys
import flora_store
from flora_store._store import links
from flora_store._sync.running.cache import Cache

def die(*_, **__):
    os.kill(os.getpid(), signal.SIGKILL)

def then_die(function):
    return lambda *arguments, **named: die(function(*arguments, **named))

moment = sys.argv[2]
if moment == "after the commit":
    links.commit, Cache.save = then_die(links.commit), lambda *_: None
if moment == "after the cache is saved":
    links.commit, Cache.save = lambda *_, **__: signal.pause(), then_die(Cache.save)
flora_store.open(sys.argv[1]).sync(progress=lambda stage: stage == moment and die())
"""
FIRST_STAGE = """
import os, sys
import flora_store

flora_store.open(sys.argv[1]).sync(progress=lambda stage: print(stage, flush=True) or os._exit(0))
"""
SMALL_FILES = """
import resource, signal, sys
import flora_store

signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
with flora_store.open(sys.argv[1]) as store:
    store.verify()
    resource.setrlimit(resource.RLIMIT_FSIZE, (400_000, 400_000))
    print(store.sync(full=True).warnings)
"""


@pytest.fixture
def pending(tmp_path):
    """A store with six links, of which the next sync takes one away and to which it adds another."""
    with flora_store.open(tmp_path / "store") as store:
        pair = Pair(store, rivers("l", "l:name", 7), rivers("r", "r:label"))
        pair.add(right='r:e6 r:label "Tigris" .')
        pair.remove('l:e0 l:name "Danube" .')
    return pair, tmp_path / "store"


def linked(numbers):
    return {(f"l:e{n}", f"r:e{n}") for n in numbers}


@pytest.mark.parametrize("moment", ["applying the rules", "after the cache is saved", "after the commit"])
def test_a_killed_sync_leaves_a_whole_set_of_links_and_the_next_finishes(pending, moment):
    pair, path = pending
    process = subprocess.run([sys.executable, "-c", KILLED, path, moment], timeout=300)
    assert process.returncode == -signal.SIGKILL
    with flora_store.open(path) as pair.store:
        assert pair.links() == linked(range(1, 7) if moment == "after the commit" else range(6))
        pair.sync()
        assert pair.links() == linked(range(1, 7))


def test_a_cache_that_does_not_fit_on_the_disk_costs_only_a_warning(pending):
    pair, path = pending
    command = [sys.executable, "-c", SMALL_FILES, path]
    assert (
        "could not be written" in subprocess.run(command, capture_output=True, text=True, timeout=300).stdout
    )
    with flora_store.open(path) as pair.store:
        assert pair.links() == linked(range(1, 7))
        assert pair.sync().mode == "cold"


def test_the_hash_seed_changes_no_link(examples, tmp_path):
    exports = []
    for seed in ("1", "2"):
        command = [sys.executable, "-m", "flora_store", "--store", tmp_path / seed]
        run = {"env": os.environ | {"PYTHONHASHSEED": seed}, "check": True, "capture_output": True}
        subprocess.run([*command, "sync", examples / "library.ttl", examples / "encyclopedia.ttl"], **run)
        exports.append(subprocess.run([*command, "export", "--format", "ttl"], **run).stdout)
    assert b"sameAs" in exports[0]
    assert exports[0] == exports[1]


def test_a_warm_sync_says_so_where_the_kernels_have_yet_to_be_compiled(pending, tmp_path):
    _, path = pending
    command = [sys.executable, "-c", FIRST_STAGE, str(path)]
    fresh = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "no kernels")}
    assert subprocess.check_output(command, env=fresh, text=True).startswith("compiling")
    assert subprocess.check_output(command, text=True).startswith("extracting")
