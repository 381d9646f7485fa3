"""Which literals are one value."""

import pytest

from flora_store._literals.forms import place_key, usual_key
from flora_store._literals.matchers import load_matcher
from tests.literals.sides import key, literal, score, scores


@pytest.mark.parametrize(
    "spelling",
    [
        literal("1952-03-25", "date"),
        literal("1952-03-25+02:00", "date"),
        literal("1952-03-25Z", "date"),
        literal("19520325", "date"),
        literal("1952-03-25T00:00:00Z", "dateTime"),
        literal("1952-03-25T00:00:00.000-05:00", "dateTime"),
        b'"25 March 1952"@en',
        "+1952-03-25T00:00:00Z",
        " 1952/3/25 ",
        "25/03/1952",
        "03/25/1952",
        "25.3.1952",
        "March 25, 1952",
        "Tuesday, 25th of March 1952",
        "25-Mar-1952",
        "25. März 1952",
        "25 de marzo de 1952",
        "1952年3月25日",
    ],
)
def test_a_day_is_one_value_however_it_is_spelled(spelling):
    assert key(spelling) == key("1952-03-25") == b"d1952-03-25"


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("2001-01-05T12:30:00+02:00", literal("2001-01-05T10:30:00.0Z", "dateTime")),
        ("Jan 5, 2001 at 10:30 PM", "20010105T223000Z"),
        ("March 1952", literal("1952-03", "gYearMonth")),
        ("1952", literal("1952Z", "gYear")),
        (literal("-0044-03-15", "date"), "-0044-03-15"),
        ("05/05/2001", "2001-05-05"),
        ("5/1/2001", "05.01.2001"),
        ("-1,234.5", b"-1234.5"),
        (b"12", "12"),
        (b"12.0", literal("+012", "int")),
        (b"1.5e3", "1500"),
        (b"0.5", ".50"),
        (b"-0.0", b"0"),
        (b"true", "True"),
        ("１２", "١٢"),
        ("212/223-5656", "(212) 223 5656"),
        ("212-223-5656", "2122235656"),
        ("Émile_ZOLA", b'"emile\\tzola."@fr'),
        ("Straße", "STRASSE"),
        ("Łódź", "Lodz"),
        ("O’Brien", "OBrien"),
        ("Jean-Paul", "jean paul"),
        ("ΑΘΉΝΑΣ", "αθηνας"),
        ("ｶﾞｽ", "ガス"),
        ("F♯", "f#"),
        ('say "no"', "say no"),
    ],
)
def test_these_are_one_value(left, right):
    assert key(left) == key(right) != b""
    assert score(left, right) == 1000


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("1952-03-25", "1952-03-26"),
        ("25 March 1952", "26 March 1952"),
        ("1952-03-25", "1952-03"),
        ("2001-01-05T10:00:00", "2001-01-05T10:00:01"),
        ("05/01/2001", "2001-01-05"),
        ("05/01/2001", "2001-05-01"),
        ("9780306406157", "9780306406158"),
        (b"9780306406157", "9780306406158.0"),
        ("1" * 5000, "1" * 4999 + "2"),
        ("212-223-5656", "212-223-5657"),
        ("1/12/2001", "11/2/2001"),
        ("1/2", "12"),
        ("-5", "5"),
        ("1.5", "15"),
        ("1.0", "1.00000001"),
        ("0.0", "1e-300"),
        ("12E4567", "12E4568"),
    ],
)
def test_these_do_not_match_at_all(left, right):
    assert score(left, right, floor=0) == 0


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("C", "C++"),
        ("C++", "C#"),
        ("C++11", "C11"),
        ("★", "☆"),
        ("blood group A+", "blood group A-"),
        ("-5 degrees", "5 degrees"),
        ("<5 years", ">5 years"),
        ("$5", "€5"),
        ("李明", "黎明"),
        ("かき", "かぎ"),
        ("कल", "काल"),
    ],
)
def test_these_stay_two_values(left, right):
    assert key(left) != key(right)
    assert score(left, right) < 1000


@pytest.mark.parametrize(
    "empty", ["", " \t\n", "-", "?", "…", b'""@en', literal("", "date"), literal("NaN", "double")]
)
def test_an_empty_value_matches_nothing(empty):
    assert key(empty) == b""


@pytest.mark.parametrize("value", [3.14159, -2.5e-12, 1.0, 2.0**20, 0.1, 7.7e300, 1e15])
@pytest.mark.parametrize("sign", [1, -1])
def test_decimals_match_within_a_relative_billionth(value, sign):
    assert score(repr(value), literal(repr(value * (1 + sign * 0.9e-9)), "double")) >= 999
    assert score(repr(value), literal(repr(value * (1 + sign * 1.1e-9)), "double")) == 0


def test_a_large_double_finds_its_integer_among_close_ones():
    integers = [str(10**12 + step) for step in range(-100, 100)]
    assert scores([b"1e12"], integers) == {("1000000000000.0", "1000000000000"): 1000}


def test_the_exact_matcher_takes_strings_as_they_are_but_still_reads_values():
    exact = load_matcher("exact", None)
    found = scores(
        ["Zola", "Hugo", "Sand", "25 March 1952"], ["Zola", "hugo", "Sands", "1952-03-25"], matcher=exact
    )
    assert found == {("Zola", "Zola"): 1000, ("1952-03-25", "1952-03-25"): 1000}


@pytest.mark.parametrize(
    "point",
    [
        "POINT(4.35 50.85)",
        "SRID=4326;POINT(4.35 50.85)",
        "<http://www.opengis.net/def/crs/OGC/1.3/CRS84> POINT(4.35 50.85)",
        "<http://www.opengis.net/def/crs/EPSG/0/7084> POINT(4.35 50.85)",
        "<http://www.opengis.net/def/crs/EPSG/0/4326> POINT(50.85 4.35)",
        "<https://www.opengis.net/def/crs/EPSG/9.9.1/4258> POINT(50.85 4.35)",
        "<http://www.opengis.net/def/crs/EPSG/0/4979> POINT Z (50.85 4.35 13)",
        "<urn:ogc:def:crs:EPSG::4326> POINT(50.85 4.35)",
        "<urn:ogc:def:crs:EPSG:6.6:4269> POINT(50.85 4.35)",
    ],
)
def test_a_points_axes_are_in_the_order_of_its_system(point):
    assert usual_key(point, str.encode) == place_key(50.85, 4.35)
