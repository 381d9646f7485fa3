"""Decisions travel as SSSOM."""

from dataclasses import replace
from pathlib import Path

import pytest

from flora_store import FloraStore
from flora_store.errors import ConflictError, InputError
from tests.review import terms
from tests.review.terms import AUSTEN, DUMAS, DUMAS_FATHER, DUMAS_SON, published

HEADER = """\
# curie_map:
#   lib: http://library.example.org/
#   enc: http://encyclopedia.example.org/
# mapping_set_id: http://example.org/decisions
# license: https://creativecommons.org/publicdomain/zero/1.0/
subject_id\tpredicate_id\tobject_id\tpredicate_modifier\tmapping_justification
"""


def sssom(folder: Path, *rows: tuple[str, str, str]) -> Path:
    lines = (
        f"{a}\tskos:exactMatch\t{b}\t{modifier}\tsemapv:ManualMappingCuration\n" for a, b, modifier in rows
    )
    (folder / "in.sssom.tsv").write_text(HEADER + "".join(lines))
    return folder / "in.sssom.tsv"


def test_every_kind_of_decision_comes_back(aligned: FloraStore, tmp_path: Path) -> None:
    aligned.reject(*AUSTEN, author="Curator", comment="=1+1\tand\na second line", sync=False)
    aligned.accept(*terms.AUTHOR, sync=False)
    aligned.accept(terms.WRITTEN_BY, terms.CREATED, sync=False)
    aligned.reject(terms.NOVEL, terms.WORK, sync=False)
    aligned.accept(terms.LIVED_IN, terms.BORN_IN, kind="subPropertyOf")
    made, links = aligned.decisions(), published(aligned)
    assert aligned.export_decisions(tmp_path / "out.sssom.tsv") == 5

    assert aligned.import_decisions(tmp_path / "out.sssom.tsv").unchanged == 5
    for decision in made:
        aligned.undo(decision.subject, decision.object)
    assert aligned.import_decisions(tmp_path / "out.sssom.tsv").added == 5
    by_day = [{replace(each, time=each.time.date()) for each in held} for held in (made, aligned.decisions())]
    assert by_day[0] == by_day[1]
    assert published(aligned) == links


def test_rows_of_other_tools_are_turned_round_and_given_their_kind(
    aligned: FloraStore, tmp_path: Path
) -> None:
    rows = [("enc:entry/E112", "lib:author/11", ""), ("lib:terms/bornIn", "enc:schema/livedIn", "Not")]
    report = aligned.import_decisions(sssom(tmp_path, *rows, ("lib:nobody", "enc:entry/E101", "")))
    assert {(each.subject, each.kind, each.verdict) for each in aligned.decisions()} == {
        (DUMAS, "sameAs", "accept"),
        (terms.BORN_IN, "equivalentProperty", "reject"),
    }
    assert "library.example.org/nobody" in report.skipped[0]


def test_a_contradiction_stops_the_whole_import(aligned: FloraStore, tmp_path: Path) -> None:
    rows = [("lib:author/1", "enc:entry/E101", "Not"), ("lib:author/11", "enc:entry/E111", "")]
    with pytest.raises(ConflictError, match=f"the same file accepts <{DUMAS}> sameAs <{DUMAS_FATHER}>"):
        aligned.import_decisions(sssom(tmp_path, *rows, ("lib:author/11", "enc:entry/E112", "")))
    made = aligned.accept(DUMAS, DUMAS_SON)
    with pytest.raises(ConflictError, match=f"<{DUMAS_SON}> was accepted"):
        aligned.import_decisions(sssom(tmp_path, *rows))
    assert aligned.decisions() == [made]


def test_a_file_about_other_graphs_is_an_error(aligned: FloraStore, tmp_path: Path) -> None:
    with pytest.raises(InputError, match="No row"):
        aligned.import_decisions(sssom(tmp_path, ("lib:nobody", "enc:nobody", "")))


def test_a_literal_mapping_is_left_out_and_counted(aligned: FloraStore, tmp_path: Path) -> None:
    report = aligned.import_decisions(
        sssom(tmp_path, ("lib:author/1", "", ""), ("lib:author/11", "enc:entry/E112", ""))
    )
    assert report.added == 1 and "a literal" in report.skipped[0]


def test_so_is_a_row_that_found_no_term(aligned: FloraStore, tmp_path: Path) -> None:
    report = aligned.import_decisions(
        sssom(tmp_path, ("lib:author/1", "sssom:NoTermFound", ""), ("lib:author/11", "enc:entry/E112", ""))
    )
    assert report.added == 1 and "author/1> is mapped to no term" in report.skipped[0]
