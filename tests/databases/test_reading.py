"""What counts as a database, and which triples it gives."""

import gzip
import json
import shutil
import sqlite3
import threading
from contextlib import closing

import openpyxl
import pytest

from flora_store._formats.relational import sqlite_files
from flora_store.errors import InputError

AUTHORS, BOOKS = "id,name\n1,Eliot\n2,Zola\n", "id,title,author_id\n1,Nana,2\n2,Romola,1\n"
LIBRARY = {"authors": AUTHORS, "books": BOOKS}
WRITTEN = {("books:1", "books:author_id", "authors:2"), ("books:2", "books:author_id", "authors:1")}
SCRIPT = """
    CREATE TABLE authors (id INTEGER PRIMARY KEY, name); CREATE TABLE books (id, title, author_id);
    INSERT INTO authors VALUES (1, 'Eliot'), (2, 'Zola');
    INSERT INTO books VALUES (1, 'Nana', 2), (2, 'Romola', 1);
"""


def test_a_folder_an_archive_a_workbook_and_sqlite_give_the_same(read, folder, sqlite, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Exported on Monday"])
    for name, text in LIBRARY.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append([int(cell) if cell.isdigit() else cell for cell in line.split(",")])
    book.save(tmp_path / "db.xlsx")
    file = sqlite(SCRIPT)
    packed = (
        shutil.make_archive(tmp_path / "all", "zip", tmp_path, each)
        for each in (folder(LIBRARY).name, file.name)
    )
    sources = [
        tmp_path / "db",
        file,
        gzip.compress(file.read_bytes()),
        *((tmp_path / each).read_bytes() for each in packed),
    ]
    for found in [*map(read, sources), read(tmp_path / "db.xlsx", sheet="*")]:
        assert found.references == WRITTEN
        assert {value for _, _, value in found.values} == {"Eliot", "Zola", "Nana", "Romola"}
    with pytest.raises(InputError, match=r"--sheet '\*'"):
        read(tmp_path / "db.xlsx")


def test_like_tables_are_still_one_table_even_with_a_descriptor(read, folder):
    found = read(folder({"a": AUTHORS, "b": "id,name\n3,Sand\n", "datapackage.json": '{"resources": []}'}))
    assert found.rows == {"1", "2", "3"}


def test_a_descriptor_alone_is_not_taken_for_its_data(read, folder):
    file = (
        folder({"datapackage.json": '{"resources": [{"path": "a.csv"}, {"path": "b.csv"}]}'})
        / "datapackage.json"
    )
    assert "give the folder" in read(file).warnings


def test_numbered_parts_in_a_folder_are_one_table(read, folder):
    parts = {
        "books/part-0": "id,title,author_id\n1,Nana,2\n",
        "books/part-1": "author_id,id,title\n1,2,Romola\n",
    }
    assert read(folder({"authors": AUTHORS, **parts})).references == WRITTEN


def test_empty_tables_do_no_harm(read, folder):
    found = read(folder(LIBRARY | {"loans": "id,book_id\n", "fines": ""}))
    assert found.references == WRITTEN


@pytest.mark.parametrize(
    "joining", ["book_id,author_id\n1,1\n1,2\n1,2\n", "id,book_id,author_id\n1,1,1\n2,1,2\n"]
)
def test_a_table_that_only_joins_two_others_is_a_relation(read, folder, joining):
    found = read(folder({"authors": AUTHORS, "books": "id,title\n1,Letters\n", "credits": joining}))
    assert found.references == {("books:1", "credits:author_id", f"authors:{number}") for number in (1, 2)}
    assert found.rows == {"books:1", "authors:1", "authors:2"}


def test_a_row_with_no_id_is_known_by_its_references_or_else_by_its_values(read, folder):
    found = read(
        folder(
            LIBRARY | {"reviews": "book_id,author_id,stars\n1,1,4\n1,2,5\n", "notes": "text,mood\nHi,glad\n"}
        )
    )
    assert ("reviews:1/2", "reviews:stars", "5") in found.values
    assert "no column plainly holds the ids of notes" in found.warnings
    assert [len(row) for row in found.rows if row.startswith("notes:")] == [len("notes:") + 16]


def test_a_repeated_id_is_an_error_or_is_set_aside(read, folder, tmp_path):
    source = folder(LIBRARY | {"authors": AUTHORS + "2,Sand\n"})
    with pytest.raises(InputError, match=r"authors.csv, line 4: the id '2' in the column 'id' is repeated"):
        read(source)
    found = read(source, skip_bad=True, rejects=str(tmp_path / "rejects"))
    assert found.references == WRITTEN
    assert "Sand" in (tmp_path / "rejects").read_text()


def test_the_user_overrules_ids_and_keys(read, folder):
    source = folder({"authors": AUTHORS, "books": "id,title,author_id,x\n1,Nana,2,1\n"})
    found = read(
        source, id_column="books.title", foreign_keys={"books.x": "authors", "Books.AuthorId": "none"}
    )
    assert found.references == {("books:Nana", "books:x", "authors:1")}
    assert ("books:Nana", "books:author_id", "2") in found.values
    assert "books:id" not in found.columns
    with pytest.raises(InputError, match=r"books has no column 'titel' \(the nearest: title"):
        read(source, id_column="books.titel")


def test_an_id_that_is_passed_over_refers_to_nothing(read, folder):
    tables = {name: {"id": [1, 2, 3], name: [name + each for each in "abc"]} for name in ("tree", "wood")}
    found = read(folder(tables), id_column="tree.tree")
    assert (found.keys, found.columns) == ({}, {"tree:tree", "wood:wood"})


def test_a_stated_key_makes_a_database_of_one_table(read, folder):
    file = folder({"staff": "id,name,under\n1,Ada,\n2,Ben,1\n"}) / "staff.csv"
    assert read(file).rows == {"1", "2"}
    assert read(file, foreign_keys={"staff.under": "staff"}).references == {
        ("staff:2", "staff:under", "staff:1")
    }


PACKAGE = {
    "resources": [
        {"name": "first", "path": "data/a.csv", "schema": {"primaryKey": ["x", "y"]}},
        {
            "name": "second",
            "path": "./data/b.csv",
            "schema": {
                "primaryKey": "n",
                "foreignKeys": [
                    {"fields": ["p", "q"], "reference": {"resource": "first", "fields": ["x", "y"]}},
                    {"fields": "Up", "reference": {"resource": "", "fields": "n"}},
                ],
            },
        },
    ]
}
CSVW = {
    "@context": "http://www.w3.org/ns/csvw",
    "tables": [
        {"url": "data/a.csv", "tableSchema": {"@id": "a", "primaryKey": ["x", "y"]}},
        {
            "url": "data/b.csv",
            "tableSchema": {
                "columns": [{"name": "above", "titles": {"en": "Up"}}],
                "primaryKey": "n",
                "foreignKeys": [
                    {
                        "columnReference": ["p", "q"],
                        "reference": {"schemaReference": "a", "columnReference": ["x", "y"]},
                    },
                    {
                        "columnReference": "above",
                        "reference": {"resource": "data/b.csv", "columnReference": "n"},
                    },
                ],
            },
        },
    ],
}


@pytest.mark.parametrize(("file", "descriptor"), [("datapackage.json", PACKAGE), ("csv-metadata.json", CSVW)])
def test_a_descriptor_declares_keys(read, folder, tmp_path, file, descriptor):
    tables = {"data/a": "x,y,name\n1,1,Ash\n1,2,Elm\n", "data/b": "n,p,q,Up\n1,1,2,\n2,1,1,1\n"}
    source = folder(tables | {file: json.dumps(descriptor)})
    for each in (source, tmp_path / shutil.make_archive(source, "gztar", source)):
        assert read(each).references == {
            ("b:1", "b:p+q", "a:1/2"),
            ("b:2", "b:p+q", "a:1/1"),
            ("b:2", "b:Up", "b:1"),
        }


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "line 1: the JSON is malformed"),
        ('{"resources": [{"path": "a", "schema": {"foreignKeys": [{}]}}]}', "'fields' is missing"),
        ("[]", "wrong kind"),
    ],
)
def test_a_bad_descriptor_is_named(read, folder, text, cause):
    with pytest.raises(InputError, match=f"datapackage.json.*{cause}"):
        read(folder(LIBRARY | {"datapackage.json": text}))


def test_sqlite_declares_keys_whatever_their_names(read, sqlite):
    found = read(
        sqlite('''
            CREATE TABLE "a: ""b""" (x, y, name, PRIMARY KEY (y, x)) WITHOUT ROWID;
            CREATE TABLE tags (word TEXT PRIMARY KEY COLLATE NOCASE);
            CREATE TABLE "order" (
                nr INTEGER PRIMARY KEY, p, q, tags_id REFERENCES "order", t REFERENCES TAGS (word),
                gone REFERENCES old, FOREIGN KEY (q, p) REFERENCES "a: ""b"""
            );
            INSERT INTO "a: ""b""" VALUES (1, 'u/v', 'Ash'); INSERT INTO tags VALUES ('Red');
            INSERT INTO "order" VALUES (1, 1, 'u/v', NULL, 'red', 1),
                (2, NULL, 'w', 1, NULL, 2), (3, 9, 'w', 1, NULL, 2);
        ''')
    )
    assert found.references == {
        ("order:1", "order:q+p", r'a: "b":u\/v/1'),
        ("order:1", "order:t", "tags:Red"),
        ("order:2", "order:tags_id", "order:1"),
        ("order:3", "order:tags_id", "order:1"),
    }
    assert not {column for column in found.columns if column.startswith("order:")}
    assert "in 1 row, such as 'w/9'" in found.warnings
    assert "order.gone is declared to refer to old, but there is no table" in found.warnings


def test_views_indexes_and_binary_data_are_left_out(read, sqlite):
    found = read(
        sqlite(f"""{SCRIPT}
            CREATE VIEW titles AS SELECT title FROM books;
            CREATE TABLE unused (id INTEGER PRIMARY KEY AUTOINCREMENT);
            CREATE VIRTUAL TABLE search USING fts5(title); INSERT INTO search VALUES ('Nana');
            CREATE TABLE covers (id BLOB PRIMARY KEY, image, caption, price);
            INSERT INTO covers VALUES (x'0001', zeroblob(99), CAST('Né' AS BLOB), 2.5),
                (x'01', NULL, CAST(x'4ee9' AS TEXT), 3.0);
        """)
    )
    assert {row.partition(":")[0] for row in found.rows} == {"authors", "books", "covers"}
    assert {(row, value) for row, _, value in found.values if "covers" in row} == {
        ("covers:0001", "Né"),
        ("covers:0001", "2.5"),
        ("covers:01", "N\ufffd"),
        ("covers:01", "3"),
    }
    assert all(
        each in found.warnings for each in ("search, titles", "column 'image' is left out", "not UTF-8")
    )


def test_bad_sqlite_files_are_refused(read, sqlite, tmp_path):
    with pytest.raises(InputError, match="cannot be read as SQLite"):
        read(sqlite(SCRIPT).read_bytes()[:5000])
    with pytest.raises(InputError, match="has no rows"):
        read(sqlite("CREATE TABLE nothing_yet (id)", "new.db"))
    with pytest.raises(InputError, match="are two databases"):
        read(tmp_path)


@pytest.mark.parametrize("mode", ["DELETE", "WAL"])
def test_reading_leaves_no_trace(read, sqlite, tmp_path, mode):
    file = sqlite(f"PRAGMA journal_mode = {mode}; {SCRIPT}", "a b#?.db")
    before = file.read_bytes(), file.stat().st_mtime_ns
    assert read(file).references == WRITTEN
    assert (file.read_bytes(), file.stat().st_mtime_ns) == before
    assert list(tmp_path.iterdir()) == [file]


@pytest.mark.parametrize("mode", ["DELETE", "WAL"])
def test_a_file_that_is_being_written_is_read_as_of_one_moment(read, sqlite, mode):
    file, is_done = sqlite(f"PRAGMA journal_mode = {mode}; {SCRIPT}"), threading.Event()

    def write():
        with closing(sqlite3.connect(file, timeout=60)) as connection:
            connection.execute("PRAGMA synchronous = OFF")
            while not is_done.wait(0.002):
                with connection:
                    number = connection.execute("INSERT INTO authors (name) VALUES ('Anon')").lastrowid
                    connection.execute("INSERT INTO books VALUES (?, 'Untitled', ?)", (number, number))

    (writer := threading.Thread(target=write)).start()
    try:
        sizes = set()
        while len(sizes) < 10 and writer.is_alive():
            found = read(file)
            assert len(found.rows) == 2 * len(found.references)
            sizes.add(len(found.rows))
    finally:
        is_done.set()
        writer.join()
    assert len(sizes) == 10


def test_a_lock_that_stays_is_an_error(read, sqlite, monkeypatch):
    monkeypatch.setattr(sqlite_files, "SECONDS_TO_WAIT", 0.05)
    with closing(sqlite3.connect(file := sqlite(SCRIPT))) as writer:
        writer.execute("BEGIN EXCLUSIVE")
        writer.execute("DELETE FROM books")
        with pytest.raises(InputError, match="locked by another program"):
            read(file)
