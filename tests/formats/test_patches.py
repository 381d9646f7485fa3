"""RDF Patch, and files of added and removed triples."""

import gzip

import pytest

from flora_store._formats.patches import is_change_set, read_change_pair, read_changes
from flora_store._formats.read_options import ReadOptions
from flora_store.errors import InputError


def triples(*values):
    return "".join(f'<a:s> <a:p> "{value}" .\n' for value in values)


def effect(changes):
    return [sorted(triple.object.value for triple in part) for part in (changes.added, changes.removed)]


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        (file := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(gzip.compress(text.encode()) if name.endswith(".gz") else text.encode())
        return file

    return write


def test_a_patch_applies_in_order_without_aborted_transactions(write):
    patch = write(
        "changes.txt.gz",
        "# Monday\nH id <urn:x:1> .\nTX .\n"
        'PA "a" "a:" .\nA a:s a:p 1 .\n'
        f"A {triples('brief')}D {triples('brief')}D {triples('back')}A {triples('back')}TC .\n"
        f"TX .\nA {triples('aborted')}TA .\nD {triples('last')}",
    )
    assert is_change_set(patch)
    assert effect(read_changes([patch])) == [["1", "back"], ["brief", "last"]]


def test_blank_nodes_keep_their_labels(write):
    (triple,) = read_changes([write("a.rdfp", 'A <_:b1> <a:p> "<_:b2>" <a:g> .')]).added
    assert (triple.subject.value, triple.object.value) == ("b1", "<_:b2>")


def test_a_patch_of_several_graphs_needs_a_choice(write):
    patch = write("a.rdfp", 'A <a:s> <a:p> "one" <a:g> .\nD <a:s> <a:p> "one" <a:h> .\n')
    with pytest.raises(InputError, match="--from-graph"):
        read_changes([patch])
    assert effect(read_changes([patch], ReadOptions(graph="a:g"))) == [["one"], []]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (f"TX .\nA {triples(1)}", "line 1.*cut off"),
        (f"A {triples(1)}D <a:s> <a:", "line 2.*cut off"),
        (f"A {triples(1)}A\n", "line 2.*no statement"),
        (f"A {triples(1)}{triples(2)}", "line 2.*not a row"),
        ("TC .\n", "line 1.*does not match"),
    ],
)
def test_a_bad_patch_is_refused(write, text, message):
    with pytest.raises(InputError, match=f"a.rdfp.*{message}"):
        read_changes([write("a.rdfp", text)])


def test_bad_rows_of_all_files_share_one_summary(write, tmp_path):
    files = [
        write("a.rdfp", f"A <a b> <a:p> 1 .\nA {triples(1)}"),
        write("2.added.nt", "bad .\n" + triples(2)),
    ]
    changes = read_changes(files, ReadOptions(skip_bad=True, rejects=str(tmp_path / "rejects")))
    assert effect(changes) == [["1", "2"], []]
    assert len(changes.warnings) == 1 and "2 bad statements" in changes.warnings[0]


def test_change_sets_apply_by_number_with_removals_first(write, tmp_path):
    write("day/9.added.nt.gz", triples("both", "brief"))
    write("day/9.removed.nt.gz", triples("both", "old"))
    write("day/10.removed.nt.gz", triples("brief", "again"))
    write("day/10.added.nt.gz", "")
    write("day/10.reinserted.nt.gz", triples("again"))
    write("day/lastPublishedFile.txt", "10")
    assert is_change_set(tmp_path)
    assert effect(read_changes([tmp_path])) == [["again", "both"], ["brief", "old"]]
    write("day/10.clear.nt.gz", triples("all"))
    with pytest.raises(InputError, match="clear whole resources"):
        read_changes([tmp_path])


def test_a_triple_in_both_files_of_a_pair_stays(write):
    added, removed = write("added.nt", triples("both", "new")), write("removed.nt", triples("both", "old"))
    for changes in read_change_pair(added, removed), read_changes([added, removed]):
        assert effect(changes) == [["both", "new"], ["old"]]
    assert not is_change_set(removed)
