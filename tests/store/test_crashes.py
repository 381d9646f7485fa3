"""After kill -9 or a full disk, the store holds whole writes only, and the work can be finished."""

import random
import subprocess
import sys
import time
from pathlib import Path

import pyoxigraph as ox
import pytest

from flora_store._store import catalog, graphs, journal, links, recovery
from flora_store._store.opening import open_database
from flora_store._store.transaction import Transaction
from flora_store._vocabulary import scores_graph
from tests.store.shorthand import LEFT, content, quad, same_as
from tests.store.writer import version, write

KINDS = ["source", "load", "update", "links"]
ROOT = Path(__file__).parents[2]


def start(*arguments):
    command = [sys.executable, "-m", "tests.store.writer", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, cwd=ROOT)


def check_whole(db, kind, steps):
    """The store is as one of the steps left it. Those that drop first may have got just that far."""
    if kind == "links":
        record = catalog.find(db, "pair")
        step = record.state.get("step") if record else None
        expected = set() if step is None else set(map(same_as, version(step)))
        assert step in steps or (step is None and steps[-1] % 2)
        assert set(links.read(db, "pair")) == expected
        assert len(content(db, scores_graph("pair"))) == len(expected)
    else:
        held = content(db)
        allowed = [set(map(quad, version(step))) for step in steps]
        assert held in allowed or (not held and kind == "load" and steps[-1] % 2)
        assert graphs.size(db, LEFT) == len(held)


def check_and_finish(path, kind, step, before, position):
    with open_database(path) as db:
        check_whole(db, kind, [step - 1, step])
        assert not [*path.glob("bulk-*"), *path.glob("flora/staging/*")]
        subjects = journal.changes(db, LEFT, position).subjects
        assert subjects is None or {each.subject for each in before ^ content(db)} <= set(subjects)
        step += 2 - step % 2
        write(db, kind, step)
        check_whole(db, kind, [step])
        return step, content(db), journal.position(db)


def prepared(path, kind):
    with open_database(path) as db:
        write(db, kind, 0)
        return 0, content(db), journal.position(db)


@pytest.mark.parametrize("kind", KINDS)
def test_a_killed_writer_leaves_whole_writes(tmp_path, kind):
    chance, path = random.Random(kind), tmp_path / "store"
    step, before, position = prepared(path, kind)
    for _ in range(2):
        with start(path, kind, step + 1) as writer:
            begun = [writer.stdout.readline() for _ in range(chance.randint(1, 2))]
            time.sleep(chance.uniform(0, 0.25))
            writer.kill()
            begun += writer.stdout
        step, before, position = check_and_finish(path, kind, int(begun[-1]), before, position)


@pytest.mark.parametrize("kind", KINDS)
def test_a_full_disk_is_one_clear_error_and_loses_nothing(tmp_path, kind):
    path = tmp_path / "store"
    step, before, position = prepared(path, kind)
    with start(path, kind, step + 1, 400_000) as writer:
        begun, complaint = writer.communicate(timeout=60)
    assert complaint.startswith("The store could not be written")
    check_and_finish(path, kind, int(begun.split()[-1]), before, position)


def test_an_update_that_lost_its_journal_entry_makes_the_next_sync_diff(db):
    recovery.finish_by(Transaction(db), recovery.Marker(unjournalled=True))
    assert journal.changes(db, LEFT, 0).subjects is None


@pytest.mark.parametrize("kind", ["source", "links"])
def test_a_write_killed_just_before_its_last_transaction_is_rolled_back(tmp_path, kind):
    path = tmp_path / "store"
    prepared(path, kind)
    code = (
        "import os, sys; from flora_store._store.recovery import Marker; from tests.store.writer import main;"
        "delete = Marker.delete;"
        "Marker.delete = lambda *given: delete(*given) if given[0].drop[1:] else os.kill(os.getpid(), 9);"
        "main(*sys.argv[1:])"
    )
    killed = subprocess.run([sys.executable, "-c", code, path, kind, "1"], cwd=ROOT, timeout=60)
    assert killed.returncode == -9
    half_done = len(ox.Store.read_only(str(path)))
    with open_database(path) as db:
        check_whole(db, kind, [0, 1] if kind == "links" else [0])
        assert len(db.oxigraph) < half_done
