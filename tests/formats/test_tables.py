"""A table gives the same triples however it was saved, or a message that names the cause."""

import csv
import gzip
import io
import json
from datetime import date
from urllib.parse import unquote

import openpyxl
import pyarrow
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyarrow import parquet

from flora_store._formats.rdf_input import RdfInput
from flora_store._formats.read_options import ReadOptions
from flora_store._formats.tabular.use import TableUse
from flora_store.errors import InputError
from tests.formats.writing import archive, delimited, saved

HEADER = ["id", "name", "postcode", "price", "since"]
ROWS = [
    ["007", "Café Zola, Médan", "01067", "1234.5", "1984-03-07"],
    ["a/b", 'The "Nana"', "25000", "-0.25", ""],
    ["31", "Sand", "00420", "12", "2001-12-30"],
]
FACTS = {(row[0], name, cell) for row in ROWS for name, cell in zip(HEADER[1:], row[1:], strict=True) if cell}
RECORDS = [
    dict(zip(HEADER, row, strict=True)) | {"price": float(row[3]), "since": row[4] or None} for row in ROWS
]


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for (cell,) in sheet["C1:C9"]:
            cell.number_format = "00000"
    return saved(book)


def parquet_file(records):
    parquet.write_table(pyarrow.Table.from_pylist(records), content := io.BytesIO())
    return content.getvalue()


CLEAN, SEMICOLONS = delimited([HEADER, *ROWS]), delimited([HEADER, *ROWS], delimiter=";")
TYPED = [
    [row[0], row[1], int(row[2]), float(row[3]), date.fromisoformat(row[4]) if row[4] else None]
    for row in ROWS
]


ALIKE = {
    "clean.csv": CLEAN,
    "no-extension": CLEAN,
    "misnamed.xls": CLEAN,
    "semicolons.txt": SEMICOLONS,
    "tabs.tsv": delimited([HEADER, *ROWS], delimiter="\t"),
    "unquoted.tsv": "".join("\t".join(row) + "\n" for row in [HEADER, *ROWS]),
    "bars.csv": delimited([HEADER, *ROWS], delimiter="|", quoting=csv.QUOTE_ALL),
    "marked.csv": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "wide.csv": CLEAN.replace("\n", "\r").encode("utf-16"),
    "stated.csv": f"sep=;\n{SEMICOLONS}",
    "decomposed.csv": CLEAN.replace("é", "e\u0301"),
    "padded.csv": CLEAN.replace(",0", ", 0").replace('n",', 'n" ,').replace("\n", " \n,,,,\n\n"),
    "trailing.csv": CLEAN.replace("\n", ",\n"),
    "trailing-in-rows.csv": CLEAN.replace("\n", ",\n").replace("since,", "since"),
    "backslashes.csv": CLEAN.replace('""Nana""', '\\"Nana\\"'),
    "reordered.csv": delimited(row[::-1] for row in [HEADER, *ROWS[::-1]]),
    "joined.csv": delimited([HEADER, ROWS[0], HEADER, *ROWS[1:]]),
    "fenced.csv": f"```csv\n{CLEAN}```\n",
    "kept-as-text.csv": CLEAN.replace("01067", '"=""01067"""'),
    "decimal-commas.csv": SEMICOLONS.replace("1234.5", "1.234,5").replace("0.25", "0,25"),
    "spaced.csv": SEMICOLONS.replace("1234.5", "1\u00a0234,5").replace("-0.25", "−0,25"),
    "grouped.csv": CLEAN.replace("1234.5", '"1,234.5"').replace("-0.25", "(0.25)"),
    "packed.csv.gz": gzip.compress(CLEAN.encode()),
    "parts.zip": archive(a_csv=delimited([HEADER, ROWS[0]]), b_csv=delimited([HEADER, *ROWS[1:]])),
    "book.xlsx": workbook(Shop=[HEADER, *TYPED]),
    "accounts.xlsx": workbook(Shop=[HEADER, TYPED[0], [*TYPED[1][:3], "0.25-"], TYPED[2]]),
    "packed.xlsx.gz": gzip.compress(workbook(Shop=[HEADER, *TYPED])),
    "lines.jsonl": "".join(f"{json.dumps(record)}\n\n" for record in RECORDS),
    "array.json": json.dumps(RECORDS, indent=1),
    "columns.parquet": parquet_file(RECORDS),
}


@pytest.mark.parametrize("name", ALIKE)
def test_every_form_gives_the_same_facts_and_no_warning(read, name):
    assert (read(ALIKE[name], name), read.warnings) == (FACTS, "")


TOLD = {
    "title.csv": (f"Our shop, 2024\n\n{CLEAN}", "header is taken to be line 3"),
    "details.csv": (f"By,Ada,on,Monday\n\n{CLEAN}", "header is taken to be line 3"),
    "groups.csv": (f"Shop,,Place,Offer,\n{CLEAN}", "header is taken to be line 2"),
    "title.xlsx": (workbook(Shop=[["Our shop"], [], HEADER, *TYPED]), "sheet Shop: the header"),
    "notes.xlsx": (
        workbook(Notes=[["Made by"], ["Ada"]], Shop=[HEADER, *TYPED]),
        "only table among Notes, Shop",
    ),
    "units.csv": (CLEAN.replace("since\n", "since\n,,,EUR,\n"), "line 2: left out, as a row of units"),
    "total.csv": (f"{CLEAN}Total,,,1246.25,\n", "line 5: left out, as a row of totals"),
    "western.csv": (CLEAN.encode("cp1252"), "windows-1252, which gives 'Café' on line 2"),
    "numbered.csv": (
        delimited([["", *HEADER], *([n, *row] for n, row in enumerate(ROWS))]),
        "numbers the rows",
    ),
    "error.csv": (CLEAN.replace("25,\n", "25,#N/A\n"), "such as #N/A"),
    "formula.xlsx": (workbook(Shop=[HEADER, TYPED[0], [*TYPED[1][:4], "=1+1"], TYPED[2]]), "no saved result"),
    "bare.csv": (f"{CLEAN}99,,,,\n", "no values are left out: 1, the first on line 5"),
    "own-id.csv": (CLEAN.replace("id,", "Shop ID,"), "ids are taken from the column 'Shop ID'"),
    "quoted-commas.csv": (CLEAN.replace("1234.5", '"1234,5"').replace("-0.25", '"-0,25"'), "decimal comma"),
    "wrapped.json": (json.dumps({"count": 3, "items": RECORDS}), "those of 'items'"),
    "with-readme.zip": (archive(shop_csv=CLEAN, README_md="# Shop"), "README.md"),
}


@pytest.mark.parametrize("name", TOLD)
def test_what_is_guessed_or_left_out_is_told(read, name):
    content, warning = TOLD[name]
    assert read(content, name) == FACTS
    assert warning in read.warnings


REFUSED = {
    "empty.csv": ("\n", "is empty"),
    "header.csv": ("id,name\n", "no rows"),
    "page.csv": ("<!DOCTYPE html><html>", "HTML page"),
    "headless.csv": (delimited(ROWS), "line 1.*should be the header.*--header-line"),
    "repeated.csv": (f"{CLEAN}007,Again,,,\n", "line 5.*'007'.*repeated from line 2"),
    "no-id.csv": (f"{CLEAN},Nobody,1,2,\n", "line 5.*no id"),
    "long.csv": (CLEAN.replace('"Café Zola, Médan"', "Café Zola, Médan"), "line 2.*6 cells.*quotes"),
    "slipped.csv": (CLEAN.replace('"The ""Nana"""', "Nana, The"), "line 3.*6 cells"),
    "all-long.csv": ("name,town\nAda,London,UK\nBo,Paris,FR\n", "line 2.*no name"),
    "short.csv": (CLEAN.replace("25000,", ""), "line 3.*4 cells"),
    "cut.csv": (CLEAN[:-15], "line 4.*cut off"),
    "open-quote.csv": (CLEAN.replace('Médan"', "Médan"), "line 2.*quote is never closed"),
    "last-quote.csv": (CLEAN.replace("Sand", '"Sand'), "line 4.*quote is never closed"),
    "cyrillic.csv": ("id,name\n1,Эмиль Золя\n".encode("cp1251"), "line 2.*--encoding"),
    "stray-byte.csv": (CLEAN.encode() + b"9,Ren\xe9,,,\n", "line 5.*not UTF-8"),
    "sheets.xlsx": (workbook(A=[HEADER, *TYPED], B=[HEADER, *TYPED]), "A, B.*--sheet"),
    "old.xls": (b"\xd0\xcf\x11\xe0" + bytes(600), "Save it as .xlsx"),
    "cut.parquet": (parquet_file(RECORDS)[:-20], "cut off"),
    "cut.jsonl": (ALIKE["lines.jsonl"][:-9], "line 5.*cut off"),
    "cut.json": (ALIKE["array.json"][:-2], "cut off"),
    "scalar.jsonl": (ALIKE["lines.jsonl"] + "7\n", "line 7.*must be an object"),
    "deep.jsonl": ('{"id": 1, "a": ' + "[" * 5000 + "]" * 5000 + "}", "nested"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_the_fault_is_named(read, name):
    content, message = REFUSED[name]
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        read(content, name)


def test_options_settle_what_the_file_leaves_open(read):
    assert read(REFUSED["sheets.xlsx"][0], "a.xlsx", sheet="b") == FACTS
    assert read(REFUSED["cyrillic.csv"][0], encoding="cp1251") == {("1", "name", "Эмиль Золя")}
    assert read("a b\n1 x\n", delimiter=" ", id_column="A") == {("1", "b", "x")}
    assert read("1,x\n", header_line=0, id_column="column 1") == {("1", "column 2", "x")}
    assert read("by,Ada\nkey,7\n1,x\n", header_line=2) == {("1", "7", "x")}
    with pytest.raises(InputError, match="no column 'nmae'; is it 'name'"):
        read(CLEAN, id_column="nmae")


def test_bad_rows_can_be_set_aside_but_not_a_cut(read, tmp_path):
    options = {"skip_bad": True, "rejects": str(tmp_path / "bad.txt")}
    assert read(f"{CLEAN}007,Again,,,\n8,Short\n", **options) == FACTS
    assert "2 bad rows" in read.warnings and "Again" in (tmp_path / "bad.txt").read_text()
    with pytest.raises(InputError, match="cut off"):
        read(CLEAN[:-15], **options)


@pytest.mark.parametrize(
    ("cells", "others", "expected", "is_told"),
    [
        ("1,234|2,5", "a|b", "1.234|2.5", False),
        ("1.234|2.5", "a|b", "1.234|2.5", False),
        ("1.234|5", "2,5|1", "1234|5", True),
        ("1,234|5", "a|b", "1.234|5", True),
        ("1.234|5", "a|b", "1.234|5", True),
        ("1.299,00 €|12,5 kg", "a|b", "1299.00 €|12.5 kg", False),
        ("$1,299.00|$5.50", "a|b", "$1,299.00|$5.50", False),
        ("1,2|3,4,5", "a|b", "1,2|3,4,5", False),
        ("1950-|(3)", "2,5|1", "1950-|(3)", False),
        ("555 123 456|007", "2,5|1", "555 123 456|007", False),
        ("10.100.200.100|192.168.100.200", "2,5|1", "10.100.200.100|192.168.100.200", False),
        ("31.01.2024|1.10", "2,5|1", "31.01.2024|1.10", False),
    ],
)
def test_a_column_shows_how_its_numbers_are_written(read, cells, others, expected, is_told):
    text = delimited(
        [["id", "a", "b"], *zip("xy", cells.split("|"), others.split("|"), strict=True)], delimiter=";"
    )
    assert [value for _, column, value in sorted(read(text)) if column == "a"] == expected.split("|")
    assert ("--decimal" in read.warnings) == is_told


def test_a_stated_decimal_mark_holds_for_text_but_not_for_typed_numbers(read):
    text = '{"id": 1, "typed": 1.234, "text": "1.234"}\n'
    assert read(text, "a.jsonl", decimal=",") == {("1", "typed", "1.234"), ("1", "text", "1234")}


def test_objects_are_flattened_and_lists_give_a_value_each(read):
    text = (
        '{"id": 1.0, "home": {"town": "Médan"}, "tags": ["a", "b", "a", null], "big": 12345678901234567890}\n'
    )
    values = {("home.town", "Médan"), ("tags", "a"), ("tags", "b"), ("big", "12345678901234567890")}
    assert read(text, "a.jsonl") == {("1", *each) for each in values}


def test_rows_without_ids_keep_their_iris_in_any_order_and_twins_stay_two(read):
    rows = [row[1:] for row in (*ROWS, ROWS[0])]
    facts = read(delimited([HEADER[1:], *rows]))
    assert "digest" in read.warnings and len({row for row, _, _ in facts}) == 4
    assert read(delimited(row[::-1] for row in [HEADER[1:], *rows[::-1]])) == facts


def test_a_header_without_an_id_is_told_from_names_of_groups_by_the_values_below(read):
    def columns(text):
        return {column for _, column, _ in read(text)}

    assert columns("name,,town\nAda,Dr,London\nBo,Mr,Paris\n") == {"name", "column 2", "town"}
    assert columns("Who,,What\nname,town,price\nAda,London,3\nBo,Paris,4\n") == {"name", "town", "price"}


def test_a_code_that_two_tables_may_share_stays_evidence(read):
    assert {value for _, _, value in read("isbn,title\n9780140447422,Germinal\n")} == {
        "9780140447422",
        "Germinal",
    }


def test_rdf_stays_rdf_under_a_tables_name_and_beside_a_table(read):
    triple = "<a:s>\t<a:p>\t<a:o>\t.\n"
    assert read(triple, "a.tsv") == read(archive(a_nt=triple, gold_csv=CLEAN), "a.zip") == {("s", "p", "a:o")}


_TEXT = st.text('ab ,;"\t\n\\_:<>#é', min_size=1).map(lambda text: f"x{text}x")


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.dictionaries(_TEXT, st.tuples(_TEXT, _TEXT), min_size=1, max_size=5), st.sampled_from(",;\t|"))
def test_any_text_arrives_as_it_was_written(rows, delimiter):
    text = delimited([("id", "a", "b"), *((key, *cells) for key, cells in rows.items())], delimiter=delimiter)
    rdf = RdfInput(text.encode(), ReadOptions(format="csv"), table=TableUse("t"))
    found = {
        (unquote(quad.subject.value.removeprefix("urn:flora:row:t:")), quad.object.value)
        for quad in rdf.quads()
    }
    assert found == {(key, cell) for key, cells in rows.items() for cell in cells}
