"""The Reconciliation Service API. Replies are held to its schemas, where a copy of them is at hand."""

import json
import os
from pathlib import Path

import jsonschema
import pytest
import referencing.jsonschema

from tests.lookup.conftest import MARKUP, REFINE
from tests.lookup.people import JET, REGISTER
from tests.server.running import running

SCHEMAS = Path(
    os.environ.get("FLORA_RECONCILIATION_SCHEMAS") or Path(__file__).parents[3] / "shared/reconciliation"
)
JET_QUERY = {"query": "Jet Colgate", "properties": [{"pid": "born", "v": "1902-12-19"}]}
AUSTEN = "http://library.example.org/author/1"


def ask(service, graph, **fields):
    return service.http.post(
        f"/reconcile/{graph}", data={key: json.dumps(value) for key, value in fields.items()}
    )


def extension(ids, *properties):
    return {"ids": ids, "properties": [{"id": each} for each in properties]}


@pytest.mark.skipif(not SCHEMAS.exists(), reason="needs the schemas: set FLORA_RECONCILIATION_SCHEMAS")
@pytest.mark.parametrize(
    ("graph", "entity", "name"), [("people", "jet", "Jet Colgate"), ("library", AUSTEN, "Jane Austen")]
)
def test_replies_are_valid_by_the_schemas(served, graph, entity, name):
    schemas = {file.stem: json.loads(file.read_text()) for file in SCHEMAS.glob("*.json")}
    registry = referencing.Registry().with_resources(
        (each["$id"], referencing.jsonschema.DRAFT7.create_resource(each))
        for each in schemas.values()
        if "$id" in each
    )

    def get(path, **parameters):
        return served.http.get(f"/reconcile/{graph}{path}", params=parameters)

    properties = [each["id"] for each in get("/properties").json()["properties"]]
    replies = {
        "manifest": get(""),
        "reconciliation-result-batch": ask(served, graph, queries={"a": {"query": name}, "b": {"query": ""}}),
        "data-extension-property-proposal": get("/properties", type="x", limit=2),
        "data-extension-response": ask(served, graph, extend=extension([entity, "unknown"], *properties)),
        "suggest-entities-response": get("/suggest/entity", prefix=name[:6]),
        "suggest-properties-response": get("/suggest/property", prefix=""),
        "suggest-types-response": get("/suggest/type", prefix=""),
    }
    for schema, reply in replies.items():
        jsonschema.Draft7Validator(schemas[schema], registry=registry).validate(
            reply.raise_for_status().json()
        )


def test_a_batch_is_answered_by_post_and_by_get(served):
    by_iri = {
        "properties": [
            {"pid": f"urn:flora:column:people:{key}", "v": [JET[key]]} for key in ("name", "phone")
        ]
    }
    queries = {"q0": JET_QUERY, "q1": by_iri | {"limit": 1}, "q2": {"query": "Xq Zzyx"}}
    found = ask(served, "people", queries=queries).json()
    assert [[(each["id"], each["match"]) for each in found[key]["result"][:1]] for key in queries] == [
        [("jet", True)],
        [("jet", True)],
        [],
    ]
    assert served.http.get("/reconcile/people", params={"queries": json.dumps(queries)}).json() == found


def test_a_type_holds_queries_and_suggestions_to_a_class(served):
    [novel] = served.http.get("/reconcile/library/suggest/type", params={"prefix": "nov"}).json()["result"]
    assert novel in served.http.get("/reconcile/library").json()["defaultTypes"]
    queries = {
        key: {"query": "Jane Austen", "type": kind}
        for key, kind in enumerate([[], novel["id"], "urn:x:none"])
    }
    anything, novels, unknown = ask(served, "library", queries=queries).json().values()
    assert anything["result"][0]["id"] == AUSTEN
    assert all(novel in each["type"] for each in novels["result"])
    assert unknown["result"] == [] and "no class" in unknown["error"]

    def suggested(**parameters):
        return [
            each["name"]
            for each in served.http.get("/reconcile/library/suggest/entity", params=parameters).json()[
                "result"
            ]
        ]

    assert suggested(prefix="jane aus")[0] == suggested(prefix="Austin")[0] == "Jane Austen"
    assert "Jane Austen" not in suggested(prefix="jane", type=novel["id"])


def test_extension_gives_the_values_of_all_the_members_of_a_cluster(served):
    alone = REGISTER[-1]
    asked = extension(["jet", alone["id"], "unknown"], "name", "born", "urn:flora:column:crm:account")
    found = ask(served, "people", extend=asked).json()
    assert [each["name"] for each in found["meta"]] == ["name", "born", "account"]
    assert [
        [[cell["str"] for cell in cells] for cells in row.values()] for row in found["rows"].values()
    ] == [
        [["Jet Colgate", "JetColgate"], ["1902-12-19"], ["A0x"]],
        [[alone["name"]], [alone["born"]], []],
        [[], [], []],
    ]
    proposed = served.http.get("/reconcile/people/properties").json()["properties"]
    assert sorted(each["name"] for each in proposed) == [
        "account",
        "born",
        "cluster",
        "name",
        "phone",
        "town",
    ]


def test_bad_requests_and_large_batches_are_refused(served):
    limit = served.http.get("/reconcile/people").json()["batchSize"]
    assert ask(served, "people", queries={key: {"query": ""} for key in range(limit)}).status_code == 200
    refusals = [
        (ask(served, "people", queries=dict.fromkeys(range(limit + 1), JET_QUERY)), 413, f"at most {limit}"),
        (ask(served, "people", queries={"q": {"query": ["x"]}}), 400, "q.query"),
        (served.http.post("/reconcile/people", data={"queries": "{"}), 400, "Invalid JSON"),
        (ask(served, "people", other={}), 400, "`queries`"),
        (served.http.get("/reconcile/nobody"), 404, "no graph nobody"),
        (served.http.get("/reconcile/urn:flora:system"), 403, "maintained by"),
        (served.http.get("/reconcile/people/preview?id=nobody"), 404, "no entity"),
        (served.http.get("/reconcile/people?callback=f"), 400, "no JSONP"),
    ]
    assert [(reply.status_code, cause in reply.json()["error"]) for reply, _, cause in refusals] == [
        (status, True) for _, status, _ in refusals
    ]


def test_only_an_admitted_page_reads_the_data(served):
    def status(path, **headers):
        return served.http.get(f"/reconcile/people{path}", headers=headers).status_code

    framed, other = {"Sec-Fetch-Site": "same-site"}, "http://127.0.0.1:3334"
    assert (
        served.http.get("/reconcile/people", headers={"Origin": REFINE}).headers[
            "access-control-allow-origin"
        ]
        == REFINE
    )
    assert status("/preview?id=jet", **framed, Referer=f"{REFINE}/") == 200
    assert status("", Origin=other) == status("", **framed, Referer=f"{REFINE}/") == 403
    assert status("/preview?id=jet", **framed, Referer=other) == status("/preview?id=jet", **framed) == 403


def test_the_text_of_the_data_stays_text_in_a_preview(served, browser):
    with browser.new_page() as page:
        reply = page.goto(f"{served.url}/reconcile/odd/preview?id=a+b&c")
        assert page.locator("h1").inner_text() == MARKUP
        assert page.locator("script, b").count() == 0
        assert page.locator("h1").evaluate("heading => getComputedStyle(heading).fontSize") == "16px"
        assert f"frame-ancestors 'self' {REFINE}" in reply.headers["content-security-policy"]


def test_the_token_and_read_only_hold(loaded, tmp_path, cli):
    loaded.close()
    with running(tmp_path / "store", "--read-only", "--token", "sesame") as service:
        paths = [
            "/reconcile/people",
            "/reconcile/people/preview?id=jet",
            "/api/entity?id=jet",
            "/openapi.json",
        ]
        assert {service.http.get(path).status_code for path in paths} == {401}
        service.http.headers["Authorization"] = "Bearer sesame"
        assert {service.http.get(path).status_code for path in paths} == {200}
        assert ask(service, "people", queries={"q": JET_QUERY}).json()["q"]["result"][0]["match"]
        assert service.http.post("/api/lookup", json={"graph": "people", "text": "Jet"}).status_code == 200
        writes = [
            ("POST", "sync"),
            ("POST", "decisions"),
            ("DELETE", "decisions"),
            ("PUT", "tables"),
            ("POST", "tables"),
        ]
        assert {service.http.request(method, f"/api/{path}").status_code for method, path in writes} == {403}
        assert '"id": "jet"' in cli("lookup", "people", "Jet Colgate", "--json").stdout
