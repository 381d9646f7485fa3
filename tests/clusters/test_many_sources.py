"""Three sources or more, as one alignment."""

import csv
import io
import json

import pytest

import flora_store
from flora_store import errors
from flora_store._sync.reading.extraction import Extraction
from tests.clusters.conftest import PEOPLE, row, write_table

THREE = ("staff", "guests", "club")


def members(store):
    return {cluster.iri: [each.iri for each in cluster.members] for cluster in store.clusters()}


def expected(*graphs):
    found = ([row(graph, key) for graph in graphs if (graph, key) != ("staff", "10")] for key in PEOPLE)
    return sorted(each for each in found if len(each) > 1)


def values(store, query):
    return sorted(tuple(term.value for term in solution) for solution in store.query(query))


def test_three_tables_give_clusters_in_the_order_of_their_sources_and_each_is_read_once(
    store, tables, monkeypatch
):
    run, whole_graphs = Extraction._run, []

    def counting(self, query, receive, functions):
        whole_graphs.extend([self.graph.value] * query.startswith("# The facts"))
        run(self, query, receive, functions)

    monkeypatch.setattr(Extraction, "_run", counting)
    report = store.sync(*tables[:3], merge=True)
    assert sorted(each for each in whole_graphs if ":graph:" in each) == sorted(
        f"urn:flora:graph:{g}" for g in THREE
    )
    assert (report.name, report.clusters, report.held_back) == ("staff-guests-club", 10, 0)
    assert store.alignments() == [report.name]
    assert sorted(members(store).values()) == expected(*THREE)
    in_graph = values(
        store, f"SELECT ?c ?e {{ GRAPH <urn:flora:clusters:{report.name}> {{ ?e flora:cluster ?c }} }}"
    )
    assert in_graph == sorted((iri, each) for iri, found in members(store).items() for each in found)
    assert store.sync().mode == "unchanged"
    [status] = store.status().alignments
    assert (len(status.sources), status.clusters, status.entity_links, status.pending) == (3, 10, 28, False)


def test_each_score_names_its_link(whole):
    links = sorted((each.subject, each.object, each.score) for each in whole.links() if each.kind == "sameAs")
    scored = values(
        whole, "SELECT ?a ?b ?s { ?a owl:sameAs ?b . [] flora:subject ?a ; flora:object ?b ; flora:score ?s }"
    )
    assert [(a, b, float(score)) for a, b, score in scored] == links
    assert values(whole, "SELECT * { ?a owl:sameAs ?b ; flora:score ?s }") == []
    ready = {
        each.name: values(whole, each.text) for each in whole.ready_queries(bound=0, entity=row("club", 1))
    }
    assert len(ready["links"]) == len(ready["above"]) == len(links)
    assert {subject for subject, *_ in ready["facts"]} == {row(graph, 1) for graph in THREE}
    assert ready["unlinked"] == []


def test_a_rejected_pair_is_not_joined_through_a_third_and_the_link_that_is_cut_is_held_back(whole):
    before = members(whole)
    whole.reject("staff:3", "club:3")
    [cluster] = whole.clusters(of="guests:3")
    assert len(cluster.members) == 2 and cluster.iri in before
    [held] = whole.held_back()
    assert "known to be two things" in held.reason
    assert not whole.query(f"ASK {{ GRAPH ?g {{ <{held.left.value}> owl:sameAs <{held.right.value}> }} }}")
    explanation = whole.explain(held.left.value, held.right.value)
    assert not explanation.linked and "held back" in explanation.reason

    whole.accept(held.left.value, held.right.value)
    assert {each.iri for each in whole.clusters(of="guests:3")[0].members} == {
        held.left.value,
        held.right.value,
    }
    [other] = whole.held_back()
    with pytest.raises(errors.ConflictError, match="rejected"):
        whole.accept(other.left.value, other.right.value)
    whole.undo("club:3", "staff:3")
    assert members(whole) == before and whole.held_back() == []


def test_accepted_links_cannot_chain_two_entities_of_one_source(whole):
    whole.accept("staff:1", "guests:1")
    whole.accept("guests:1", "club:1")
    with pytest.raises(errors.ConflictError, match="accepted"):
        whole.accept("staff:2", "club:1")
    with pytest.raises(errors.ConflictError, match="accepted"):
        whole.reject("staff:1", "club:1")
    with pytest.raises(errors.ConflictError, match="accepted"):
        whole.take_out("club:1")
    assert len(whole.decisions()) == 2


def test_a_member_that_is_taken_out_stays_out_and_the_decisions_travel(whole, tables, tmp_path):
    assert len(whole.take_out("guests:5", author="test")) == 2
    whole.sync(full=True)
    assert whole.clusters(of="guests:5") == []
    assert len(whole.clusters(of="staff:5")[0].members) == 2
    whole.export_decisions(tmp_path / "decisions.tsv")
    with flora_store.open(tmp_path / "other") as other:
        other.sync(*reversed(tables[:3]))
        assert other.import_decisions(tmp_path / "decisions.tsv").added == 2
        assert other.clusters(of="guests:5") == []


def test_explain_gives_the_path_between_two_members(store, tmp_path):
    def table(name, columns):
        rows = (",".join((key, *(values[at] for at in columns))) for key, values in PEOPLE.items())
        (tmp_path / name).write_text("\n".join([",".join(["id", *(f"c{at}" for at in columns)]), *rows]))
        return tmp_path / name

    store.sync(table("names.csv", [0]), table("both.csv", [0, 1, 2]), table("dates.csv", [1, 2]))
    found = store.explain("names:2", "dates:2")
    assert found.linked and found.score == min(step.score for step in found.path)
    assert [(step.left.value, step.right.value) for step in found.path] == [
        (row("names", 2), row("both", 2)),
        (row("both", 2), row("dates", 2)),
    ]
    alone = store.explain("dates:2")
    assert alone.linked and alone.evidence and len(alone.cluster) == 3
    assert not store.explain("names:2", "names:3").linked
    with pytest.raises(errors.NotFoundError, match="names:2, both:2, dates:2"):
        store.explain("2")


def test_an_edited_row_gives_a_warm_sync_with_the_clusters_of_a_cold_one(whole, tables):
    before = members(whole)
    write_table(tables[0], {key: values for key, values in PEOPLE.items() if key != "1"})
    assert whole.sync().mode == "warm"
    after = members(whole)
    assert after.keys() == before.keys()
    assert [row(graph, 10) for graph in THREE] in after.values()
    assert [row("guests", 1), row("club", 1)] in after.values()
    verified = whole.verify()
    assert (verified.agreement, verified.clusters) == (1, 1)


def test_a_source_is_added_and_dropped_while_clusters_keep_their_iris(whole, tables):
    iris, untouched = members(whole).keys(), whole.changes(name="people~staff~guests").run
    assert "Added archive" in whole.sync(*tables).hints[0]
    assert whole.changes(name="people~staff~guests").run == untouched
    assert (members(whole).keys(), sorted(members(whole).values())) == (iris, expected(*THREE, "archive"))
    whole.sync(tables[0], *tables[2:], name="people")
    assert sorted(members(whole).values()) == expected("staff", "club", "archive")
    whole.drop("staff")
    assert (members(whole).keys(), sorted(members(whole).values())) == (iris, expected("club", "archive"))
    with pytest.raises(errors.ConflictError, match="Drop the alignment"):
        whole.drop("club")
    whole.sync("guests", name="people")
    assert sorted(members(whole).values()) == expected("club", "archive", "guests")
    whole.drop("people")
    graphs = {each.value for each in whole._runner.db.oxigraph.named_graphs()}
    assert graphs == {
        "urn:flora:system",
        *(f"urn:flora:graph:{each}" for each in ("guests", "club", "archive")),
    }


def test_two_sources_become_three_with_their_decisions(store, tables):
    store.sync(*tables[:2])
    assert sorted(members(store).values()) == expected("staff", "guests")
    store.reject("2", "2")
    version = "SELECT ?v FROM <urn:flora:system> { ?s flora:formatVersion ?v }"
    assert values(store, version) == [("1",)]
    assert store.sync(*tables[:3]).name == "staff-guests"
    assert values(store, version) == [("2",)]
    assert len(store.clusters(of="club:2")[0].members) == 2
    assert values(store, "SELECT * { ?a owl:sameAs ?b ; flora:score ?s }") == []
    assert store.verify().agreement == 1


def test_a_source_that_cannot_be_read_leaves_the_whole_as_it_was(whole, tables, tmp_path):
    before = whole.status().alignments[0].sources, members(whole)
    (tmp_path / "broken.ttl").write_text("<urn:a> <urn:b> .")
    with pytest.raises(errors.InputError):
        whole.sync(*tables[:3], tmp_path / "broken.ttl")
    assert (whole.status().alignments[0].sources, members(whole)) == before


def test_seeds_of_any_two_sources_hold(store, tables, tmp_path):
    (tmp_path / "seeds.csv").write_text("club:1,staff:2\n")
    store.sync(*tables[:3], seeds=tmp_path / "seeds.csv")
    assert row("club", 1) in {each.iri for each in store.clusters(of="staff:2")[0].members}


@pytest.mark.parametrize("form", ["lines", "column", "pairs"])
def test_evaluate_counts_the_pairs_within_clusters(whole, tmp_path, form):
    gold = expected(*THREE)
    text = {
        "lines": "\n".join("\t".join(each) for each in gold),
        "column": "source;id;cluster_id\n"
        + "\n".join(f"{';'.join(iri.split(':')[3:])};{at}" for at, each in enumerate(gold) for iri in each),
        "pairs": "\n".join(f"{first},{other}" for first, *others in gold for other in others),
    }[form]
    (tmp_path / "gold.txt").write_text(text)
    whole.take_out("club:1")
    found = whole.evaluate(tmp_path / "gold.txt")
    assert (found.gold, found.links, found.correct, found.precision, found.clusters) == (28, 26, 26, 1, 10)


@pytest.mark.parametrize("spelling", ["guests", "guests.csv", "right", "urn:flora:graph:guests"])
def test_duplicates_takes_any_name_of_a_graph(store, tables, spelling):
    store.sync(*tables[:2], duplicates=spelling)
    assert store.status().alignments[0].settings.duplicates == ("urn:flora:graph:guests",)
    with pytest.raises(errors.SettingsError, match="one of staff, guests"):
        store.sync(duplicates=["club"])
    store.sync(reset="duplicates")
    assert len(values(store, "SELECT * { ?a owl:sameAs ?b ; flora:score ?s }")) == 9
    assert values(store, "SELECT * { ?a flora:cluster ?b }") == []


def test_the_command_prints_clusters_for_people_and_for_tools(cli, tables):
    assert "10 clusters" in cli("sync", *tables[:3]).stdout
    assert [line.split("\t") for line in cli("clusters", "--format", "tsv").stdout.splitlines()] == expected(
        *THREE
    )
    rows = list(csv.DictReader(io.StringIO(cli("clusters", "--format", "csv").stdout.lstrip("\ufeff"))))
    assert len(rows) == 29 and len({each["cluster"] for each in rows}) == 10
    assert [(each["source"], each["id"], each["label"]) for each in rows[:2]] == [
        ("guests", "10", "Hedy Lamarr"),
        ("club", "10", "Hedy Lamarr"),
    ]
    assert "left_source" in cli("export", "--format", "csv").stdout
    assert "2 rejections" in cli("clusters", "club:1", "--take-out").stderr
    assert len(json.loads(cli("clusters", "staff:1", "--json").stdout)["members"]) == 2
