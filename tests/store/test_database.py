"""Opening, closing and copying a store."""

import shutil
import subprocess
import sys

import pyoxigraph as ox
import pytest

from flora_store._store import directory, graphs, journal, links, names, writes
from flora_store._store.opening import attach_database, open_database
from flora_store.errors import NotFoundError, SettingsError, StoreError, StoreLockedError, StoreVersionError
from tests.store.shorthand import LEFT, align, commit, content, quad, same_as, touched


def synced(path):
    with open_database(path) as db:
        align(db)
        writes.change(db, added=[quad("a")])
        commit(db, [same_as(1)])
        return journal.position(db)


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_an_open_store_is_locked_here_and_for_other_processes_until_it_is_closed(db):
    code = f"from flora_store._store.opening import open_database; open_database({str(db.path)!r})"
    with pytest.raises(StoreLockedError):
        open_database(db.path)
    assert (
        "StoreLockedError"
        in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    )
    db.close()
    subprocess.run([sys.executable, "-c", code], check=True)
    with pytest.raises(StoreError, match="closed"):
        writes.change(db, added=[quad("a")])


def test_a_file_or_a_folder_of_other_things_is_not_made_a_store(tmp_path):
    (tmp_path / "thesis.txt").write_text("draft")
    with pytest.raises(StoreError, match="is a file"):
        open_database(tmp_path / "thesis.txt")
    with pytest.raises(StoreError, match=r"thesis\.txt"):
        open_database(tmp_path)
    with pytest.raises(NotFoundError):
        open_database(tmp_path / "none", create=False)
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.txt"]


def test_a_newer_format_is_refused_and_left_untouched(tmp_path):
    synced(tmp_path)
    store, version = ox.Store(tmp_path), directory.VERSION_QUADS[0]
    store.remove(version)
    store.add(ox.Quad(version.subject, version.predicate, ox.Literal(4), version.graph_name))
    del store
    before = files(tmp_path)
    with pytest.raises(StoreVersionError, match="version 4"):
        open_database(tmp_path)
    assert files(tmp_path) == before


def test_an_existing_oxigraph_directory_is_used_in_place_and_looking_adds_nothing(tmp_path):
    ox.Store(tmp_path).add(quad("a", graph="urn:books"))
    with open_database(tmp_path, create=False) as db:
        assert graphs.user_graphs(db) == ["urn:books"]
        assert graphs.size(db, "urn:books") == len(db.oxigraph) == 1


def test_our_own_opens_are_no_change(tmp_path):
    position = synced(tmp_path)
    for _ in range(2):
        with open_database(tmp_path) as db:
            assert touched(db, position) == set()
            assert not links.suspect(db, "pair")


@pytest.mark.parametrize("caches_deleted", [False, True])
def test_another_programs_write_stays_noticed_until_the_next_commit(tmp_path, caches_deleted):
    position = synced(tmp_path)
    ox.Store(tmp_path).add(quad("b"))
    if caches_deleted:
        shutil.rmtree(tmp_path / "flora")
    open_database(tmp_path).close()
    with open_database(tmp_path) as db:
        assert touched(db, position) is None
        assert links.suspect(db, "pair")
        commit(db)
        assert not links.suspect(db, "pair")


@pytest.mark.parametrize(("trusted", "expected"), [(False, None), (True, {"a"})])
def test_an_attached_handle_is_diffed_unless_all_writes_come_through_us(trusted, expected):
    handle = ox.Store()
    with attach_database(handle, all_writes_through_us=trusted) as db:
        writes.change(db, added=[quad("a")])
        assert touched(db, 0) == expected
    assert quad("a") in handle


def test_a_backup_opens_as_a_store_and_does_not_follow_later_writes(db, tmp_path):
    align(db)
    writes.change(db, added=[quad("a")])
    commit(db, [same_as(1)])
    db.backup(tmp_path / "copies" / "monday")
    writes.change(db, added=[quad("b")])
    with open_database(tmp_path / "copies" / "monday", create=False) as copy:
        assert (content(copy), links.read(copy, "pair")) == ({quad("a")}, [same_as(1)])


def test_a_backup_needs_a_free_folder_outside_a_store_on_disk(db, tmp_path):
    with pytest.raises(StoreError, match="not an empty folder"):
        db.backup(tmp_path)
    with pytest.raises(StoreError, match="inside"):
        db.backup(db.path / "copy")
    with pytest.raises(StoreError, match="memory"):
        attach_database(ox.Store()).backup(tmp_path / "copy")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("My books (2)", "My-books-2"),
        ("../x", "x"),
        ("東京 駅", "東京-駅"),
        ("%<>", "graph"),
        ("a\udc80b", "a-b"),
    ],
)
def test_slugs_are_safe_in_iris_and_paths(text, expected):
    assert names.slug(text) == expected


def test_graphs_go_by_short_name_or_iri():
    assert [names.graph_iri(name) for name in ("left", "urn:x", "default")] == [LEFT, "urn:x", "default"]
    with pytest.raises(SettingsError, match="my-books"):
        names.graph_iri("my books")
