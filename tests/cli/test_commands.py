"""What the commands print, and what they refuse."""

import json
import re
import shlex

import pytest

from tests.api.names import (
    DUMAS,
    DUMAS_FATHER,
    DUMAS_SON,
    ELIOT,
    ENCYCLOPEDIA,
    EVANS,
    GASKELL,
    GASKELL_ENTRY,
    GASKELL_FACTS,
    LIBRARY,
)


def test_sync_ends_with_what_it_found_and_commands_that_work(run):
    result = run("sync", "library.ttl", "encyclopedia.ttl", "--store", "my store")
    assert "matching literals" in result.stderr and "matching literals" not in result.stdout
    assert result.stdout.startswith("library-encyclopedia: 40 entity links")
    suggested = [shlex.split(line.partition("flora-store ")[2]) for line in result.stdout.splitlines()]
    commands = [arguments for arguments in suggested if arguments and arguments[0] != "serve"]
    assert [arguments[0] for arguments in commands] == ["query", "explain", "export"]
    for arguments in commands:
        run(*arguments)


@pytest.mark.parametrize(("sources", "things"), [(["customers.csv"], 4), (["shop.csv", "supplier.csv"], 11)])
def test_a_sync_of_tables_offers_the_clean_table(run, examples, sources, things):
    [offer] = [line for line in run("sync", *sources).stdout.splitlines() if "flora-store export" in line]
    run(*shlex.split(offer.partition("flora-store ")[2]))
    header, *rows = (examples / "clean.csv").read_text(encoding="utf-8-sig").splitlines()
    assert header.startswith("cluster,ids,") and len(rows) == things


def test_sync_says_why_it_found_nothing(run, examples):
    (examples / "other.nt").write_text('<a:x1> <a:p1> "zzzz" .\n')
    report = json.loads(run("sync", "library.ttl", "other.nt", "--json").stdout)
    assert report["entity_links"] == 0
    assert report["hints"][0] in run("sync").stdout


def test_sync_json_has_a_line_for_each_alignment_and_goes_on_past_a_failure(synced, examples):
    (examples / "a.ttl").write_text(GASKELL_FACTS)
    synced("sync", "a.ttl", "library")
    assert [json.loads(line)["mode"] for line in synced("sync", "--json").stdout.splitlines()] == [
        "unchanged"
    ] * 2
    (examples / "a.ttl").write_text("<a:a> <a:b>")
    result = synced("sync", "--json", "--full", status=1)
    assert "a-library" in result.stderr
    assert json.loads(result.stdout)["name"] == "library-encyclopedia"


def test_the_paper_s_parameters_are_options(synced):
    values = {"theta_s": 0.6, "theta_r": 0.2, "alpha": 2, "epsilon": 0.1, "max_list": 2, "aggregation": "min"}
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in values.items()]
    synced("sync", "--method", "paper", "--theta-e", "0.3", "--no-data-seeds", *flags)
    settings = json.loads(synced("status", "--json").stdout)["alignments"][0]["settings"]
    assert settings.items() >= (values | {"method": "paper", "threshold": 0.3, "data_seeds": False}).items()


@pytest.mark.parametrize(
    "command",
    [
        "status",
        "sync",
        "query ASK{}",
        "export",
        "verify",
        "explain a:a",
        "backup b",
        "drop a --yes",
        "update nonsense",
        "sync library.ttl --duplicates elsewhere",
        "sync library.ttl missing.ttl",
        "load a missing.ttl",
        "load a library.ttl --remove --replace",
    ],
)
def test_a_command_that_fails_says_so_once_and_leaves_no_store(run, examples, command):
    result = run(*command.split(), status=1)
    assert result.stderr.count("Error: ") == 1 and not result.stdout
    assert not (examples / "flora-data").exists()


def test_the_store_comes_from_the_option_then_the_environment(run, examples, monkeypatch):
    monkeypatch.setenv("FLORA_STORE", "environment")
    for name, arguments in {
        "environment": ["load"],
        "before": ["--store", "before", "load"],
        "after": ["load", "--store", "after"],
    }.items():
        assert not (examples / name).exists()
        run(*arguments, "books", "library.ttl")
        assert (examples / name / "CURRENT").exists()


def test_a_change_shows_in_status_then_in_changes(synced):
    assert "3 triples added" in synced("load", "encyclopedia", "-", stdin=GASKELL_FACTS).stdout
    assert "3 changed triples" in synced("status").stdout
    assert GASKELL in synced("verify", "--at-least", "1", status=1).stdout
    assert "Ran warm" in synced("sync").stdout
    assert any(
        line.startswith("added") and GASKELL_ENTRY in line for line in synced("changes").stdout.splitlines()
    )
    assert "agreement 1.0000" in synced("verify").stdout


def test_a_source_can_be_standard_input(run, examples):
    run("sync", "books=-", "encyclopedia.ttl", stdin=(examples / "library.ttl").read_text())
    assert json.loads(run("sync", "--json").stdout)["name"] == "books-encyclopedia"
    assert "standard input, line 1" in run("load", "books", "-", stdin="<a:a> <a:b> .", status=1).stderr


def test_query_formats(synced, examples):
    query = f"SELECT ?b {{ <{ELIOT}> owl:sameAs ?b }}"
    (examples / "q.rq").write_text(query)
    assert synced("query", query).stdout == f"b\n{EVANS}\n"
    assert synced("query", "--file", "q.rq", "--format", "csv").stdout == f"b\r\n{EVANS}\r\n"
    assert synced("query", "-", "--format", "tsv", stdin=query).stdout == f"?b\n<{EVANS}>\n"
    synced("query", query, "--output", "rows.json")
    assert json.loads((examples / "rows.json").read_text())["results"]["bindings"][0]["b"]["value"] == EVANS
    assert "--file q.rq" in synced("query", "q.rq", status=1).stderr


def test_ready_queries_are_listed_and_take_parameters(synced):
    assert "--param entity" in synced("query", "--list").stdout
    assert "George Eliot" in synced("query", "--ready", "facts", "--param", f"entity={EVANS}").stdout
    assert "bound" in synced("query", "--ready", "above", "--param", "entity=a:a", status=1).stderr


def test_explain_says_what_speaks_for_a_pair_and_against_it(synced):
    text = synced("explain", f"{LIBRARY}book/6").stdout
    in_favour, against, rival = re.split(r"\nAgainst it.*\n|\nThe closest rival:\n", text)
    assert re.search(r"×[\d,.M]+  Their neighbours are linked", in_favour)
    assert "writtenBy: Leo Tolstoy" in in_favour and "← created: Лев Толстой" in in_favour
    assert re.search(r"÷[\d.]+  “title” and “label” differ", against)
    assert 'title: "War and Peace"' in against and 'label: "Война и мир"' in against
    assert "fits less well" in " ".join(rival.split())
    assert max(map(len, text.splitlines())) <= 80


def test_weights_lists_the_relations_that_are_compared(synced):
    text = synced("weights").stdout
    assert re.search(r"born ~ birthDate +as births +÷[\d.]+ +×[\d.,]+ +\d+%", text)
    assert max(map(len, text.splitlines())) <= 80
    rows = [json.loads(line) for line in synced("weights", "--json").stdout.splitlines()]
    [born] = [row for row in rows if row["left"] and row["left"]["value"] == f"{LIBRARY}terms/born"]
    assert born["odds"] == sorted(born["odds"]) and 0 < born["share"] < 1
    synced("sync", "--method", "paper")
    assert "No weights" in synced("weights").stderr


def test_explain_shows_the_papers_rule_premises_and_rivals(synced):
    synced("sync", "--method", "paper")
    text = synced("explain", f"<{EVANS}>").stdout
    assert text.startswith("“George Eliot” and “Mary Ann Evans” are linked")
    assert "Middlemarch --writtenBy--> George Eliot" in text
    assert "Mary Ann Evans --created--> Middlemarch" in text
    assert " ".join(text.split()).count("set the result") == 1


def test_explain_shows_ties_and_relations(synced):
    text = synced("explain", DUMAS).stdout
    assert "not linked" in text and DUMAS_FATHER in text and DUMAS_SON in text
    assert f"inverse of {ENCYCLOPEDIA}schema/created" in synced("explain", f"{LIBRARY}terms/writtenBy").stdout


def test_text_from_the_data_cannot_drive_the_terminal(run, examples):
    file = examples / "library.ttl"
    file.write_text(file.read_text().replace("George Eliot", r"George \u001b[2J\u202e\nEliot"))
    run("sync", "library.ttl", "encyclopedia.ttl")
    for arguments in (["explain", ELIOT], ["query", f"SELECT ?o {{ <{ELIOT}> ?p ?o }}"]):
        text = run(*arguments).stdout
        assert "[2J" in text and "\x1b" not in text and "\u202e" not in text and "\nEliot" not in text


def test_export_and_evaluate(synced):
    rows = [line.split("\t") for line in synced("export").stdout.splitlines()]
    assert [right for left, right, score in rows if left == ELIOT and float(score) > 0] == [EVANS]
    text = synced("evaluate", "gold.tsv", "--near-misses").stdout
    assert "precision 1.000" in text and "MRR" in text and DUMAS_SON in text


def test_decisions(synced):
    assert "Ran warm" in synced("accept", DUMAS, DUMAS_FATHER, "--comment", "the novelist").stdout
    assert DUMAS_FATHER in synced("accept", DUMAS, DUMAS_SON, status=1).stderr
    saved = synced("decisions", "--export", "-").stdout
    synced("undo", DUMAS, DUMAS_FATHER)
    assert DUMAS not in synced("export").stdout
    synced("decisions", "--import", "-", stdin=saved)
    assert "the novelist" in synced("decisions").stdout and DUMAS in synced("export").stdout


def test_drop_asks_first_and_never_discards_decisions_silently(synced):
    name = "library-encyclopedia"
    synced("reject", ELIOT, EVANS)
    assert name in synced("drop", "library", "--yes", status=1).stderr
    assert "1 decision" in synced("drop", name, stdin="n\n", status=1).stderr
    assert "--discard-decisions" in synced("drop", name, "--yes", status=1).stderr
    synced("drop", name, stdin="y\n")
    synced("drop", "library", "--yes")
    status = json.loads(synced("status", "--json").stdout)
    assert ([graph["name"] for graph in status["graphs"]], status["alignments"]) == (["encyclopedia"], [])


def test_drop_asks_which_where_a_name_is_both(synced):
    synced("load", "library-encyclopedia", "library.ttl")
    assert "--kind" in synced("drop", "library-encyclopedia", "--yes", status=1).stderr
    assert "Dropped the graph" in synced("drop", "library-encyclopedia", stdin="graph\ny\n").stdout
    assert ELIOT in synced("export").stdout


def test_sync_and_status_count_by_class_within_80_columns(run):
    for text in (run("sync", "library.ttl", "encyclopedia.ttl").stdout, run("status").stdout):
        assert re.search(r"- Literary work +20 +17 +85% +Novel \(12\), Play \(5\)", text)
        assert max(len(line) for line in text.splitlines() if "%" in line or " run " in line) <= 80


def test_evaluate_lists_mistakes_by_name(synced, examples):
    (examples / "few.tsv").write_text(
        f"{ELIOT}\t{DUMAS_SON}\n{LIBRARY}terms/born\t{ENCYCLOPEDIA}schema/birthDate\n"
    )
    text = synced("evaluate", "few.tsv", "--wrong", "--missed").stdout
    measures, wrong, missed = re.split("Wrong links:|Missed links:", text)
    assert "not judged" in measures and "Properties: precision 1.000, recall 1.000" in measures
    assert "“George Eliot” and “Mary Ann Evans”" in wrong and "“George Eliot” and “Alexandre Dumas”" in missed
