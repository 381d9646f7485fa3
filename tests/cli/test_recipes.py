"""Each recipe of the manual is run as it is written. It must print what it shows, and do what it says."""

import csv
import os
import re
import shlex
import subprocess
from contextlib import ExitStack
from pathlib import Path

import openpyxl
import pytest

import flora_store
from benchmarks import servers
from tests.server.running import eventually, running

PROJECT = Path(__file__).parents[2]
_, *SECTIONS = re.split(r"^## ", (PROJECT / "docs/recipes.md").read_text(encoding="utf-8"), flags=re.M)
RECIPES = dict(section.split("\n", 1) for section in SECTIONS)

# A command goes on to the next line within quotes, and after a backslash.
STEP = re.compile(r"^\$ ((?:'[^']*'|\\\n|[^'\n])+)\n((?:(?!\$ ).*\n)*)", re.M)
ENDPOINT, SERVICE = "https://kg.example.org", "localhost:7878"
LIBRARY, ENTRY = "http://library.example.org/", "http://encyclopedia.example.org/entry/"


def is_shown(printed, shown):
    pieces = [re.escape(" ".join(piece.split())) for piece in shown.split("...")]
    return re.fullmatch(".*".join(pieces), " ".join(printed.split()))


class Terminal:
    """Types a recipe. The addresses in it stand for servers that the test has started."""

    def __init__(self, run, services):
        self._run, self._services = run, services
        self.addresses = {}

    def follow(self, title):
        blocks = re.findall(r"^```console\n(.*?)^```", RECIPES[title], re.M | re.S)
        for command, shown in STEP.findall("".join(blocks)):
            self._step(command.replace("\\\n", ""), shown)

    def _step(self, command, shown):
        for written in ENDPOINT, SERVICE:
            if written in command:
                command = command.replace(written, self.addresses[written])
        if SERVICE in self.addresses:  # The service syncs a moment after a write.
            eventually(lambda: is_shown(self._enter(command), shown))
        else:
            printed = self._enter(command)
            assert is_shown(printed, shown), f"{command}\n{printed}"

    def _enter(self, command):
        match shlex.split(command):
            case ["flora-store", "serve", *options, "&"]:
                service = self._services.enter_context(running(Path("flora-data").resolve(), *options))
                self.addresses[SERVICE] = service.url
                return ""
            case ["flora-store", *arguments]:
                return self._run(*arguments).stdout
        script = f"{command} && printf '\\0%s' \"$PWD\""
        printed, folder = subprocess.check_output(script, shell=True, encoding="utf-8-sig").split("\0")
        os.chdir(folder)
        return printed


@pytest.fixture
def terminal(run, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ExitStack() as services:
        yield Terminal(run, services)


def rows(file):
    with Path(file).open(encoding="utf-8-sig", newline="") as lines:
        return list(csv.DictReader(lines))


def same_as(name=None, store="flora-data"):
    with flora_store.open(store) as opened:
        return {(link.subject, link.object) for link in opened.links(name) if link.kind == "sameAs"}


@pytest.fixture
def right_links(examples):
    """The gold's entities, but for the two that nothing tells apart."""
    pairs = {tuple(line.split()) for line in (examples / "gold.tsv").read_text().splitlines()}
    return {pair for pair in pairs if pair[1].startswith(ENTRY) and pair[0] != f"{LIBRARY}author/11"}


def test_every_recipe_has_a_test():
    assert {f"test_{title.lower().replace(' ', '_')}" for title in RECIPES} <= set(globals())


def test_link_two_tables(terminal):
    terminal.follow("Link two tables")
    assert " ".join(f"{row['left_id']}={row['right_id']}" for row in rows("links.csv")) == (
        "001=B-31 002=B-60 003=B-17 004=B-23 006=B-72 007=B-48 008=B-86 009=B-42"
    )


def test_link_two_databases(terminal):
    terminal.follow("Link two databases")
    links = {row["left_id"]: row["right_id"] for row in rows("links.csv")}
    counts = {f"Count:{row['CountID']}": row for row in rows("audit/Count.csv")}
    stock = [row for row in rows("inventory/stock.csv") if f"stock:{row['id']}" in links]
    assert (len(stock), len(links)) == (18, 33)
    for row in stock:
        count = counts[links[f"stock:{row['id']}"]]
        assert links[f"books:{row['book_id']}"] == f"Work:{count['WorkID']}"
        assert links[f"shops:{row['shop_id']}"] == f"Branch:{count['BranchID']}"


def test_make_a_clean_table(terminal):
    terminal.follow("Make a clean table")
    clusters = {each: row["cluster"] for row in rows("clean.csv") for each in row["ids"].split("|")}
    assert len(rows("clean.csv")) == 4
    assert {row["id"]: row["cluster"] for row in rows("clusters.csv")} == clusters


def test_join_two_tables(terminal):
    terminal.follow("Join two tables")
    _, *joined = openpyxl.load_workbook("joined.xlsx").active.values
    assert [row[2] for row in joined] == [*(row["id"] for row in rows("shop.csv")), None]


def test_combine_three_sources(terminal):
    terminal.follow("Combine three sources")
    books = rows("books.csv")
    assert len(books) == len({row["title"] for row in books}) == 17
    assert sum(len(row["ids"].split("|")) for row in books) == 10 + 9 + 18


def test_check_a_record(terminal):
    terminal.follow("Check a record")
    assert [row["match"] for row in rows("nora.csv")] == ["false"]


def test_link_two_graphs(terminal, right_links):
    terminal.follow("Link two graphs")
    assert same_as() == right_links


def test_link_a_graph_to_an_endpoint(terminal, right_links):
    with servers.oxigraph() as server:
        server.http.put(
            "/store",
            params={"graph": "http://encyclopedia.example.org/"},
            content=Path("encyclopedia.ttl").read_bytes(),
            headers={"Content-Type": "text/turtle"},
        ).raise_for_status()
        terminal.addresses[ENDPOINT] = server.url
        terminal.follow("Link a graph to an endpoint")
        published = server.select(
            "SELECT ?a ?b FROM <urn:flora:alignment:library-encyclopedia> "
            "{ ?a <http://www.w3.org/2002/07/owl#sameAs> ?b }"
        )
    assert set(published) == right_links


def test_query_across_vocabularies(terminal, run):
    terminal.follow("Query across vocabularies")
    question = ("query", "--file", "question.rq", "--format", "csv")
    assert "Henrik Ibsen,Roma" in run(*question, "--merged").stdout
    assert run(*question).stdout.split() == ["author,town"]


def test_keep_links_current(terminal, right_links):
    terminal.follow("Keep links current")
    new = {(f"{LIBRARY}book/18", f"{ENTRY}E221"), (f"{LIBRARY}author/12", f"{ENTRY}E113")}
    assert same_as() == right_links | new


def test_look_it_up(terminal):
    terminal.follow("Look it up")
    known = {row["query_id"]: row["id"] for row in rows("known.csv") if row["match"] == "true"}
    assert set(known.values()) == {"001", "003", "006", "007", "008", "010"}


def test_too_few_links(terminal, right_links):
    terminal.follow("Too few links")
    assert same_as() == right_links | {(f"{LIBRARY}author/11", f"{ENTRY}E111")}


def test_wrong_links(terminal, run):
    terminal.follow("Wrong links")
    run("sync", "--full")
    assert {left[-3:] for left, _ in same_as("shop-donations")} == {"001", "003", "006", "007", "008"}


def test_move_a_project(terminal, run, examples, right_links):
    terminal.follow("Move a project")
    assert same_as(store=examples / "backup") == right_links
    with (examples / "moved/catalogue.ttl").open("a") as catalogue:
        catalogue.write('place:14 a lib:Town ; lib:name "Roma" .\n')
    run("sync")
    assert same_as() == right_links | {(f"{LIBRARY}place/14", f"{ENTRY}E314")}
