"""Files at URLs, and files on disk, are read only when they have changed."""

import base64
import gzip
import itertools
import logging
import threading

import pytest

from flora_store._formats.read_options import ReadOptions
from flora_store._remote.credentials import credential_variables
from flora_store._remote.locations import masked
from flora_store._sources.fetch import open_source
from flora_store.errors import RemoteError, SettingsError

ONE, TWO = b'<a:s> <a:p> "one" .\n', b'<a:s> <a:p> "two" .\n'
MONDAY, TUESDAY = "Mon, 06 May 2024 07:00:00 GMT", "Tue, 07 May 2024 07:00:00 GMT"


def read(location, known=None, **options):
    with open_source(str(location), ReadOptions(**options), known) as source:
        return source.version, source.rdf and [quad.object.value for quad in source.rdf.quads()]


def in_turn(*replies):
    remaining = list(replies)
    return lambda request: remaining.pop(0) if len(remaining) > 1 else remaining[0]


def test_a_file_is_read_again_when_its_content_or_the_options_change(tmp_path):
    (file := tmp_path / "a.nt").write_bytes(ONE)
    version, _ = read(file)
    assert read(file, version) == (version, None)
    file.write_bytes(ONE)
    assert read(file, version)[1] is None
    assert read(file, version, skip_bad=True)[1] == ["one"]
    file.write_bytes(ONE + TWO)
    assert read(file, version)[1] == ["one", "two"]


@pytest.mark.parametrize(
    ("headers", "condition"),
    [({"ETag": '"1"'}, "If-None-Match"), ({"Last-Modified": MONDAY, "Date": TUESDAY}, "If-Modified-Since")],
)
def test_a_url_is_fetched_again_only_when_it_has_changed(mock, headers, condition):
    server = mock(in_turn((200, headers, ONE), (304, {}, b""), (200, {}, TWO)))
    version, values = read(server.url)
    assert values == ["one"]
    assert read(server.url, version) == (version, None)
    assert server.requests[1].headers[condition] == next(iter(headers.values()))
    assert read(server.url, version)[1] == ["two"]


def test_a_date_in_the_second_of_the_reply_is_not_trusted(mock):
    server = mock(in_turn((200, {"Last-Modified": MONDAY, "Date": MONDAY}, ONE)))
    assert read(server.url, read(server.url)[0])[1] is None
    assert "If-Modified-Since" not in server.requests[1].headers


def test_replies_are_unpacked_and_resolved_against_their_last_address(mock):
    turtle = (
        200,
        {"Content-Encoding": "gzip", "Content-Type": "text/turtle"},
        gzip.compress(b"<s> <p> <o> ."),
    )
    server = mock(in_turn((302, {"Location": "/new/data"}, b""), turtle))
    assert read(f"{server.url}/old")[1] == [f"{server.url}/new/o"]


@pytest.mark.parametrize(
    ("replies", "message"),
    [
        ([(200, {}, b"<html><body>Please sign in</body></html>")], "HTML page"),
        ([(200, {}, b"")], "empty"),
        ([(200, {}, b'{"error": "busy"}')], "no triples"),
        ([(204, {}, b"")], "204"),
        ([(206, {}, ONE)], "206"),
        ([(304, {}, b"")], "304"),
        ([(404, {}, ONE)], "404 Not Found"),
        ([(401, {}, b"")], r"Set FLORA_AUTH_127_0_0_1_\d+"),
        ([(500, {}, b"")], "500.*4 attempts"),
        ([(503, {"Retry-After": "86400"}, b"")], "wait 86400 s"),
        ([(200, {"Content-Length": len(ONE + TWO)}, ONE)], "cut-off"),
        (
            [(200, {"Content-Length": None, "Transfer-Encoding": "chunked"}, b"14\r\n" + ONE + b"\r\n")],
            "cut-off",
        ),
        ([(200, {"Content-Length": None}, ONE), (200, {"Content-Length": None}, ONE + TWO)], "cut off"),
        ([(200, {"Content-Encoding": "gzip"}, gzip.compress(ONE + TWO)[:-9])], "cut off"),
        ([(302, {"Location": "/again"}, b"")], "redirects more than"),
        ([(302, {"Location": "file:///nowhere.nt"}, b"")], "redirects to file"),
    ],
)
def test_a_fault_is_a_failure(mock, replies, message):
    with pytest.raises(RemoteError, match=message):
        read(mock(in_turn(*replies)).url)


def test_retries_wait_as_long_as_the_server_asks(mock, pauses):
    dated = {"Date": MONDAY, "Retry-After": MONDAY.replace("00:00", "00:42")}
    server = mock(
        in_turn((429, {"Retry-After": "7"}, b""), (503, dated, b""), (502, {}, b""), (200, {}, ONE))
    )
    assert read(server.url)[1] == ["one"]
    assert pauses == [7, 42, 2]


def test_a_silent_server_times_out(mock, monkeypatch):
    monkeypatch.setenv("FLORA_HTTP_TIMEOUT", "0.05")
    released = threading.Event()
    server = mock(lambda request: released.wait() and (200, {}, ONE))
    try:
        with pytest.raises(RemoteError, match="timed out"):
            read(server.url)
    finally:
        released.set()


@pytest.mark.parametrize(
    ("secret", "header"),
    [("s3cret", "Bearer s3cret"), ("zola:s3cret", f"Basic {base64.b64encode(b'zola:s3cret').decode()}")],
)
def test_credentials_reach_their_own_server_alone(mock, monkeypatch, caplog, secret, header):
    caplog.set_level(logging.DEBUG)
    monkeypatch.setenv("FLORA_AUTH_127_0_0_1", secret)
    other = mock(in_turn((200, {}, ONE)))
    moves = in_turn((307, {"Location": "/moved"}, b""), (302, {"Location": other.url}, b""))
    home = mock(lambda request: moves(request) if request.headers["Authorization"] else (401, {}, b""))
    version, _ = read(home.url)
    assert [request.headers["Authorization"] for request in home.requests[-2:]] == [header, header]
    assert "Authorization" not in other.requests[0].headers

    home.answer = lambda request: (
        403,
        {"Content-Type": "text/plain"},
        request.headers.get("Authorization", "").encode(),
    )
    with pytest.raises(RemoteError, match=r"\*\*\*") as failure:
        read(home.url)
    assert header.split()[1] not in version + caplog.text + str(failure.value)


def test_a_password_in_a_url_is_refused_and_not_repeated(mock):
    server = mock(in_turn((200, {}, ONE)))
    with pytest.raises(SettingsError, match="FLORA_AUTH_127_0_0_1") as failure:
        read(server.url.replace("//", "//zola:s3cret@"))
    assert "s3cret" not in str(failure.value) and not server.requests


def test_no_two_hosts_share_a_variable():
    names = ("".join(signs) for size in range(1, 8) for signs in itertools.product("a1.-_", repeat=size))
    hosts = [*itertools.islice(names, 20_000), "1.1.1.1", "1.1.1.1.1", "[::1]", "[a::1]", "é.a", "è.a"]
    variables = [each for host in hosts for each in credential_variables(f"http://{host}:1/")]
    assert len(set(variables)) == len(variables)
    assert credential_variables("https://data.example.org/") == ["FLORA_AUTH_DATA_EXAMPLE_ORG"]
    assert credential_variables("https://data-example.org/") == ["FLORA_AUTH_DATA__EXAMPLE_ORG"]


def test_only_our_own_server_is_answered_with_a_digest(mock, monkeypatch):
    monkeypatch.setenv("FLORA_AUTH_127_0_0_1", "zola:s3cret")
    other = mock(in_turn((401, {"WWW-Authenticate": 'Digest realm="r", nonce="n"'}, b"")))
    with pytest.raises(RemoteError, match="401"):
        read(mock(in_turn((302, {"Location": other.url}, b""))).url)
    assert [request.headers["Authorization"] for request in other.requests] == [None]


@pytest.mark.parametrize(
    ("media_type", "body"),
    [
        ("text/plain", "Over quota for s3cret/1"),
        ("application/json", '{"message": "Over quota for s3cret%2F1"}'),
        ("text/html", "<html><title>Over quota for s3cret/1</title>"),
    ],
)
def test_a_servers_reason_is_shown_without_the_key_that_it_echoes(mock, media_type, body):
    headers = {"Content-Type": media_type, "Content-Encoding": "gzip"}
    server = mock(in_turn((403, headers, gzip.compress(body.encode()))))
    with pytest.raises(RemoteError, match=r"\(Over quota for \*\*\*\)"):
        read(f"{server.url}/data?apikey=s3cret%2F1")


def test_the_user_names_the_user_agent(mock, monkeypatch):
    monkeypatch.setenv("FLORA_USER_AGENT", agent := "Catalogue/1 (zola@example.org)")
    read((server := mock(in_turn((200, {}, ONE)))).url)
    assert server.requests[0].headers["User-Agent"] == agent


@pytest.mark.parametrize(
    ("location", "expected"),
    [
        ("/data/what?.nt", "/data/what?.nt"),
        ("https://example.org/a.nt", "https://example.org/a.nt"),
        ("https://example.org/a?key=s=3&s3cret", "https://example.org/a?key=***&***"),
        ("https://zola:s3@cret@example.org/@a", "https://***@example.org/@a"),
        (
            "sparql+http://example.org/?k=s#update=/u?a=s&b=s&graph=a:g?x=1&replace",
            "sparql+http://example.org/?k=***#update=/u?a=***&b=***&graph=a:g?x=1&replace",
        ),
    ],
)
def test_whatever_may_be_a_secret_is_masked(location, expected):
    assert masked(location) == expected


def test_status_masks_a_key(mock, store, examples):
    server = mock(in_turn((200, {}, ONE)))
    with pytest.raises(RemoteError, match="not published"):
        store.sync(
            f"{server.url}/a.nt?key=s3cret", examples / "library.ttl", publish=f"{server.url}/?key=s3cret"
        )
    assert "s3cret" not in repr(status := store.status())
    assert status.alignments[0].publish == f"{server.url}/?key=***"
