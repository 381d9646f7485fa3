"""The JSON behind the page."""

from pathlib import Path

import httpx
import pytest

import flora_store
from flora_store._review.list_views import PAGE_SIZE
from flora_store._review.records import MOST_FACTS
from tests.review import terms
from tests.review.terms import AUSTEN, DUMAS, DUMAS_FATHER, DUMAS_SON
from tests.server.running import running

ON_AUSTEN = {"a": AUSTEN[1], "b": AUSTEN[0]}


def ends(rows: list[dict]) -> list[tuple[str, str]]:
    return [(row["left"]["value"], row["right"]["value"]) for row in rows]


def test_the_overview_agrees_with_the_lists(client: httpx.Client) -> None:
    overview = client.get("overview").json()
    assert overview["graphs"]["left"]["source"] == "library.ttl"
    assert overview["graphs"]["left"]["triples"] > 100
    assert overview["counts"]["entity_links"] == client.get("links?kind=sameAs").json()["total"] > 20
    assert sum(overview["histogram"]) == client.get("links").json()["total"]


def test_graphs_are_counted_on_request(client: httpx.Client) -> None:
    graphs = client.get("overview").json()["graphs"]
    assert client.get("sizes").json() == [graphs["left"]["triples"], graphs["right"]["triples"]]


def test_links_are_searched_and_filtered(client: httpx.Client) -> None:
    assert AUSTEN in ends(client.get("links?search=jane aus").json()["rows"])
    assert client.get("links?search=nothing like it").json()["total"] == 0
    assert terms.AUTHOR in ends(client.get("links?kind=equivalentClass").json()["rows"])
    scores = sorted(row["score"] for row in client.get("links").json()["rows"])
    assert client.get("links", params={"high": scores[0]}).json()["total"] == scores.count(scores[0])


def test_relation_and_class_links_have_direction_and_support(client: httpx.Client) -> None:
    rows = client.get("schema").json()["rows"]
    shown = {(row["subject"]["value"], row["kind"], row["object"]["value"]): row for row in rows}
    assert shown[terms.BORN_IN, "subPropertyOf", terms.LIVED_IN]["support"] >= 5
    assert shown[terms.WRITTEN_BY, "equivalentProperty", terms.CREATED]["inverse"]
    assert (terms.WRITTEN_BY, "subPropertyOf", terms.CREATED) not in shown
    assert (terms.AUTHOR[0], "equivalentClass", terms.AUTHOR[1]) in shown
    assert client.get("schema?search=LIVEDIN").json()["total"] == 1


def test_each_fact_is_either_matched_or_listed_as_other(client: httpx.Client) -> None:
    view = client.get("link", params=ON_AUSTEN).json()
    matched = {pair["right"]["other"]["label"] for pair in view["explanation"]["facts"]}
    others = {fact["other"]["label"] for fact in view["unmatched"]["right"]["facts"]}
    assert {"Jane Austen", "16 December 1775"} <= matched
    assert "Mansfield Park" in others
    assert not matched & others


def test_a_subclass_link_and_the_equivalence_are_separate_questions(client: httpx.Client) -> None:
    for equivalence, kinds in (
        (False, ["subClassOf", "equivalentClass"]),
        (True, ["equivalentClass", "subClassOf"]),
    ):
        view = client.get(
            "link", params={"a": terms.WORK, "b": terms.NOVEL, "equivalence": equivalence}
        ).json()
        assert [view["link"]["kind"], view["related"][0]["kind"]] == kinds


def test_a_decision_answers_with_its_effects(client: httpx.Client) -> None:
    answer = client.post("reject", json=ON_AUSTEN | {"comment": "No"}).json()
    assert answer["decision"]["subject"] == AUSTEN[0]
    assert (answer["report"]["mode"], answer["report"]["removed"] > 0) == ("warm", True)
    assert client.get("link", params=ON_AUSTEN).json()["link"]["decision"]["comment"] == "No"
    run = client.get("run", params={"id": client.get("overview").json()["runs"][0]["id"]}).json()
    assert ("removed", "Jane Austen") in [
        (row["change"], row["link"]["subject"]["label"]) for row in run["changes"]["rows"]
    ]

    refusal = client.post("accept", json=ON_AUSTEN)
    assert (refusal.status_code, "was rejected" in refusal.json()["error"]) == (409, True)


def test_a_decided_pair_leaves_the_queue(client: httpx.Client) -> None:
    assert (DUMAS, DUMAS_FATHER) in ends(client.get("queue").json()["rows"])
    client.post("accept", json={"a": DUMAS, "b": DUMAS_SON})
    assert DUMAS not in [left for left, _ in ends(client.get("queue").json()["rows"])]


@pytest.mark.parametrize(
    ("path", "body", "status", "cause"),
    [
        ("links?low=high", None, 400, "low"),
        ("links?offset=-1", None, 400, "offset"),
        ("links?name=other", None, 404, "library-encyclopedia"),
        ("link", None, 400, "a: Field required"),
        ("link?a=http://example.org/nobody", None, 404, "nobody"),
        ("run?id=9999", None, 404, "no run 9999"),
        ("accept", b"{", 400, "Invalid JSON"),
        ("accept", b'{"a": "x y", "b": "urn:b"}', 400, "not an IRI"),
        ("undo", b'{"a": "urn:a", "b": "urn:b"}', 404, "no decision"),
        ("sssom", b"", 400, "empty"),
    ],
)
def test_a_bad_request_is_told_why(
    client: httpx.Client, path: str, body: bytes | None, status: int, cause: str
) -> None:
    response = client.get(path) if body is None else client.post(path, content=body)
    assert (response.status_code, cause in response.json()["error"]) == (status, True), response.text


def test_long_lists_come_in_pages_and_hubs_in_part(tmp_path: Path) -> None:
    count = MOST_FACTS + 20
    for side in ("left", "right"):
        lines = (
            f"<urn:{side}:{n}> <urn:{side}:code> {7000 + n**2} ; <urn:{side}:in> <urn:{side}:hub> ."
            for n in range(count)
        )
        (tmp_path / f"{side}.ttl").write_text("\n".join(lines))
    with flora_store.open(tmp_path / "store") as store:
        store.sync(tmp_path / "left.ttl", tmp_path / "right.ttl")
        linked = sorted((link.subject, link.object) for link in store.links() if link.kind == "sameAs")
    with (
        running(tmp_path / "store") as service,
        httpx.Client(base_url=f"{service.url}/review/", timeout=120, trust_env=False) as client,
    ):
        pages = [client.get("links", params={"offset": n}).json() for n in range(0, len(linked), PAGE_SIZE)]
        hub = client.get("link", params={"a": "urn:left:hub"}).json()["unmatched"]["left"]
    assert len(pages) == 3
    assert sorted(pair for page in pages for pair in ends(page["rows"])) == linked
    assert hub["more"]
    assert len(hub["facts"]) <= MOST_FACTS
