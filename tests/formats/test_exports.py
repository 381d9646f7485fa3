"""Exports are valid for the field's tools, and are read back without loss."""

import csv
from dataclasses import replace
from datetime import UTC, datetime
from xml.etree import ElementTree

import pytest
import rdflib
from hypothesis import given, settings
from hypothesis import strategies as st

from flora_store._formats import curies
from flora_store._formats.exports import export_links
from flora_store._formats.mappings import read_decisions, read_mappings
from flora_store._formats.sssom import write_decisions
from flora_store._results.decisions import Decision
from flora_store._results.links import Link
from flora_store.errors import InputError, SettingsError

L, R = "http://left.example.org/", "http://right.example.org/terms#"
AWKWARD = [
    "'03_Bonnie_&_Clyde",
    "濱崎步_(單曲)",
    "AC/DC",
    "a,b;c=d",
    "x%20y",
    "Talk:Zola",
    "a/",
    "b?q=1#top",
    "c#",
    "Médan",
]
LINKS = [
    *(Link(f"{L}id/{name}", "sameAs", f"urn:isbn:{number}", 0.931) for number, name in enumerate(AWKWARD)),
    Link(L, "sameAs", "mailto:zola@example.org", 1.0),
    Link(f"{L}Writer", "equivalentClass", "http://www.w3.org/2004/02/skos/core#Concept", 0.75),
    Link(f"{L}Poet", "subClassOf", f"{R}Person", 0.9, support=12),
    Link(f"{R}Novel", "subClassOf", f"{L}Book", 0.9, support=3),
    Link(f"{L}born", "equivalentProperty", f"{R}birth", 0.99, support=40),
    Link(f"{L}born", "subPropertyOf", f"{R}birth", 0.99, support=40),
    Link(f"{R}birth", "subPropertyOf", f"{L}born", 0.97, support=40),
    Link(f"{L}wrote", "subPropertyOf", f"{R}author", 1.0, inverse=True, support=7),
    Link(f"{R}author", "subPropertyOf", f"{L}wrote", 1e-05, inverse=True, support=7),
    Link(f"{L}wrote", "equivalentProperty", f"{R}author", 0.8, inverse=True, support=7),
]
DECISION = Decision(
    subject=f"{L}zola",
    kind="sameAs",
    object=f"{R}1",
    verdict="reject",
    time=datetime(2024, 5, 6, 7, 8, 9, 10, UTC),
)
TEXTS = [
    '=HYPERLINK("x")',
    "+1",
    "-1",
    "@a",
    "\t=1",
    "a,=1",
    "two\nlines\t\x1b[2J",
    '"quoted" # a|b',
    "'=1",
    "Zoë",
]
DECISIONS = [
    replace(DECISION, kind="subPropertyOf", inverse=True, verdict="accept"),
    *(replace(DECISION, object=f"{R}{n}", author=text, comment=text) for n, text in enumerate(TEXTS)),
]


def exported(format, links=LINKS):
    graphs = {"left": "urn:flora:graph:left", "right": "default"}
    return b"".join(export_links(links, format, name="left-right", in_left=lambda iri: L in iri, **graphs))


@pytest.mark.parametrize("format", ["ttl", "sssom", "alignment"])
def test_links_are_read_back_without_loss(format):
    rows = read_mappings(exported(format))
    assert len(rows) == len(LINKS)
    assert {Link(m.subject, m.kind, m.object, m.score, m.inverse, m.support) for m in rows} == set(LINKS)
    assert exported(format, LINKS[::-1]) == exported(format)


def test_tsv_is_left_right_and_score_of_the_equivalences():
    assert exported("tsv", LINKS[11:]) == f"{L}Writer\t{LINKS[11].object}\t0.75\n".encode()
    rows = read_mappings(exported("tsv"))
    assert {(m.subject, m.object, m.score) for m in rows} == {
        (k.subject, k.object, k.score) for k in LINKS[:12]
    }


def test_turtle_holds_the_links_alone():
    graph = rdflib.Graph().parse(data=exported("ttl"), format="turtle")
    assert len(graph) == len(LINKS) + sum(link.inverse for link in LINKS)


def test_alignment_is_rdf_with_the_left_graph_first():
    assert rdflib.Graph().parse(data=exported("alignment"), format="xml")
    cells = ElementTree.fromstring(exported("alignment")).findall(".//{*}Cell")
    ends = [(*cell.find("{*}entity1").attrib.values(), cell.findtext("{*}relation")) for cell in cells]
    assert all(entity.startswith(L) for entity, _ in ends)
    assert {(f"{L}Poet", "<"), (f"{L}Book", ">"), (f"{L}Writer", "=")} <= set(ends)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("rows", [LINKS, DECISIONS], ids=["links", "decisions"])
def test_sssom_passes_the_reference_validation(tmp_path, rows):
    from sssom.parsers import parse_sssom_table
    from sssom.validators import validate

    file = tmp_path / "out.sssom.tsv"
    file.write_bytes(exported("sssom") if rows is LINKS else write_decisions(rows, "left-right"))
    parsed = parse_sssom_table(file)
    assert not any(report.results for report in validate(parsed).values())
    expanded = parsed.df[["subject_id", "object_id"]].map(parsed.converter.expand)
    assert sorted(map(tuple, expanded.values)) == sorted((row.subject, row.object) for row in rows)


def test_many_iris_beyond_ascii_are_percent_encoded_and_still_read_back(monkeypatch):
    monkeypatch.setattr(curies, "MAX_OWN_PREFIXES", 0)
    content = exported("sssom")
    assert b"%E6%BF%B1" in content
    assert {row.subject for row in read_mappings(content)} == {link.subject for link in LINKS}


def test_decisions_are_read_back_without_loss_and_stay_text():
    content = write_decisions(DECISIONS, "left-right")
    assert read_decisions(content) == DECISIONS
    assert b"\x1b" not in content
    for delimiter in "\t,;":
        cells = [
            cell for row in csv.reader(content.decode().splitlines(), delimiter=delimiter) for cell in row
        ]
        assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]


@settings(derandomize=True, max_examples=150, deadline=None, database=None)
@given(st.text(min_size=1) | st.text(" \t\"'=,;|#%\u200b\uffffa", min_size=1))
def test_any_comment_survives(text):
    decisions = [replace(DECISION, author=text, comment=text)]
    assert read_decisions(write_decisions(decisions, "x")) == decisions


def test_a_comment_edited_in_the_file_wins():
    content = write_decisions([replace(DECISION, comment="=1")], "x").replace(b"'=1", b"checked")
    assert read_decisions(content)[0].comment == "checked"


def test_a_close_match_is_no_decision():
    with pytest.raises(InputError, match="cannot be a decision"):
        read_decisions(write_decisions([DECISION], "x").replace(b"owl:sameAs", b"skos:closeMatch"))


def test_an_unknown_format_is_refused():
    with pytest.raises(SettingsError, match="sssom"):
        exported("pdf")
