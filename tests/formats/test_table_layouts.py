"""Every record of a table is read as written, and whatever else stands in the file is told of."""

import json

import pytest

from flora_store.errors import InputError
from tests.formats.writing import delimited

PLANTS = "plant,bed,count\nYarrow,North,4\nBorage,North,6\nSorrel,South,5\nLovage,South,9\n"
NAMES = ["Borage", "Lovage", "Sorrel", "Yarrow"]
WITH_IDS = "id,plant,bed,note\n1,Yarrow,North,dry\n2,Borage,North,\n3,Sorrel,South,shade\n4,Lovage,South,\n"

LEFT_OUT = {
    "subtotals": (
        PLANTS.replace("Sorrel", "North total,,10\nSorrel") + "Subtotal,,14\nGrand total,,24\n",
        "lines 4, 7, 8: left out, as a row of totals",
    ),
    "a sum with no label": (f"{PLANTS},,24\n", "line 6: left out, as a row of totals"),
    "a label last": (
        "".join(",".join(line.split(",")[::-1]) + "\n" for line in f"{PLANTS}Total,,24".splitlines()),
        "line 6: left out, as a row of totals",
    ),
    "a sum in German": (f"{PLANTS}Gesamtergebnis,,24\n", "line 6: left out, as a row of totals"),
    "a sum above a note": (
        f"{PLANTS}Total,,24\n\nAsk the gardener\n",
        "line 6: left out, as a row of totals",
    ),
    "a count of rows": (f"{WITH_IDS}(4 rows)", "line 6: left out, as a note"),
    "a note apart": (f"{WITH_IDS}\nWith thanks, the office\n", "line 7: left out, as a note"),
    "notes in full rows": (f"{PLANTS},,\nSource: the shed,,\nDraft,,\n", "lines 7, 8: left out, as a note"),
    "a comment": (PLANTS.replace("Sorrel", "# sown late\nSorrel"), "line 4: left out, as a comment"),
    "a second header": (
        PLANTS.replace("Yarrow", "Plant name,Which bed,How many\nYarrow"),
        "line 2: left out, as a second header",
    ),
    "a row twice": (f"{WITH_IDS}1,Yarrow,North,dry\n", "line 6: left out, as a copy"),
    "rows that end early": (WITH_IDS.replace(",\n", "\n"), "lines 3, 5: fewer cells"),
    "and no line end": (WITH_IDS.replace(",\n", "\n").strip(), "lines 3, 5: fewer cells"),
    "a title with a comma": (
        "Beds, by count\nplant;bed;count\n" + "".join(f"{name};North;1,5\n" for name in NAMES),
        "header is taken to be line 2",
    ),
}


@pytest.mark.parametrize("case", LEFT_OUT)
def test_what_is_no_record_is_named_by_its_line(read, case):
    text, warning = LEFT_OUT[case]
    facts = read(text)
    assert sorted(value for _, column, value in facts if column == "plant") == NAMES
    assert len({row for row, _, _ in facts}) == 4 and warning in read.warnings


@pytest.mark.parametrize(
    ("row", "warning"),
    [
        ("Total Eclipse,North,6", ""),
        ("Total,North,7", ""),
        ("# 1 Rose,North,", ""),
        ("Subtotal,,11", "line 4: kept"),
        ("Total,North,10", "line 4: kept"),
    ],
)
def test_a_record_that_only_looks_like_something_else_stays(read, column, row, warning):
    assert row.partition(",")[0] in column("plant", PLANTS.replace("Sorrel", f"{row}\nSorrel"))
    assert warning in read.warnings and "left out" not in read.warnings


def test_a_row_in_doubt_at_either_end_is_kept_and_told_of(read, column):
    assert "Tansy" in column("plant", f"{PLANTS},,\nTansy,,\n") and "line 7: kept" in read.warnings
    firms = "company,city\nElm Company,Elm City\nArdle,Leeds\nBrock,York\n"
    assert len(column("company", firms)) == 3 and "line 2: kept" in read.warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WITH_IDS[:-4], "line 5.*cut off"),
        (WITH_IDS[:-15], "line 5.*cut off"),
        (WITH_IDS[:-10] + "\n", "line 5.*2 cells"),
        (PLANTS.replace("Borage,North", "Borage"), "line 3.*2 cells"),
        (f"{WITH_IDS}1,Yarrow,South,dry\n", "line 6.*repeated from line 2"),
        ("plant,bed,\nYarrow,North\nSorrel, red,South\nBorage,North\n", "line 3.*no name"),
    ],
)
def test_rows_that_are_cut_slipped_or_at_odds_are_still_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_last_column_needs_no_name(read, column):
    assert column("column 3", "id,plant,\n1,Yarrow,\n2,Borage,gone?\n") == ["gone?"]
    assert "column 3 has no name" in read.warnings
    assert column("column 4", "name,town,,\nYarrow,Leeds,dry,4\nBorage,York,wet,6\n") == ["4", "6"]


@pytest.mark.parametrize("top", ["id,Sown,,Bed", "id,Sown,Sown,Bed"])
def test_a_header_can_have_two_rows(read, top):
    facts = read(f"{top}\n,From,Until,\n7,May,June,North\n8,April,May,South\n")
    assert {fact[1:] for fact in facts if fact[0] == "7"} == {
        ("Sown From", "May"),
        ("Sown Until", "June"),
        ("Bed", "North"),
    }
    assert "lines 1 and 2 were read as one header" in read.warnings


@pytest.mark.parametrize("name", ["a.csv", "a.txt"])
@pytest.mark.parametrize(
    "values",
    [
        ["Ivo Marsh", "Jo Tarn", "Kit Vane"],
        ["Marsh, Ivo", "Tarn, Jo", "Vane, Kit"],
        ["Ardle Mills", "Brock, Ltd.", "Crane Works"],
        ["ivo@example.org", "jo@example.org", "kit@example.org"],
    ],
)
def test_a_list_has_each_of_its_values_with_or_without_a_heading(read, column, name, values):
    assert column("column 1", "\n".join(values), name) == values
    assert "--header-line 1" in read.warnings
    for heading in ("name", "Trading Name", "contacts", "FIRMA", "who_it_is"):
        assert column(heading, "\n".join([heading, *values]), name) == values


def test_an_unusual_heading_is_shown_by_the_files_name_or_by_the_user(column):
    text = "\n".join(["Herb", *NAMES])
    assert column("Herb", text, "herbs.csv") == column("Herb", text, header_line=1) == NAMES


def test_a_list_can_have_a_title(column):
    assert column("name", "\n".join(["Sown in spring", "", "name", *NAMES])) == NAMES


def test_spaces_after_commas_make_no_list_of_a_table(column):
    assert column("bed", PLANTS.replace(",", ", ")) == ["North", "North", "South", "South"]
    assert column("town", "Members\nname, town\nIvo, Leeds\nJo, York\n") == ["Leeds", "York"]


def test_prose_is_no_list(read):
    with pytest.raises(InputError, match="not RDF"):
        read("The beds were dug in March.\nNothing came up.\n", "a.txt")


@pytest.mark.parametrize("delimiter", ["\t", ","])
def test_stray_quotes_swallow_no_rows(read, column, delimiter):
    text = 'id,pot,count\n1,"Big,4\n2,Small,6\n3,Round 9",5\n4,Flat,9\n'.replace(",", delimiter)
    assert column("pot", text) == ['"Big', "Flat", 'Round 9"', "Small"]
    assert "line 2: a quote was read as part of its cell" in read.warnings


def test_stray_quotes_among_words_alone_are_mended_between_tabs_and_told_of_between_commas(read, column):
    text = 'pot,bed\n"Big,North\nRound 9",South\nFlat,South\n'
    assert column("pot", text.replace(",", "\t")) == ['"Big', "Flat", 'Round 9"']
    assert len(column("pot", text)) == 2 and "line 2: a cell in quotes runs over lines" in read.warnings


def test_an_address_of_two_lines_is_one_cell(read, column):
    address = "2 Fen Rd, Flat 1\nEly, Cambs"
    text = delimited([("id", "address", "land"), (1, address, "UK"), (2, "Rye", "UK")])
    assert (column("address", text), read.warnings) == ([address, "Rye"], "")


@pytest.mark.parametrize("written", [r"E:\notes\tuesday", r"E:\\notes\\tuesday"])
def test_a_backslash_before_a_quote_costs_no_other_its_place(read, written):
    facts = read(f'id,path,said\n1,{written},"a \\"b\\" c"\n')
    assert facts == {("1", "path", r"E:\notes\tuesday"), ("1", "said", 'a "b" c')}


def numbers(cells, delimiter):
    return delimited([("id", "a"), *enumerate(cells.split("|"))], delimiter=delimiter)


@pytest.mark.parametrize("delimiter", ["\t", ";", ","])
@pytest.mark.parametrize("cells", ["28,30|32|34,36", "4.750|2.125|7,5", "4.750|7,5"])
def test_numbers_in_doubt_stay_as_written(read, column, cells, delimiter):
    assert column("a", numbers(cells, delimiter)) == sorted(cells.split("|"))
    assert "stored as written" in read.warnings and "--decimal" in read.warnings


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("10,99|12,50|7", "10.99|12.50|7"),
        ("3,5|4,5|4", "3.5|4.5|4"),
        ("4.750|2.125|1.007,5", "4750|2125|1007.5"),
        ("4.750|7,5|8,25", "4750|7.5|8.25"),
    ],
)
def test_a_column_that_shows_its_decimal_comma_is_rewritten(column, cells, expected):
    assert column("a", numbers(cells, "\t")) == sorted(expected.split("|"))


def test_one_cell_does_not_rewrite_another_column_but_the_user_can(column):
    text = "id\ta\tb\n1\t4.750\t7,5\n2\t2.125\t3\n"
    assert column("a", text) == ["2.125", "4.750"]
    assert column("a", text, decimal=",") == ["2125", "4750"]


def test_a_guess_at_a_number_says_what_is_stored(read):
    read(numbers("3,402|75", ","))
    assert "'3,402' is stored as written, and its comma counts as a separator of thousands" in read.warnings
    read(numbers("3,402|75", ";"))
    assert "'3,402' is stored as '3.402', and its comma counts as a decimal comma" in read.warnings


@pytest.mark.parametrize(
    ("encoding", "cells"),
    [
        ("windows-1251", "Ольга Смирнова,Казань"),
        ("windows-1253", "Ελένη Νικολάου,Πάτρα"),
        ("cp932", "鈴木一郎,名古屋"),
        ("mac-roman", "Hélène Brûlé,Besançon"),
    ],
)
def test_the_likely_encoding_is_named_with_a_word_in_it(read, column, encoding, cells):
    content = f"id,name,town\n1,{cells}\n2,Jürgen Größe,Köln\n".encode(encoding, "ignore")
    word = cells.replace(",", " ").split()[0]
    with pytest.raises(InputError, match=f"line 2.*gives '{word}'.*--encoding {encoding};"):
        read(content)
    assert cells.split(",")[1] in column("town", content, encoding=encoding)


def test_so_it_is_for_rdf(read):
    with pytest.raises(InputError, match=r"'Ольга'.*--encoding windows-1251"):
        read('<a:s> <a:p> "Ольга Смирнова" .\n'.encode("cp1251"), "a.nt")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.obo", "format-version: 1.2\nontology: herb\n\n[Term]\nid: HERB:1\nname: yarrow, common\n"),
        ("a.txt", "! by hand\n[Term]\nid: HERB:1\n"),
        ("a.owl", "Prefix(:=<http://example.org/>)\nOntology(<http://example.org/o>)\n"),
        ("a.json", '{"graphs": [{"nodes": [{"id": "HERB:1"}, {"id": "HERB:2"}]}]}'),
    ],
)
def test_an_ontology_that_is_not_rdf_is_told_how_to_become_it(read, name, text):
    with pytest.raises(InputError, match=r"(OBO|OWL).*robot convert"):
        read(text, name)


def test_a_table_that_would_cost_far_more_than_its_file_is_refused_at_a_limit(read):
    with pytest.raises(InputError, match=r"3,000 rows and 3,001 columns.*limit"):
        read("\n".join(json.dumps({"id": n, f"key{n}": "x"}) for n in range(3000)), "a.jsonl")
    with pytest.raises(InputError, match=r"3,000 rows and 3,000 columns.*limit"):
        read(delimited([[f"c{n}" for n in range(3000)], *[["x", "y"]] * 3000]), header_line=1, delimiter=",")
    with pytest.raises(InputError, match="over 4,000 characters"):
        read(f"{'a@' * 40_000},b\n1,2\n")


def test_very_many_columns_are_read_and_their_warnings_are_few(read):
    header = ["id", *(f"c{n // 2}" for n in range(20_000)), *[""] * 10_000]
    facts = read(delimited([header, range(len(header))]))
    assert len(facts) == 30_000 and len(read.warnings) < 1000
