"""The JSON API. Every request and reply here is held to the OpenAPI document that the service gives."""

import jsonschema
import openapi_spec_validator
import pytest

from flora_store._api.feed import feed
from flora_store._channel.refusals import BehindError
from flora_store._store import runs
from tests.lookup.people import JET, REGISTER, STRANGERS, people, table

CSV = {"Content-Type": "text/csv"}


@pytest.fixture(scope="module")
def api(served):
    document = served.http.get("/openapi.json").json()

    def check(value, content):
        jsonschema.validate(
            value, content["application/json"]["schema"] | {"components": document["components"]}
        )

    def call(method, path, status=200, **request):
        operation = document["paths"][path][method.lower()]
        reply = served.http.request(method, path, **request)
        assert reply.status_code == status, reply.text
        check(reply.json(), operation["responses"][str(status)]["content"])
        if status == 200:
            assert set(request.get("params", ())) <= {
                each["name"] for each in operation.get("parameters", ())
            }
            if "json" in request:
                check(request["json"], operation["requestBody"]["content"])
        return reply.json()

    return call


def test_the_document_is_valid(served):
    openapi_spec_validator.validate(served.http.get("/openapi.json").json())


def test_records_are_looked_up(api):
    assert (
        api("GET", "/api/lookup", params={"graph": "people", "text": "Jet Colgate"})["hits"][0]["id"] == "jet"
    )
    values = {"born": JET["born"], "phone": [JET["phone"]], "fax": None}
    one = api(
        "POST", "/api/lookup", json={"graph": "people", "text": "Jet Colgat", "values": values, "limit": 1}
    )
    records = [{"id": 7, "text": "Jet Colgat", "values": values}, {"values": STRANGERS[0]}]
    many = api("POST", "/api/lookup", json={"graph": "people", "records": records})
    assert [hit for hit in many["hits"] if hit["match"]] == [one["hits"][0] | {"query_id": "7"}]
    assert (
        "no class"
        in api("GET", "/api/lookup", 404, params={"graph": "people", "text": "x", "class": "C"})["error"]
    )
    assert "either" in api("POST", "/api/lookup", 400, json={"graph": "people"})["error"]
    assert (
        "at most 200"
        in api("POST", "/api/lookup", 400, json={"graph": "people", "records": [{}] * 201})["error"]
    )


def test_an_entity_comes_with_its_cluster_and_its_explanation(api):
    entity = api("GET", "/api/entity", params={"id": "jet"})
    assert [each["id"] for each in entity["cluster"]["members"]] == ["c-jet", "jet"]
    assert ("crm", "account", "A0x") in [
        (each["source"], each["property"]["label"], each["value"]["value"]) for each in entity["values"]
    ]
    assert api("GET", "/api/entity", params={"id": REGISTER[-1]["id"], "graph": "people"})["cluster"] is None
    assert "nobody" in api("GET", "/api/entity", 404, params={"id": "nobody"})["error"]
    assert api("GET", "/api/explain", params={"a": "c-jet", "b": "jet"})["linked"]


def test_a_decision_shows_in_the_changes_until_it_is_undone(api):
    start = api("GET", "/api/changes")["run"]
    pair = {"a": f"c-{REGISTER[50]['id']}", "b": REGISTER[50]["id"]}
    cluster = api("GET", "/api/entity", params={"id": pair["b"]})["cluster"]
    members = [each["iri"] for each in cluster["members"]]
    assert api("POST", "/api/decisions", json=pair | {"verdict": "reject"})["report"]["removed"] == 1
    assert [each["verdict"] for each in api("GET", "/api/decisions")["decisions"]] == ["reject"]
    changes = api("GET", "/api/changes", params={"since": start})
    assert [each["link"]["object"] for each in changes["links"] if each["change"] == "removed"] == members[1:]
    assert changes["clusters"] == [{"change": "dissolved", "before": {cluster["iri"]: members}, "after": {}}]

    assert api("DELETE", "/api/decisions", params=pair | {"sync": False})["report"] is None
    assert api("POST", "/api/sync", json={"refresh": False})["added"] == 1
    assert api("GET", "/api/changes", params={"since": changes["run"]})["clusters"][0]["change"] == "created"
    assert api("GET", "/api/changes", params={"since": start})["clusters"] == []
    assert "Read all" in api("GET", "/api/changes", 410, params={"since": 999})["error"]


def test_a_table_is_uploaded_as_rdf_is(api, served, tmp_path):
    def ids():
        return served.values("SELECT DISTINCT ?s FROM <urn:flora:graph:sent> { ?s ?p ?o }")

    store, options = "/store?graph=urn:flora:graph:sent", {"graph": "sent", "id_column": "no"}
    assert served.http.put(store, content="id,name\n1,Ann Lee\n", headers=CSV).status_code == 201
    file = {"file": ("more.csv", "id;name\n2;Bo Ek\n", "application/vnd.ms-excel")}
    assert served.http.post(store, files=file).status_code == 204
    assert api("POST", "/api/tables", params=options, content="no,name\n3,Cy Oh\n", headers=CSV)["added"] == 1
    assert ids() == [f"urn:flora:row:sent:{number}" for number in "123"]

    broken = api(
        "PUT", "/api/tables", 400, params=options, content="no,name\n4,Di\n5,Ed,x,y\n6,Flo\n", headers=CSV
    )
    assert "line 3" in broken["error"] and len(ids()) == 3
    assert api("PUT", "/api/tables", params=options, content="no,name\n4,Di\n", headers=CSV)["removed"] == 3
    api("PUT", "/api/tables", 415, params=options, content="{}", headers={"Content-Type": "application/json"})
    api("PUT", "/api/tables", 403, params={"graph": "urn:flora:system"}, content="id,a\n1,b\n", headers=CSV)
    assert served.http.post("/store", content="id,name\n1,Ann\n", headers=CSV).status_code == 400


def test_merges_and_splits_replay_into_the_clusters_of_now(store, tmp_path):
    rows = people(20)
    copies = [row | {"id": f"copy-{row['id']}"} for row in rows[:6]]
    store.sync(table(tmp_path / "people.csv", rows + copies))
    kept, since = {}, 0

    def follow():
        nonlocal since
        changes = feed(store._runner, None, since)
        for each in changes.clusters:
            assert {iri: kept.pop(iri) for iri in each.before} == each.before
            kept.update(each.after)
        assert kept == {each.iri: sorted(member.iri for member in each.members) for each in store.clusters()}
        since = changes.run
        return [each.change for each in changes.clusters]

    assert follow() == ["created"] * 6
    store.accept("p0-0", "p0-1")
    assert follow() == ["merged"]
    store.undo("p0-0", "p0-1")
    assert follow() == ["split"]
    store.accept("p0-2", "p0-10")
    assert follow() == ["grown"]
    table(tmp_path / "people.csv", rows + copies[:2] + copies[4:])
    store.sync()
    assert sorted(follow()) == ["dissolved", "shrunk"]
    store.sync(full=True)
    assert follow() == []


def test_a_caller_behind_the_kept_history_is_told_so(aligned, monkeypatch):
    monkeypatch.setattr(runs, "MOST_RUNS", 2)
    for threshold in 0.9, 0.8:
        aligned.sync(threshold=threshold)
    assert feed(aligned._runner, None, 1).run == 3
    with pytest.raises(BehindError, match="kept from run 1 to run 3, and not since 0"):
        feed(aligned._runner, None, 0)
