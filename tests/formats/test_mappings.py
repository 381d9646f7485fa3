"""Seed and gold files, as people and their spreadsheets write them."""

import gzip

import openpyxl
import pytest

from flora_store._formats.mappings import Mapping, read_mappings
from flora_store._formats.orientation import orient
from flora_store._formats.read_options import ReadOptions
from flora_store.errors import InputError

A, B = "http://left.example.org/Zola,_Émile", "http://right.example.org/1"
C, D = "http://left.example.org/Sand", "http://right.example.org/2#it;x"
PAIRS = [(A, B), (C, D)]
TSV = f"{A}\t{B}\n{C}\t{D}\n"
CURIES = "#curie_map:\n#  l: http://left.example.org/\n#  NO: http://right.example.org/\n"
SSSOM = (
    "subject_id\tpredicate_id\tobject_id\tpredicate_modifier\n"
    "l:Zola,_Émile\tskos:exactMatch\tNO:1\nl:Sand\towl:sameAs\tNO:2#it;x\n"
    "l:Sand\towl:sameAs\tNO:1\tNot\nl:Sand\tskos:closeMatch\tNO:1\n"
)


def alignment(namespace_end):
    cells = "".join(
        f'<map><Cell cid="1"><entity1 rdf:resource="{left}"/><entity2 rdf:resource="{right}"/>'
        f"<measure>1.0</measure><relation> {relation} </relation></Cell></map>"
        for left, right, relation in [(A, B, "="), (C, D, "="), (A, D, "&lt;"), (C, B, "?")]
    )
    return (
        f'<rdf:RDF xmlns="http://knowledgeweb.semanticweb.org/heterogeneity/alignment{namespace_end}" '
        f'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><Alignment>{cells}</Alignment></rdf:RDF>'
    )


FORMS = {
    "tsv": TSV,
    "reversed": f"{B}\t{A}\n{D}\t{C}",
    "mixed directions and repeats": f"{B}\t{A}\n{C}\t{D}\n{A}\t{B}\n",
    "csv": f'left,right\r\n"{A}",{B}\r\n{C},{D}\r\n',
    "semicolons": f'sep=;\nSeeds;;\n;;\nlinks;rechts;Wert\n{A};{B};0,9\n{C};"{D}";1\n;;\n',
    "spaces and brackets": f"<{A}>  <{B}>\n<{C}> <{D}>\n",
    "padding": f' {A}\u00a0\t"{B}" \t\t\n\n# checked\n{C} \t {D}\r',
    "other columns": f"\tname\tleft\tright\n0\tZola\t{A}\t{B}\n1\tG. Sand\t{C}\t{D}\n",
    "repeated header": f"left\tright\n{A}\t{B}\nleft\tright\n{C}\t{D}\n",
    "labelled": f"{A}\t{B}\t1\n{A}\t{D}\t0\n{C}\t{D}\t1\n",
    "verdicts": f"{A}\t{B}\tTRUE\n{A}\t{D}\tFALSE\n{C}\t{D}\tTRUE\n",
    "predicate column": f"{A}\towl:sameAs\t{B}\n{C}\tskos:exactMatch\t{D}\n{A}\trdfs:seeAlso\t{D}\n",
    "relation column": f"{A}\t{B}\t=\t1.0\n{C}\t{D}\t=\t1.0\n{A}\t{D}\t<\t1.0\n",
    "fenced": f"```tsv\n{TSV}```\n",
    "sssom with remarks": f"# Exported on: Monday: noon\n{CURIES}#made by hand\n{SSSOM}",
    "sssom": CURIES + SSSOM,
    "sssom from a spreadsheet": "".join(f'"{line}"\t\t\t\r\n' for line in CURIES.splitlines()) + SSSOM,
    "sssom with literals": CURIES
    + SSSOM.replace("l:Sand\t", "l:Sand\towl:sameAs\t\n\towl:sameAs\tNO:1\nl:Sand\t", 1),
    "alignment": alignment("#"),
    "alignment with prefixed names": alignment("#").replace(" = ", "owl:sameAs"),
    "alignment with IRIs": alignment("#").replace(" = ", "http://www.w3.org/2004/02/skos/core#exactMatch"),
    "alignment without #": alignment(""),
    "ntriples": "".join(f"<{a}> <http://www.w3.org/2002/07/owl#sameAs> <{b}> .\n" for a, b in PAIRS),
    "nquads": "".join(f"<{a}> <http://www.w3.org/2002/07/owl#sameAs> <{b}> <urn:g> .\n" for a, b in PAIRS),
    "turtle": f"PREFIX o: <http://www.w3.org/2002/07/owl#> "
    f"<{A}> o:sameAs <{B}>; a o:Thing. <{C}> o:sameAs <{D}>.",
    "jsonld": "["
    + ",".join(f'{{"@id": "{a}", "http://schema.org/sameAs": {{"@id": "{b}"}}}}' for a, b in PAIRS)
    + "]",
}


def oriented(mappings):
    return orient(mappings, {A, C}.__contains__, {B, D}.__contains__)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_every_form_gives_the_same_pairs(form, encoding):
    assert sorted(oriented(read_mappings(FORMS[form].encode(encoding))).pairs) == sorted(PAIRS)


def test_packed_and_legacy_files_are_read():
    assert oriented(read_mappings(gzip.compress(TSV.encode()))).pairs == PAIRS
    with pytest.raises(InputError, match=r"line 1.*UTF-8"):
        read_mappings(TSV.encode("cp1252"))
    assert oriented(read_mappings(TSV.encode("cp1252"), ReadOptions(encoding="cp1252"))).pairs == PAIRS


def test_sssom_metadata_may_be_a_file_beside_the_table(tmp_path):
    (tmp_path / "seeds.sssom.yml").write_text(CURIES.replace("#", ""))
    (tmp_path / "seeds.sssom.tsv").write_text(SSSOM, encoding="utf-8")
    assert oriented(read_mappings(tmp_path / "seeds.sssom.tsv")).pairs == PAIRS


def test_a_workbook_is_read_unless_two_sheets_hold_pairs(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Pairs")
    for row in [("left", "right", "score"), (A, B, 0.5), (), (C, D, 1)]:
        sheet.append(row)
    book.save(tmp_path / "seeds.xlsx")
    assert read_mappings(tmp_path / "seeds.xlsx") == [
        Mapping(A, "sameAs", B, 0.5),
        Mapping(C, "sameAs", D, 1),
    ]
    book.active.append([A, D])
    book.save(tmp_path / "seeds.xlsx")
    with pytest.raises(InputError, match="Several sheets"):
        read_mappings(tmp_path / "seeds.xlsx")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("left\tright\n", "no pairs"),
        ("Zola\tSand\n", "no pairs"),
        (f"{A}\n{TSV}".replace(f"{A}\n", f"{A}\t\n"), "line 1.*each hold an IRI"),
        (f"{TSV}{C}", "line 3.*each hold an IRI"),
        (f'{TSV}"{C}\t{D}\n{TSV}', "line 3.*quote"),
        (f"{C},{B}\n{C},{D}\n{B},{A}\n", "line 3.*quotes around"),
        (f"{A}\t{B}\t{D}\n", "line 1.*3 columns"),
        (SSSOM, "line 2.*prefix 'l'"),
        ("predicate_id\tobject_id\nowl:sameAs\turn:a\n", "line 1.*subject_id"),
        (f"subject_id\tpredicate_id\tobject_id\tmapping_justification\n{A}\towl:sameAs\t{B}", "cut off"),
        ("#curie_map: [\n" + SSSOM, "not YAML"),
        (alignment("#")[:-30], "line 1.*cut off"),
        (FORMS["ntriples"][:-9], "line 2.*cut off"),
    ],
)
def test_a_bad_file_is_refused_by_name_and_line(tmp_path, content, message):
    (tmp_path / "seeds.txt").write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match=f"seeds.txt.*{message}"):
        read_mappings(tmp_path / "seeds.txt")


def test_what_cannot_be_used_is_reported():
    result = oriented(read_mappings(f"{TSV}{A}\turn:x:typo\n{A}\t{C}\n".encode()))
    assert (result.pairs, result.unknown) == (PAIRS, ["urn:x:typo"])
    assert "urn:x:typo" in result.warnings[0] and "same graph" in result.warnings[1]


def test_a_pair_that_fits_both_ways_runs_as_the_rest_of_the_file():
    mappings = [Mapping(B, "sameAs", A), Mapping(D, "sameAs", C)]
    assert orient(mappings, {A, C, D}.__contains__, {B, C, D}.__contains__).pairs == PAIRS
