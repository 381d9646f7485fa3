"""Workbooks of Excel, old and new, and of LibreOffice."""

import io
import zipfile
from datetime import date, time

import openpyxl
import pytest
import xlwt

from flora_store._formats.result_tables import write_table
from flora_store.errors import InputError
from tests.formats.writing import saved, zipped

ROWS = [
    ["id", "plant", "code", "sown", "at", "height"],
    [7, "Red  sorrel", 420, date(2021, 4, 9), time(8), 0.35],
]
FORMATS = ["General", "General", "00000", "dd/mm/yyyy", "hh:mm", "0.0"]
FACTS = {
    ("7", *each)
    for each in zip(ROWS[0][1:], ["Red  sorrel", "00420", "2021-04-09", "08:00:00", "0.35"], strict=True)
}


def book_of(rows, formats=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, number_format in zip(book.active[2], formats, strict=False):
        cell.number_format = number_format
    return book


def xls():
    book = xlwt.Workbook()
    for title, is_hidden in (("Beds", 0), ("Old", 1)):
        sheet = book.add_sheet(title)
        sheet.visibility = is_hidden
        for line, row in enumerate(ROWS):
            for column, value in enumerate(row):
                sheet.write(line, column, value, xlwt.easyxf(num_format_str=FORMATS[column]))
    return saved(book)


def ods(rows):
    names = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"'
        for each in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {names}><office:body><office:spreadsheet>"
        f'<table:table table:name="Beds">{rows}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    media_type = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": media_type, "content.xml": content, "META-INF/manifest.xml": "<manifest/>"})


def ods_cell(shown, kind="string", attributes=""):
    text = f"<text:p>{shown}</text:p>"
    return f'<table:table-cell office:value-type="{kind}" {attributes}>{text}</table:table-cell>'


ODS_ROWS = f"""
<table:table-row>{"".join(map(ods_cell, ROWS[0]))}</table:table-row>
<table:table-row>
  {ods_cell("7", "float", 'office:value="7"')}{ods_cell("Red <text:s/><text:span>sorrel</text:span>")}
  {ods_cell("00420", "float", 'office:value="420"')}
  {ods_cell("09/04/21", "date", 'office:date-value="2021-04-09"')}
  {ods_cell("08:00", "time", 'office:time-value="PT08H00M00S"')}
  {ods_cell("0,4", "float", 'office:value="0.35"')}
  <table:table-cell table:number-columns-repeated="16378"/>
</table:table-row>
<table:table-row table:number-rows-repeated="1048574">
  <table:table-cell table:number-columns-repeated="16384"/>
</table:table-row>"""


def with_parts_elsewhere(content):
    with zipfile.ZipFile(io.BytesIO(content)) as opened:
        parts = {name: opened.read(name) for name in opened.namelist()}
    return zipped(
        {name.replace("xl/", "book/"): part.replace(b"xl/", b"book/") for name, part in parts.items()}
    )


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.xlsx", lambda: saved(book_of(ROWS, FORMATS))),
        ("elsewhere.xlsx", lambda: with_parts_elsewhere(saved(book_of(ROWS, FORMATS)))),
        ("a.xls", xls),
        ("a.ods", lambda: ods(ODS_ROWS)),
    ],
)
def test_every_kind_gives_the_same_facts(read, name, write):
    assert (read(write(), name), read.warnings) == (FACTS, "")
    with pytest.raises(InputError, match=r"cut off|not a readable workbook"):
        read(write()[:900], name)


@pytest.mark.parametrize(
    ("number", "number_format", "shown"),
    [
        (6010042, "00000-0000", "00601-0042"),
        (1632960001, "00000\\ 000000", "01632 960001"),
        (601, "[<=99999]00000;00000\\-0000", "00601"),
        (6010042, "[<=99999]00000;00000\\-0000", "00601-0042"),
        (199001234, '0#" "##" "##" "##" "##', "01 99 00 12 34"),
        (42, '"K-"0000', "K-0042"),
        (123456, "00-00", "1234-56"),
        (1200, "#,##0.00", "1200"),
        (12, '0" kg"', "12"),
        (5, "00.0", "5"),
    ],
)
def test_a_code_is_read_as_its_format_shows_it(column, number, number_format, shown):
    book = book_of([["code", "id"], [number, 1]], [number_format])
    assert column("code", saved(book), "a.xlsx") == [shown]


def test_rows_that_start_as_comments_do_are_rows(column):
    book = book_of([["song", "band", "note"], ["# 2 Blues", "Fen"], ["Mud", "Fen", "live"]])
    assert column("song", saved(book), "a.xlsx") == ["# 2 Blues", "Mud"]


def test_a_note_beside_the_table_is_a_column(column):
    assert column("column 4", saved(book_of([["id", "plant"], [1, "Rue", None, "gone?"]])), "a.xlsx") == [
        "gone?"
    ]


def test_merged_cells_are_told_of_among_the_records_but_not_in_the_header(read):
    book = book_of([["id", "Sown"], [None, "From", "Until"], [1, "May", "June"], [2, None, "July"]])
    book.active.merge_cells("A1:A2")
    book.active.merge_cells("B1:C1")
    assert ("2", "Sown Until", "July") in read(saved(book), "a.xlsx") and "merged across" not in read.warnings
    book.active.merge_cells("B3:B4")
    assert read(saved(book), "a.xlsx") and "merged across rows" in read.warnings


def test_a_format_in_the_last_column_adds_no_cells_and_values_there_meet_a_limit(read):
    book = book_of([["id", "plant"], *([n, "Rue"] for n in range(400))])
    far = [book.active.cell(line, 16384) for line in range(2, 402)]
    for cell in far:
        cell.number_format = "0.00"
    assert len(read(saved(book), "a.xlsx")) == 400
    far[0].value = "x"
    with pytest.raises(InputError, match=r"16,384 columns.*limit"):
        read(saved(book), "a.xlsx")


def test_a_value_that_is_repeated_over_a_whole_sheet_meets_a_limit(read):
    cell = ods_cell("x", attributes='table:number-columns-repeated="16384"')
    with pytest.raises(InputError, match="repeated over more than"):
        read(ods(f'<table:table-row table:number-rows-repeated="1048576">{cell}</table:table-row>'), "a.ods")


def test_an_exported_workbook_opens_whatever_its_labels_hold():
    content = write_table("xlsx", ["label"], [["a\ufffeb\uffff\x00"]])
    assert openpyxl.load_workbook(io.BytesIO(content)).active["A2"].value == r"a\ufffeb\uffff\x00"
