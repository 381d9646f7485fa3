"""Tables as sources and as results, from files and from memory."""

import csv
import functools
import gzip
import io
import json
import threading
from http.server import HTTPServer, SimpleHTTPRequestHandler

import openpyxl
import pandas
import polars
import pyarrow
import pytest
import rdflib

import flora_store
from flora_store import errors
from tests.api.names import ELIOT, EVANS, pairs
from tests.server.running import running

GOLD = {
    "001": "B-31",
    "002": "B-60",
    "003": "B-17",
    "004": "B-23",
    "006": "B-72",
    "007": "B-48",
    "008": "B-86",
    "009": "B-42",
}
GERMINAL = "urn:flora:row:shop:004", "urn:flora:row:supplier:B-23"


def by_id(store, name=None):
    return {left.rpartition(":")[2]: right.rpartition(":")[2] for left, right in pairs(store.links(name))}


def edit(file, old, new):
    file.write_text(file.read_text("utf-8").replace(old, new), "utf-8")


@pytest.fixture
def shops(store, examples):
    store.sync(examples / "shop.csv", examples / "supplier.csv", id_column={"supplier": "Article"})
    return store


def test_rows_are_linked_and_have_the_promised_iris(shops):
    assert by_id(shops) == GOLD
    assert shops.query(f'ASK {{ <{GERMINAL[1]}> <urn:flora:column:supplier:List%20price> "9.25" }}')
    assert not shops.query('ASK { ?row ?column "004" }'), "an id is no evidence"


def test_a_table_sorted_anew_is_unchanged_and_an_edited_row_is_warm(shops, examples):
    shops.reject("004", "B-23")
    header, *rows = (examples / "shop.csv").read_text("utf-8").splitlines()
    (examples / "shop.csv").write_text("\n".join([header, *rows[::-1]]), "utf-8")
    assert shops.sync().mode == "unchanged"
    edit(
        examples / "shop.csv",
        "The Time Machine,H. G. Wells,1895,4.99",
        "Moby-Dick,Herman Melville,1851,11.25",
    )
    assert shops.sync().mode == "warm"
    assert by_id(shops) == {key: GOLD[key] for key in GOLD.keys() - {"004"}} | {"010": "B-55"}


def test_a_column_that_was_found_to_hold_the_ids_stays_so(store, examples):
    edit(examples / "supplier.csv", "Article", "Article ID")
    assert "'Article ID'" in " ".join(store.sync(examples / "shop.csv", examples / "supplier.csv").warnings)
    edit(examples / "supplier.csv", "B-55", "B-17")
    with pytest.raises(errors.InputError, match=r"line 9.*repeated from line 4"):
        store.sync()
    assert by_id(store) == GOLD


def test_a_table_at_a_url_is_read(store, examples):
    (examples / "export").write_bytes(gzip.compress((examples / "shop.csv").read_bytes()))
    with HTTPServer(
        ("127.0.0.1", 0), functools.partial(SimpleHTTPRequestHandler, directory=examples)
    ) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/export?format=csv"
        try:
            store.sync(f"shop={url}", examples / "supplier.csv", id_column="supplier=Article")
        finally:
            server.shutdown()
    assert by_id(store) == GOLD


def test_load_takes_a_table(store, examples):
    assert store.load("books", examples / "shop.csv").added == 40
    assert store.query("ASK { <urn:flora:row:books:001> <urn:flora:column:books:year> '1813' }")


@pytest.mark.parametrize(
    "convert",
    [lambda frame: frame, lambda frame: frame.set_index("id"), polars.from_pandas, pyarrow.Table.from_pandas],
)
def test_a_frame_gives_what_its_file_gives(shops, examples, convert):
    def values(graph):
        rows = shops.query(f"SELECT * FROM <urn:flora:graph:{graph}> {{ ?s ?p ?o }}")
        return {str(tuple(row)).replace(f":{graph}:", ":") for row in rows}

    frame = pandas.read_csv(examples / "shop.csv", dtype={"id": str, "year": float}).assign(gap=float("nan"))
    shops.load("frame", convert(frame))
    assert values("frame") == values("shop")


def test_an_edited_frame_is_warm_and_another_frame_is_another_graph(store, examples):
    shop = pandas.read_csv(examples / "shop.csv", dtype=str)
    supplier = polars.read_csv(examples / "supplier.csv", separator=";", skip_lines=2)
    assert store.sync(shop, supplier, id_column={"right": "Article"}).name == "left-right"
    assert by_id(store) == GOLD
    assert store.sync(shop[1:], supplier).mode == "warm" and "001" not in by_id(store)
    other = pandas.DataFrame({"id": [1], "town": ["Médan"]})
    assert store.sync(other, ("towns", other)).name == "left-2-towns"
    with pytest.raises(errors.InputError, match=r"The frame, line 2.*repeated"):
        store.sync(pandas.concat([other, other.assign(town="Nohant")]), "towns")
    with pytest.raises(errors.InputError, match="no rows"):
        store.sync(other[:0], "towns")


def test_an_rdflib_graph_is_a_source(store, examples):
    library = rdflib.Graph().parse(examples / "library.ttl")
    facts = rdflib.Graph(identifier="urn:example:facts").parse(examples / "encyclopedia.ttl")
    assert store.sync(library, facts).name == "left-facts" and (ELIOT, EVANS) in pairs(store.links())
    library.remove((rdflib.URIRef(ELIOT), None, None))
    assert store.sync(library, rdflib.Graph(identifier=facts.identifier)).mode == "warm"


def test_explain_and_decisions_take_ids_and_names_of_columns(shops):
    assert shops.explain("004").right.value == shops.explain("B-23", "shop:004").right.value == GERMINAL[1]
    assert shops.explain("title").kind == "relation"
    assert shops.accept("B-55", "010").subject == "urn:flora:row:shop:010" and by_id(shops)["010"] == "B-55"
    shops.undo("010", "B-55")
    with pytest.raises(errors.NotFoundError, match="a row with the id '4'"):
        shops.reject("4", "B-23")


GOLD_FILES = {
    "bare": "".join(f"{a}\t{b}\n" for a, b in GOLD.items()),
    "spaces": "".join(f"{a} {b}\n" for a, b in GOLD.items()),
    "reversed": "Checked\n\nsupplier;shop\n" + "".join(f"{b};{a}\n" for a, b in GOLD.items()),
    "labelled": "n,a,b,label\n0,005,B-55,0\n"
    + "".join(f"{n},{a},{b},1\n" for n, (a, b) in enumerate(GOLD.items(), 1)),
    "with IRIs": "".join(f"urn:flora:row:shop:{a},{b}\n" for a, b in GOLD.items()),
}


@pytest.mark.parametrize("form", [*GOLD_FILES, "pairs"])
def test_gold_takes_ids(shops, tmp_path, form):
    (tmp_path / "gold.txt").write_text(GOLD_FILES.get(form, ""))
    result = shops.evaluate(GOLD if form == "pairs" else tmp_path / "gold.txt", complete=True)
    assert (result.gold, result.f1) == (len(GOLD), 1)


def test_seeds_take_ids_at_the_first_sync_and_the_header_settles_their_order(store, tmp_path):
    (tmp_path / "ours.csv").write_text("id,name\n1,alder\n2,birch\n3,cedar\n")
    (tmp_path / "theirs.csv").write_text("id,name\n1,Erle\n2,Zeder\n3,Weide\n")
    (tmp_path / "seeds.csv").write_text("theirs_id,ours_id\n2,3\n4,2\n")
    report = store.sync(tmp_path / "ours.csv", tmp_path / "theirs.csv", seeds=tmp_path / "seeds.csv")
    assert by_id(store)["3"] == "2" and "urn:flora:row:theirs:4" in " ".join(report.warnings)
    (tmp_path / "seeds.csv").write_text("a,b\nx,y\n")
    with pytest.raises(errors.InputError, match="no pairs"):
        store.sync(seeds=tmp_path / "seeds.csv")


def test_results_join_back_stay_text_and_come_back_as_gold(shops, examples, tmp_path):
    edit(examples / "shop.csv", "004,Germinal", "=004,=Germinal")
    edit(examples / "supplier.csv", "B-23", "http://example.org/23")
    shops.sync()
    shops.export(tmp_path / "links.csv")
    with (tmp_path / "links.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = {row["left_id"]: row for row in csv.DictReader(file)}
    assert (rows["001"]["right_id"], rows["001"]["left_label"]) == ("B-31", "Pride and Prejudice")
    assert 0 < float(rows["001"]["score"]) <= 1 and rows["'=004"]["left_label"] == "'=Germinal"
    shops.export(tmp_path / "links.xlsx")
    cells = [row[0] for row in openpyxl.load_workbook(tmp_path / "links.xlsx").active.iter_rows(min_row=2)]
    assert {"001", "=004"} <= {cell.value for cell in cells if cell.data_type == "s"}
    for name in ("links.csv", "links.xlsx"):
        assert shops.evaluate(tmp_path / name, complete=True).f1 == 1


def test_a_files_name_gives_its_format_or_a_refusal(aligned, tmp_path):
    def exported(name, **options):
        aligned.export(tmp_path / name, **options)
        return (tmp_path / name).read_bytes()

    as_turtle = rdflib.Graph().parse(data=exported("links.ttl"))
    assert rdflib.Graph().parse(data=exported("links.NT"), format="nt").isomorphic(as_turtle)
    assert len(json.loads(exported("links.json"))) == len(aligned.links())
    assert gzip.decompress(exported("links.csv.gz")) == exported("links.jsonld", format="csv")
    rows = list(csv.reader(io.StringIO(exported("links.csv").decode("utf-8-sig"))))
    assert [row[1::3] for row in rows if row[0] == ELIOT] == [[EVANS, "Mary Ann Evans"]]
    assert aligned.evaluate(tmp_path / "links.csv", complete=True).f1 == 1
    assert exported("links.txt") == exported("links.tsv")
    for name in ("links.parquet", "links.trig", "links.tsv.zip"):
        with pytest.raises(errors.SettingsError, match="written"):
            exported(name)
        assert not (tmp_path / name).exists()


def test_frames_are_aligned_in_one_call_and_through_a_service(examples, tmp_path):
    shop = pandas.read_csv(examples / "shop.csv", dtype=str)
    supplier = pandas.read_csv(examples / "supplier.csv", sep=";", skiprows=2).rename(
        columns={"Article": "id"}
    )
    assert len(pairs(flora_store.align(shop, supplier))) == len(GOLD)
    with running(tmp_path / "served"), flora_store.open(tmp_path / "served") as store:
        store.sync(("shop", shop), ("supplier", supplier), decimal={"supplier": "comma"})
        store.export(output := io.BytesIO(), format="csv")
        assert store.explain("004").right.value == GERMINAL[1]
    assert b"004,B-23," in output.getvalue() and b",Germinal," in output.getvalue()


def test_what_was_a_lists_heading_stays_one_and_its_rows_keep_their_ids(store, tmp_path):
    def rows():
        return {row["s"].value for row in store.query("SELECT ?s { ?s <urn:flora:column:beds:Herb> ?o }")}

    (file := tmp_path / "beds.csv").write_text("Herb\nRue\nDill\n")
    store.sync(file, header_line=1)
    before = rows()
    edit(file, "Dill", "Dill\nSage")
    store.sync(reset="header_line")
    assert len(before) == 2 and before < rows()
