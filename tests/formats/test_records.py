"""JSON in its usual shapes, Parquet, and frames."""

import io
import json
from datetime import datetime

import numpy
import pandas
import polars
import pyarrow
import pytest
from pyarrow import parquet

from flora_store._api.in_memory import write_frame
from flora_store.errors import InputError

RECORDS = [{"id": 5, "name": "Rue", "bed": "North"}, {"id": 6, "name": "Dill", "bed": "South"}]
FACTS = {(str(each["id"]), column, each[column]) for each in RECORDS for column in ("name", "bed")}
FRAME = pandas.DataFrame(RECORDS)
ARRAYS = [list(RECORDS[0]), *(list(each.values()) for each in RECORDS)]
KEYED = FRAME.set_index("id").to_dict("index")

SHAPES = {
    **{orient: FRAME.to_json(orient=orient) for orient in ("columns", "index", "split", "records")},
    **{
        f"{orient}, by id": FRAME.set_index("id").to_json(orient=orient)
        for orient in ("columns", "split", "table")
    },
    "lists by column": json.dumps(FRAME.to_dict("list")),
    "keyed": json.dumps(KEYED),
    "arrays": json.dumps(ARRAYS, indent=1),
    "an array a line": "\n".join(map(json.dumps, ARRAYS)),
    "wrapped twice": json.dumps({"ok": True, "page": {"number": 1}, "result": {"found": RECORDS}}),
    "keyed and wrapped": json.dumps({"version": 2, "plants": KEYED}),
    "arrays wrapped": json.dumps({"range": "A1:C3", "values": ARRAYS}),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_of_json_gives_the_same_facts(read, shape):
    assert read(SHAPES[shape], "a.json") == FACTS


def test_a_list_of_strings_is_a_column(column):
    assert column("column 1", '["Rue", "Dill"]', "a.json") == ["Dill", "Rue"]


def test_one_record_stays_one_row(read):
    assert read('{"id": 1, "pots": [{"size": 2}, {"size": 3}]}', "a.json") == {
        ("1", "pots.size", "2"),
        ("1", "pots.size", "3"),
    }
    assert "read as one row" in read.warnings
    assert len({row for row, _, _ in read('{"name": "Rue", "tags": ["a", "b"]}', "a.json")}) == 1


def test_several_lists_within_a_wrapper_are_named(read):
    with pytest.raises(InputError, match=r"data\.old, data\.new"):
        read(json.dumps({"data": {"old": RECORDS, "new": RECORDS}}), "a.json")


def as_parquet(table):
    parquet.write_table(table, content := io.BytesIO())
    return content.getvalue()


def as_frame(frame):
    write_frame(frame, content := io.BytesIO())
    return content.getvalue()


def test_an_index_of_consecutive_ids_is_kept(read):
    frame = FRAME.drop(columns="id").set_axis(pandas.RangeIndex(5, 7, name="id"))
    assert read(frame.to_parquet(), "a.parquet") == FACTS
    assert read(as_frame(pyarrow.Table.from_pandas(frame)), "a.jsonl") == FACTS


NARROW = pyarrow.float32()
COLUMNS = {
    "float32": (pyarrow.array([1.72], NARROW), {("a", "1.72")}),
    "float32 in a list": (pyarrow.array([[1.72, None]], pyarrow.list_(NARROW)), {("a", "1.72")}),
    "float32 in a struct": (pyarrow.array([{"b": 1.72}], pyarrow.struct({"b": NARROW})), {("a.b", "1.72")}),
    "no time in a list": (pyarrow.array([[datetime(2020, 1, 2), None]]), {("a", "2020-01-02")}),
    "the year 10000": (pyarrow.array([253402300800_000], pyarrow.timestamp("ms")), {("a", "10000-01-01")}),
    "and in a list": (pyarrow.array([[2932897]], pyarrow.list_(pyarrow.date32())), {("a", "10000-01-01")}),
    "a map": (pyarrow.array([[("b", 1.72)]], pyarrow.map_(pyarrow.string(), NARROW)), {("a.b", "1.72")}),
}
WRITERS = {
    "Parquet": as_parquet,
    "Arrow": as_frame,
    "pandas on Arrow": lambda table: as_frame(table.to_pandas(types_mapper=pandas.ArrowDtype)),
    "Polars": lambda table: as_frame(polars.from_arrow(table)),
}


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("case", COLUMNS)
def test_typed_values_arrive_as_they_were_meant(read, case, writer):
    array, expected = COLUMNS[case]
    facts = read(WRITERS[writer](pyarrow.table({"id": [1], "a": array})), "a.jsonl")
    assert {(column, value.removeprefix("+")) for _, column, value in facts} == expected


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (pandas.array([1.72, None], dtype="Float32"), ["1.72"]),
        (numpy.array([1.72, "nan"], dtype="float32"), ["1.72"]),
        ([numpy.array([1.72], dtype="float32"), None], ["1.72"]),
        ([[pandas.Timestamp("2020-01-02"), pandas.NaT, pandas.NA], []], ["2020-01-02"]),
        ([numpy.array(["2020-01-02T03:04", "NaT"], dtype="datetime64[ns]"), None], ["2020-01-02T03:04:00"]),
        (numpy.array(["10000-01-01", "NaT"], dtype="datetime64[s]"), ["10000-01-01"]),
        (pandas.to_timedelta(["1 day", None]), ["1 days 00:00:00"]),
        (pandas.Categorical(["x", None]), ["x"]),
    ],
)
def test_so_do_those_of_pandas(column, values, expected):
    assert column("a", as_frame(pandas.DataFrame({"id": [1, 2], "a": values})), "a.jsonl") == expected


def test_a_frame_of_one_row_is_no_wrapper(read):
    facts = read(as_frame(pandas.DataFrame({"sizes": [[1, 2]], "tags": [["a", "b"]]})), "a.jsonl")
    assert len(facts) == 4 and len({row for row, _, _ in facts}) == 1
