"""Results print briefly, show as HTML, and turn into frames."""

import datetime
import json
import pickle
import sys

import pytest

import flora_store
from flora_store.errors import SettingsError
from tests.api.names import ELIOT, EVANS

MARKUP = '<img src=x onerror="go()">'


def test_results_print_as_a_line_and_their_html_escapes_the_data(store, examples):
    library = examples / "library.ttl"
    text = library.read_text().replace('"George Eliot"', json.dumps(f"{MARKUP}\n"))
    library.write_text(text.replace('rdfs:label "Novel"', f"rdfs:label {json.dumps(MARKUP)}"))
    report = store.sync(library, examples / "encyclopedia.ttl")
    with_data = report, store.status(), store.explain(ELIOT), store.clusters(of=ELIOT)
    with_data += (store.evaluate([(ELIOT, f"{EVANS[:-1]}1")]),)
    others = (
        store.links(),
        store.weights(),
        store.decisions(),
        store.verify(),
        store.changes(),
        store.disagreements(),
    )
    for result in (*with_data, *others):
        assert len(repr(result)) < 160 and "\n" not in str(result)
        assert "<img" not in result._repr_html_()
    assert all("&lt;img src=x" in result._repr_html_() for result in with_data)
    assert "Mary Ann Evans" in repr(store.explain(ELIOT))


def test_links_are_a_list_and_a_frame(aligned):
    links = aligned.links()
    assert links == list(links) == pickle.loads(pickle.dumps(links))
    frame = links.to_frame()
    assert list(frame.columns) == ["subject", "kind", "object", "score", "inverse", "support"]
    assert frame.set_index("subject").object[ELIOT] == EVANS
    assert len(frame) == len(links) and frame.score.dtype == float
    assert flora_store.to_frame(links[:3]).subject.tolist() == frame.subject[:3].tolist()
    assert "verdict" in aligned.decisions().to_frame().columns


def test_the_frames_of_tables_have_their_ids(store, examples):
    store.sync(examples / "shop.csv", examples / "supplier.csv", id_column={"supplier": "Article"})
    assert store.links().to_frame().set_index("subject_id").object_id["003"] == "B-17"
    members = store.clusters().to_frame()
    cluster = members[members.cluster == members.set_index("id").cluster["003"]]
    assert cluster[["source", "id"]].values.tolist() == [["shop", "003"], ["supplier", "B-17"]]


def test_a_query_result_is_a_frame_of_plain_values(aligned):
    values = '(<urn:a> 7 1.5 true "2020-02-03"^^xsd:date "chat"@fr "many"^^xsd:integer UNDEF)'
    frame = flora_store.to_frame(
        aligned.query(f"SELECT * {{ VALUES (?a ?b ?c ?d ?e ?f ?g ?h) {{ {values} }} }}")
    )
    assert frame.to_dict("records") == [
        {
            "a": "urn:a",
            "b": 7,
            "c": 1.5,
            "d": True,
            "e": datetime.date(2020, 2, 3),
            "f": "chat",
            "g": "many",
            "h": None,
        }
    ]
    assert list(flora_store.to_frame(aligned.query("SELECT ?x { ?x <urn:none> 1 }")).columns) == ["x"]
    assert flora_store.to_frame(aligned.query("ASK {}")).answer.tolist() == [True]
    assert (
        EVANS in flora_store.to_frame(aligned.query("CONSTRUCT WHERE { ?a owl:sameAs ?b }")).object.tolist()
    )


def test_only_a_frame_needs_pandas(aligned, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    assert "<table>" in aligned.links()._repr_html_()
    with pytest.raises(SettingsError, match="pip install pandas"):
        aligned.links().to_frame()


def test_a_slice_of_results_shows_and_converts_as_they_do(aligned):
    links = aligned.links()
    assert repr(links[:3]) == "<Results 3 links>"
    assert list(links[:3].to_frame()["subject"]) == [links[n].subject for n in range(3)]
