"""Which graph a source gets, and what its refresh changes."""

import gzip
import os
import random
import shutil

import pyoxigraph as ox
import pytest

from flora_store._formats.read_options import ReadOptions
from flora_store._sources import baseline, registry, source_specs
from flora_store._sources.refresh import Refreshed, refresh_sources
from flora_store._sparql.updates import update
from flora_store._store import edits, graphs, journal, writes
from flora_store._store.names import short_name
from flora_store._vocabulary import XSD
from flora_store.errors import ConflictError, InputError, SettingsError
from tests.store.shorthand import EX, LEFT, Spec, canonical, content, ntriples, quad, refresh, touched


@pytest.fixture
def left(tmp_path):
    path = tmp_path / "left.nt"
    path.write_text(ntriples([1, 2, 3]))
    return path


def named(db, *specs):
    return [short_name(source.graph) for source in source_specs.resolve(db, specs)]


def counts(written):
    return written.added, written.removed


def test_two_sources_never_share_a_graph_by_accident(db, left, tmp_path):
    other = tmp_path / "other" / "left.nt.gz"
    other.parent.mkdir()
    other.write_bytes(gzip.compress(ntriples([4]).encode()))
    assert named(db, Spec(str(left)), Spec(str(other))) == ["left", "left-2"]
    assert named(db, Spec(str(left)), Spec(str(other), "left")) == ["left-2", "left"]
    with pytest.raises(ConflictError):
        named(db, Spec(str(left), "same"), Spec(str(other), "same"))
    refresh(db, left)
    assert named(db, Spec(str(other)), Spec("../left.nt", directory=str(other.parent))) == ["left-2", "left"]


def test_a_file_does_not_take_over_a_graph_that_was_written_by_hand(db, left):
    writes.change(db, added=[quad("mine")])
    assert named(db, Spec(str(left)), Spec("left")) == ["left-2", "left"]


def test_a_spec_that_names_nothing_or_our_graph_is_refused(db):
    with pytest.raises(InputError, match="no file, folder or graph 'lefft'"):
        named(db, Spec("lefft"))
    writes.change(db, added=[quad("a")])
    with pytest.raises(SettingsError):
        named(db, Spec("urn:flora:system"))


def test_a_named_source_or_a_stream_takes_the_place_of_the_old_one(db, left, tmp_path):
    refresh(db, left)
    (tmp_path / "new.nt").write_text(ntriples([2, 3, 4]))
    spec = Spec(str(tmp_path / "new.nt"), "left", kind="stream")
    assert counts(refresh_sources(db, source_specs.resolve(db, [spec]))) == (1, 1)
    assert refresh_sources(db, registry.remembered(db)) == Refreshed()


def test_edits_in_the_store_survive_a_refresh_even_without_the_caches(db, left):
    refresh(db, left)
    writes.change(db, added=[quad("mine")], removed=[quad(1)])
    shutil.rmtree(db.cache_dir)
    position = journal.position(db)
    left.write_text(ntriples([4, 3, 1]))
    assert counts(refresh(db, left)) == (1, 1)
    assert content(db) == {quad("mine"), quad(3), quad(4)}
    assert touched(db, position) == {"2", "4"}


def test_another_spelling_of_a_triple_is_no_change(db, left):
    seven, again = (
        f'<{EX}a> <{EX}p> "007"^^<{XSD}int> .\n',
        f' <{EX}\\u0061>\t<{EX}p> "7"^^<{XSD}integer>.\r\n',
    )
    left.write_text(seven + again + ntriples([1]))
    refresh(db, left)
    position = journal.position(db)
    for text in (
        again + ntriples([1]),
        "# note\n" + ntriples([1, 1]) + seven,
        f'@prefix : <{EX}> . :a :p 7 . :1 :p "x" .',
    ):
        left.write_text(text)
        refresh(db, left)
    assert journal.position(db) == position
    left.write_text(ntriples([1]))
    assert counts(refresh(db, left)) == (0, 1)


@pytest.mark.parametrize("seed", range(6))
def test_a_graph_follows_its_source_through_random_versions(db, left, monkeypatch, seed):
    chance = random.Random(seed)
    monkeypatch.setattr(baseline, "_FEWEST_BYTES_TO_FOLD", 0)
    monkeypatch.setattr(edits, "MOST_IN_A_TRANSACTION", 4)
    monkeypatch.setattr(edits, "FEWEST_IN_A_BULK_LOAD", seed % 2 * 100)
    nodes = [f"<{EX}{name}>" for name in "abc"] + [f"_:n{number}" for number in range(seed * 2)]
    values = [
        *nodes,
        '"x"',
        f'"1"^^<{XSD}int>',
        f'"01"^^<{XSD}integer>',
        f"<<( {nodes[-1]} <{EX}p> <{EX}a> )>>",
    ]
    lines = []
    for _ in range(8):
        lines = [line for line in lines if chance.random() < 0.85]
        lines += [f"{chance.choice(nodes)} <{EX}p> {chance.choice(values)} .\n" for _ in range(3)]
        left.write_text("".join(lines))
        refresh(db, left)
        expected = ox.Store()
        expected.load(path=left, to_graph=ox.NamedNode(LEFT))
        assert canonical(content(db)) == canonical(expected)
        chance.shuffle(lines)
        left.write_text("".join(lines).replace("_:n", "_:other"))
        assert counts(refresh(db, left)) == (0, 0)


def ring(name, length):
    return "".join(f"_:{name}{place} :next _:{name}{(place + 1) % length} .\n" for place in range(length))


BLANK = (
    f"@prefix : <{EX}> .\n:list :p ({' 0' * 1500} 'middle' {' 0' * 1500}) .\n"
    + "".join(f"_:hub :has [ a :Part ; :code {number} ; :size [ :unit :m ] ] .\n" for number in range(300))
    + "_:hub :twin [ a :Part ] .\n" * 300
    + ring("a", 6)
    + ring("b", 3)
    + ring("c", 3)
)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("_:hub", "_:renamed", (0, 0)),
        (":code 17 ", ":code 'new' ", (1, 1)),
        ("'middle'", "'centre'", (1, 1)),
        (":code 17 ;", ":code 17 ; :note 1 ;", (1, 0)),
        ("_:a0 :next _:a1 .", "", (0, 1)),
    ],
)
def test_a_small_change_among_blank_nodes_stays_small(db, tmp_path, old, new, expected):
    path = tmp_path / "left.ttl"
    path.write_text(BLANK)
    refresh(db, path)
    head, *lines = BLANK.replace(old, new).splitlines()
    random.Random(0).shuffle(lines)
    path.write_text("\n".join([head, *lines]))
    assert counts(refresh(db, path)) == expected


def test_an_edit_of_a_blank_node_stays_with_it(db, left):
    left.write_text(f'<{EX}a> <{EX}p> _:b .\n_:b <{EX}q> "old" .\n')
    refresh(db, left)
    update(db, f"WITH <{LEFT}> INSERT {{ ?b rdfs:label 'mine' }} WHERE {{ ?b <{EX}q> 'old' }}")
    left.write_text(f'<{EX}a> <{EX}p> _:c .\n_:c <{EX}q> "new" .\n')
    refresh(db, left)
    assert db.oxigraph.query("ASK { GRAPH ?g { ?b ?p 'mine', 'mine' ; ?q 'new' } }")


@pytest.mark.parametrize("size", [3, 2500])
@pytest.mark.parametrize("loaded_before", [False, True])
def test_a_bad_second_source_leaves_the_store_as_it_was(db, left, tmp_path, size, loaded_before):
    right = tmp_path / "right.nt"
    right.write_text(ntriples([1]))
    if loaded_before:
        refresh(db, left, right)
    before = content(db), graphs.user_graphs(db), registry.remembered(db)
    left.write_text(ntriples(range(10, 10 + size)))
    right.write_text(ntriples(range(size)) + f"<{EX}a b> <{EX}p> <{EX}o> .\n")
    with pytest.raises(InputError, match=f"right.nt, line {size + 1}"):
        refresh(db, left, right)
    assert (content(db), graphs.user_graphs(db), registry.remembered(db)) == before
    assert refresh(
        db, left, right, options=ReadOptions(skip_bad=True, rejects=str(tmp_path / "bad"))
    ).warnings
    assert len(content(db)) == size


@pytest.mark.parametrize("text", ["", "# nothing\n" * 10_000], ids=["empty", "comments"])
def test_an_emptied_file_is_an_error_and_no_deletion(db, left, text):
    refresh(db, left)
    left.write_text(text)
    with pytest.raises(InputError):
        refresh(db, left)
    assert len(content(db)) == 3


def test_a_source_that_has_gone_keeps_its_graph(db, left):
    refresh(db, left)
    left.unlink()
    assert "has gone" in refresh_sources(db, registry.remembered(db)).warnings[0]
    assert len(content(db)) == 3


def test_a_file_that_is_being_written_is_left_for_later(db, left):
    refresh(db, left)
    left.write_text(ntriples([1]) + "<http://exa")
    assert "still being written" in refresh(db, left, settle=60).warnings[0]
    left.write_text(ntriples([1]))
    os.utime(left, (0, 0))
    assert counts(refresh(db, left, settle=60)) == (0, 2)


def test_a_dropped_graph_forgets_its_source(db, left):
    refresh(db, left)
    registry.drop_graph(db, LEFT)
    assert registry.remembered(db) == []
    assert refresh(db, left).added == 3


def test_a_graph_that_an_update_emptied_stays_empty_with_a_warning(db, left):
    refresh(db, left)
    update(db, "DROP ALL")
    assert "emptied" in refresh(db, left).warnings[0]
    assert not content(db)
