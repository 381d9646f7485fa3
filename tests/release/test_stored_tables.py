"""A store of format 2, which release 04e5ec4 wrote, opens with all that it held, and syncs on."""

import json
import shutil
from pathlib import Path

import pytest

import flora_store
from tests.release.pins import narrowed, unpacked
from tests.release.write_store import append, held_of_tables, rows_called


@pytest.fixture
def released(tmp_path):
    return unpacked("04e5ec4", tmp_path)


def cluster_iris(store, name):
    """By member's id."""
    return {member.id: cluster.iri for cluster in store.clusters(name) for member in cluster.members}


def test_it_holds_the_tables_clusters_merged_graph_and_decisions_that_the_release_read(old, released):
    pinned = json.loads((released / "held.json").read_text(encoding="utf-8"))
    assert pinned["merged"] and pinned["books"]["clusters"] and len(pinned["members"]["decisions"]) == 2
    for graph in pinned["graphs"]:  # Sources follow a project that has moved.
        graph["source"] = str(released / "sources" / Path(graph["source"]).name)
    assert narrowed(held_of_tables(old), pinned) == pinned
    assert old.query("ASK FROM <urn:flora:system> { <urn:flora:system> flora:formatVersion 2 }")


@pytest.mark.parametrize("keeps_its_cache", [True, False])
def test_a_sync_keeps_what_people_said_and_the_names_of_clusters(released, keeps_its_cache):
    if not keeps_its_cache:
        shutil.rmtree(released / "store" / "flora")
    with flora_store.open(released / "store", create=False) as old:
        before = cluster_iris(old, "books")
        old.sync(refresh=False)
        after = cluster_iris(old, "books")
        assert after["001"] == after["d01"] == after["d05"] == before["001"]
        assert after["010"] == after["d11"]
        assert after.get("006", "alone") != after.get("d18")
        [cluster] = old.clusters("members")
        assert sorted(member.iri for member in cluster.members) == rows_called(old, "Cleo Stamp")
        assert [old.verify(name).agreement for name in ("books", "members")] == [1, 1]


def test_rows_without_ids_keep_their_decisions_when_their_table_grows(old, released):
    members = released / "sources" / "members.csv"
    append(members, "Edna Umber,1993-05-05,Leeds,15\n")
    old.sync(f"members={members}", name="members")
    [cluster] = old.clusters("members")
    assert sorted(member.iri for member in cluster.members) == rows_called(old, "Cleo Stamp")
    assert len(old.decisions("members")) == 2


def test_decisions_of_the_release_follow_rows_whose_heading_is_renamed(old, released):
    members, before = released / "sources" / "members.csv", old.decisions("members")
    members.write_text(f"full {members.read_text(encoding='utf-8')}", encoding="utf-8")
    old.sync(name="members")
    after = old.decisions("members")
    assert not {each.subject for each in before} & {each.subject for each in after}
    assert [(each.verdict, each.time, each.detached) for each in after] == [
        (each.verdict, each.time, False) for each in before
    ]
    [cluster] = old.clusters("members")
    assert sorted(member.iri for member in cluster.members) == rows_called(old, "Cleo Stamp")
