"""Property links that would put wrong values into the merged graph."""

import pytest

from flora_store import errors
from tests.sync.records import records

ROWS = records(40)


def table(folder, name, /, **columns):
    lines = [
        ("id", *columns),
        *((str(row.n), *(each.format(**vars(row)) for each in columns.values())) for row in ROWS),
    ]
    (folder / f"{name}.csv").write_text("\n".join(map(",".join, lines)), encoding="utf-8")
    return folder / f"{name}.csv"


def linked(store):
    found = (each for each in store.links() if each.kind != "sameAs")
    return {frozenset(end.removeprefix("urn:flora:column:") for end in (x.subject, x.object)) for x in found}


def merged(store, column):
    return {row[0].value for row in store.query(f"SELECT ?value {{ ?s {column} ?value }}", merged=True)}


def test_a_part_of_a_value_is_not_that_value(store, tmp_path):
    whole = table(tmp_path, "a", artist="{first} {second}{second}", code="{code}", firm="{street} Ltd")
    parts = table(tmp_path, "b", surname="{second}{second}", code="{code}", maker="{street}")
    store.sync(whole, parts, key="code", merge=True)
    assert linked(store) == {frozenset(("a:code", "b:code")), frozenset(("a:firm", "b:maker"))}
    assert merged(store, "b:surname") == {row.second * 2 for row in ROWS}
    assert "only a part" in store.explain("artist", "surname").reason


def test_a_rejected_link_does_not_return_by_way_of_a_third_source(store, tmp_path):
    spelled = {"a": "{name}", "b": "{second} {first}", "c": "{name}"}
    store.sync(
        *(table(tmp_path, name, name=form, code="{code}") for name, form in spelled.items()),
        key="code",
        merge=True,
    )
    before = linked(store)
    assert len(merged(store, "b:name")) == 2 * len(ROWS)
    store.accept("a:name", "c:name")
    store.reject("a:name", "b:name")
    assert before - linked(store) == {frozenset(("a:name", "b:name")), frozenset(("b:name", "c:name"))}
    assert merged(store, "b:name") == {f"{row.second} {row.first}" for row in ROWS}
    held = store.explain("b:name", "c:name")
    assert not held.linked and "which a person rejected" in held.reason
    verified = store.verify()
    assert (verified.agreement, verified.merged) == (1, 1)
    with pytest.raises(errors.ConflictError, match="was rejected"):
        store.accept("b:name", "c:name")
    store.undo("a:name", "b:name")
    assert linked(store) == before
    store.accept("b:name", "c:name")
    with pytest.raises(errors.ConflictError, match="was accepted"):
        store.reject("a:name", "b:name")


def test_a_rejected_link_does_not_return_by_way_of_other_columns(store, tmp_path):
    tables = (table(tmp_path, name, one="{name}", other="{name}", code="{code}") for name in "ab")
    store.sync(*tables, key="code", merge=True)
    store.reject("a:one", "b:one")
    store.update('INSERT DATA { GRAPH <urn:flora:graph:a> { <urn:new> <urn:flora:column:a:one> "Ada" } }')
    store.sync()
    assert "Ada" in merged(store, "a:one") - merged(store, "b:one")
