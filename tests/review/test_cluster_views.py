"""The page and its routes, on three sources with a merged graph."""

from pathlib import Path
from urllib.parse import urlencode

import pytest
from playwright.sync_api import Page, expect

import flora_store
from tests.clusters.conftest import PEOPLE, row, write_table
from tests.review.test_page import link, visit
from tests.server.running import running

ADA = "cluster?" + urlencode({"of": row("staff", 1)})


@pytest.fixture(scope="module")
def store_folder(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("clusters")
    held = {"staff": PEOPLE, "guests": PEOPLE, "club": PEOPLE | {"5": ("Konrad Zuse", "1910-06-22", "Bonn")}}
    with flora_store.open(folder / "store") as store:
        tables = [write_table(folder / f"{name}.csv", people) for name, people in held.items()]
        store.sync(*tables, name="people", merge=True, threshold=0.1)
    return folder / "store"


def test_a_cluster_is_drawn_and_a_member_taken_out(page: Page, url: str, client) -> None:
    visit(page, url, "clusters")
    page.get_by_role("link", name="Ada Lovelace").click()
    expect(page.locator(".cluster .member .source")).to_have_text(["staff", "guests", "club"])
    page.locator(".cluster .bond rect").first.click()
    expect(page.get_by_role("heading", name="What was weighed")).to_be_visible()
    page.get_by_role("link", name="Open the cluster").click()
    page.get_by_role("button", name="Take out Ada Lovelace, of staff").click()
    expect(page.locator(".cluster .member .source")).to_have_text(["guests", "club"])
    assert [each["decision"]["verdict"] for each in client.get("decisions").json()["rows"]] == ["reject"] * 2
    visit(page, url, ADA)
    expect(page.get_by_text("It is in no cluster")).to_be_visible()
    refusal = client.post("take-out", json={"member": row("staff", 1)})
    assert (refusal.status_code, "in no cluster" in refusal.json()["error"]) == (404, True)


def test_disagreements_show_each_value_with_its_source(page: Page, url: str) -> None:
    visit(page, url, "disagreements")
    expect(page.locator(".statement")).to_contain_text(
        ["stafftownBerlin", "gueststownBerlin", "clubtownBonn"]
    )
    page.get_by_label("Search").fill("Hopper")
    expect(page.get_by_text("No disagreements here")).to_be_visible()
    page.get_by_label("Search").fill("zuse")
    page.locator(".row-link").click()
    expect(page.locator(".ends .graph")).to_have_text(["staff", "club"])


def test_a_conflict_is_settled_for_the_clean_table(page: Page, url: str, client) -> None:
    visit(page, url, "disagreements")
    page.get_by_role("button", name="Keep Bonn, of club").click()
    expect(page.get_by_text("No disagreements here")).to_be_visible()
    assert ["Bonn" in client.get("clean").text, "Berlin" in client.get("clean").text] == [True, False]
    page.get_by_label("Show").select_option(label="Settled")
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_text("No disagreements here")).to_be_visible()
    assert "Berlin" in client.get("clean").text


def test_the_sparql_box_switches_to_the_merged_graph(page: Page, url: str) -> None:
    query = f"SELECT ?town {{ <{row('club', 1)}> <urn:flora:column:guests:town> ?town }}"
    visit(page, url, "sparql?" + urlencode({"query": query}))
    page.get_by_role("button", name="Run").click()
    expect(page.get_by_text("No results")).to_be_visible()
    page.get_by_role("switch").check()
    page.get_by_role("button", name="Run").click()
    expect(page.locator(".results")).to_contain_text("London")
    visit(page, url, page.url.partition("#/")[2])
    expect(page.get_by_role("switch")).to_be_checked()


def test_lists_are_of_two_sources_at_a_time(page: Page, url: str, client) -> None:
    visit(page, url, "links")
    expect(page.locator("tbody tr").first).to_contain_text("urn:flora:row:guests:")
    page.get_by_label("Sources").select_option(label="staff and club")
    expect(page.locator("tbody tr").first).to_contain_text("urn:flora:row:club:")
    assert client.get("links?part=other").status_code == 404
    waiting = client.get("queue").json()["rows"]
    assert {each["right"]["value"].split(":")[3] for each in waiting} == {"guests", "club"}


def test_every_view_is_drawn_within_a_narrow_screen(page: Page, url: str) -> None:
    page.set_viewport_size({"width": 320, "height": 700})
    pairs = link(row("club", 1), row("guests", 1)), link(row("club", 1), row("club", 2))
    lists = "links", "schema", "queue", "weights", "clusters", "disagreements", "clean"
    for view in ("overview", "run?id=1", "sparql", ADA, *lists, *pairs):
        visit(page, url, view)
        expect(page.get_by_role("alert")).to_have_count(0)
        assert page.evaluate("document.documentElement.scrollWidth") <= 320, view


def test_what_is_drawn_of_a_large_cluster_hangs_together(
    store: flora_store.FloraStore, tmp_path: Path
) -> None:
    copies = {f"c{number}": PEOPLE["1"] for number in range(30)}
    store.sync(write_table(tmp_path / "staff.csv", PEOPLE | copies))
    assert store.status().alignments[0].coverage[0].linked == 31
    store.close()
    with running(tmp_path / "store") as service:
        found = service.http.get("/review/cluster", params={"of": row("staff", "c29")}).json()["found"]
    drawn = set(found["drawn"])
    ends = [{link["subject"], link["object"]} for link in found["cluster"]["links"]]
    assert (found["size"], len(drawn), found["drawn"][0]) == (31, 12, row("staff", "c29"))
    assert set().union(*(pair for pair in ends if pair <= drawn)) == drawn
