"""Decisions stick, spread, and cannot contradict each other."""

from pathlib import Path

import pytest

import flora_store
from flora_store import FloraStore
from flora_store.errors import ConflictError, NotFoundError, ProtectedGraphError, SettingsError
from tests.review.terms import (
    AUSTEN,
    AUTHOR,
    BORN_IN,
    CREATED,
    DICKENS,
    DUMAS,
    DUMAS_FATHER,
    DUMAS_SON,
    LIVED_IN,
    NOVEL,
    WORK,
    WRITTEN_BY,
    published,
)


def test_a_rejected_link_goes_and_returns_with_undo(aligned: FloraStore) -> None:
    before = published(aligned)
    aligned.reject(*AUSTEN)
    assert (AUSTEN[0], "sameAs", AUSTEN[1]) in before - published(aligned)
    assert aligned.undo(*reversed(AUSTEN)).verdict == "reject"
    assert published(aligned) == before
    assert aligned.decisions() == []


def test_the_ends_may_come_in_either_order(aligned: FloraStore) -> None:
    decision = aligned.accept(DUMAS_SON, DUMAS)
    assert (decision.subject, decision.kind, decision.object) == (DUMAS, "sameAs", DUMAS_SON)
    assert (DUMAS, "sameAs", DUMAS_SON) in published(aligned)


def test_an_accepted_link_displaces_its_rivals(aligned: FloraStore) -> None:
    aligned.accept(AUSTEN[0], DICKENS[1])
    links = published(aligned)
    assert (AUSTEN[0], "sameAs", DICKENS[1]) in links
    assert not {(left, "sameAs", right) for left, right in (AUSTEN, DICKENS)} & links


def test_a_rejection_gives_the_next_best_its_chance(aligned: FloraStore) -> None:
    assert not aligned.explain(DUMAS, DUMAS_FATHER).linked
    aligned.reject(DUMAS, DUMAS_SON)
    assert (DUMAS, "sameAs", DUMAS_FATHER) in published(aligned)


def test_an_accepted_link_helps_a_neighbour_that_goes_when_it_is_rejected(aligned: FloraStore) -> None:
    book, work = "http://library.example.org/book/99", "http://encyclopedia.example.org/entry/E220"
    aligned.update(
        f"""INSERT DATA {{ GRAPH <urn:flora:graph:library> {{
            <{book}> a <{NOVEL}> ; <{WRITTEN_BY}> <urn:example:unnamed> .
            <urn:example:unnamed> a <{AUTHOR[0]}> }} }}"""
    )
    aligned.sync()
    assert (book, "sameAs", work) not in published(aligned)
    aligned.accept("urn:example:unnamed", DUMAS_SON)
    assert (book, "sameAs", work) in published(aligned)
    aligned.undo("urn:example:unnamed", DUMAS_SON, sync=False)
    aligned.reject("urn:example:unnamed", DUMAS_SON)
    assert (book, "sameAs", work) not in published(aligned)


def test_the_sync_can_be_put_off(aligned: FloraStore) -> None:
    before = published(aligned)
    aligned.reject(*AUSTEN, sync=False)
    assert published(aligned) == before
    assert aligned.sync().removed >= 1


def test_decisions_outlive_the_process_a_cold_run_and_a_reload(
    aligned: FloraStore, examples: Path, tmp_path: Path
) -> None:
    comment = 'Not "her" } ;\nDROP ALL #ADDED \\u0022 \\ 不'
    made = [aligned.reject(*AUSTEN, author="Curator", comment=comment), aligned.accept(DUMAS, DUMAS_SON)]
    aligned.close()
    with flora_store.open(tmp_path / "store") as store:
        store.load("library", examples / "library.ttl", replace=True)
        store.sync(full=True)
        assert store.decisions() == made
        assert made[0].comment == comment
        assert (AUSTEN[0], "sameAs", AUSTEN[1]) not in published(store)
        assert (DUMAS, "sameAs", DUMAS_SON) in published(store)


def test_a_decision_is_rdf_that_does_not_match_as_a_link(aligned: FloraStore) -> None:
    aligned.reject(*AUSTEN)
    left, right = (f"<{iri}>" for iri in AUSTEN)
    assert aligned.query(
        f'ASK {{ [] flora:verdict "reject" ; flora:onSubject {left} ; flora:onObject {right} }}'
    )
    assert not aligned.query(f"ASK {{ {{ {left} ?p {right} }} UNION {{ {right} ?p {left} }} }}")
    with pytest.raises(ProtectedGraphError):
        aligned.update("CLEAR GRAPH <urn:flora:decisions:library-encyclopedia>")


def test_a_repeated_decision_changes_only_its_comment(aligned: FloraStore) -> None:
    first = aligned.accept(*AUSTEN, comment="Checked")
    assert aligned.accept(*reversed(AUSTEN)) == first
    aligned.accept(*AUSTEN, comment="Checked twice")
    assert [each.comment for each in aligned.decisions()] == ["Checked twice"]


@pytest.mark.parametrize(
    ("ends", "link"),
    [
        ((LIVED_IN, BORN_IN), (BORN_IN, "subPropertyOf", LIVED_IN)),
        ((CREATED, WRITTEN_BY), (WRITTEN_BY, "equivalentProperty", CREATED)),
        ((WORK, NOVEL), (NOVEL, "subClassOf", WORK)),
        (AUTHOR[::-1], (AUTHOR[0], "equivalentClass", AUTHOR[1])),
    ],
)
def test_without_a_kind_the_published_link_is_meant(
    aligned: FloraStore, ends: tuple[str, str], link: tuple[str, str, str]
) -> None:
    assert link in published(aligned)
    decision = aligned.reject(*ends)
    assert (decision.subject, decision.kind, decision.object) == link
    assert link not in published(aligned)
    assert aligned.reject(*ends) == decision
    aligned.undo(*ends)
    assert link in published(aligned)


def test_a_kind_with_a_direction_is_taken_as_given(aligned: FloraStore) -> None:
    aligned.accept(LIVED_IN, BORN_IN, kind="subPropertyOf")
    assert (LIVED_IN, "subPropertyOf", BORN_IN) in published(aligned)
    with pytest.raises(NotFoundError, match="There is one on"):
        aligned.undo(BORN_IN, LIVED_IN, kind="subPropertyOf")


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (("accept", *AUSTEN, None), ("reject", *AUSTEN, None)),
        (("reject", *AUSTEN, None), ("accept", *AUSTEN[::-1], None)),
        (("accept", DUMAS, DUMAS_SON, None), ("accept", DUMAS, DUMAS_FATHER, None)),
        (("accept", *AUSTEN, None), ("accept", DUMAS, AUSTEN[1], None)),
        (("accept", BORN_IN, LIVED_IN, "equivalentProperty"), ("reject", LIVED_IN, BORN_IN, "subPropertyOf")),
        (("reject", NOVEL, WORK, "subClassOf"), ("accept", WORK, NOVEL, "equivalentClass")),
    ],
)
def test_a_contradiction_is_refused_and_names_the_decision_in_the_way(
    aligned: FloraStore, first: tuple[str, ...], second: tuple[str, ...]
) -> None:
    made = getattr(aligned, first[0])(*first[1:3], kind=first[3], author="Curator", sync=False)
    with pytest.raises(ConflictError) as refusal:
        getattr(aligned, second[0])(*second[1:3], kind=second[3])
    assert f"<{made.subject}> {made.kind} <{made.object}> was {first[0]}ed by Curator" in str(refusal.value)
    assert aligned.decisions() == [made]


def test_one_direction_may_hold_where_the_equivalence_is_rejected(aligned: FloraStore) -> None:
    aligned.reject(BORN_IN, LIVED_IN, kind="equivalentProperty")
    aligned.accept(BORN_IN, LIVED_IN, kind="subPropertyOf")
    assert (BORN_IN, "subPropertyOf", LIVED_IN) in published(aligned)
    with pytest.raises(ConflictError, match="equivalentProperty"):
        aligned.accept(LIVED_IN, BORN_IN, kind="subPropertyOf")


@pytest.mark.parametrize("origin", ["seeds", "data"])
def test_a_seed_in_the_way_is_named(aligned: FloraStore, origin: str) -> None:
    if origin == "data":
        aligned.update(
            f"INSERT DATA {{ GRAPH <urn:flora:graph:library> {{ <{DUMAS}> owl:sameAs <{DUMAS_SON}> }} }}"
        )
    aligned.sync(name="library-encyclopedia", seeds=[(DUMAS, DUMAS_SON)] if origin == "seeds" else None)
    for decide, other in ((aligned.reject, DUMAS_SON), (aligned.accept, DUMAS_FATHER)):
        with pytest.raises(ConflictError, match=f"<{DUMAS}> sameAs <{DUMAS_SON}> is a seed.* {origin}"):
            decide(other, DUMAS)
    assert aligned.accept(DUMAS_SON, DUMAS).subject == DUMAS


@pytest.mark.parametrize(
    ("a", "b", "options", "error", "cause"),
    [
        (DUMAS, "http://example.org/nobody", {}, NotFoundError, "Neither graph"),
        (DUMAS, AUSTEN[0], {}, NotFoundError, "both in the left graph"),
        (DUMAS, DUMAS, {}, SettingsError, "given twice"),
        (DUMAS, "Nobody in particular", {}, SettingsError, "not an IRI"),
        (DUMAS, CREATED, {}, SettingsError, "is a relation"),
        (*AUSTEN, {"kind": "subClassOf"}, SettingsError, "are entities"),
        (*AUSTEN, {"kind": "broader"}, SettingsError, "kind must be"),
        (*AUSTEN, {"inverse": True}, SettingsError, "Only a relation"),
        (*AUSTEN, {"comment": "\udcff"}, SettingsError, "not valid Unicode"),
        ("http://www.w3.org/2000/01/rdf-schema#label", CREATED, {}, SettingsError, "redefine"),
    ],
)
def test_what_is_no_link_is_refused(
    aligned: FloraStore, a: str, b: str, options: dict, error: type[Exception], cause: str
) -> None:
    with pytest.raises(error, match=cause):
        aligned.accept(a, b, **options)
    assert aligned.decisions() == []


def test_a_users_query_decides_which_terms_there_are(
    store: FloraStore, examples: Path, tmp_path: Path
) -> None:
    query = tmp_path / "authors.rq"
    query.write_text(f"SELECT ?s ?p ?o {{ ?s a <{AUTHOR[0]}> ; ?p ?o }}")
    store.sync(examples / "library.ttl", examples / "encyclopedia.ttl", left_query=query)
    assert store.accept(DUMAS_SON, DUMAS).subject == DUMAS
    with pytest.raises(NotFoundError):
        store.accept("http://library.example.org/book/1", DUMAS_FATHER)


def test_an_accepted_link_is_published_or_refused(aligned: FloraStore) -> None:
    for graph in ("library", "encyclopedia"):
        aligned.update(
            f"INSERT DATA {{ GRAPH <urn:flora:graph:{graph}> {{ <{graph}:header> a owl:Ontology . "
            f"<{graph}:within> a owl:TransitiveProperty . <{graph}:near> a owl:SymmetricProperty }} }}"
        )
    for name in ("within", "near"):
        aligned.accept(f"library:{name}", f"encyclopedia:{name}", sync=False)
    aligned.sync()
    links = published(aligned)
    for name in ("within", "near"):
        assert (f"library:{name}", "equivalentProperty", f"encyclopedia:{name}") in links
    with pytest.raises(SettingsError, match="ontology's header"):
        aligned.accept("library:header", "encyclopedia:header")
    with pytest.raises(SettingsError, match="a term of RDF"):
        aligned.accept(NOVEL, "http://www.w3.org/2002/07/owl#Ontology")
    assert len(aligned.decisions()) == 2
