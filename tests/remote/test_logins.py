"""A password goes to its server in the safest way that the server takes."""

import base64
import hashlib
import io
from urllib.request import parse_http_list, parse_keqv_list

import httpx
import pytest

from flora_store._remote.client import Client
from flora_store._remote.credentials import credentials_for
from flora_store._remote.login import Login
from flora_store.errors import RemoteError

BASIC = f"Basic {base64.b64encode(b'zola:s3cret').decode()}"


@pytest.fixture(autouse=True)
def _login(monkeypatch):
    monkeypatch.setenv("FLORA_AUTH_127_0_0_1", "zola:s3cret")


def sent(server):
    return [request.headers.get("Authorization", "").partition(" ")[0] for request in server.requests]


def get(server, times=1, **request):
    with Client(f"{server.url}/data?a=b") as client:
        for _ in range(times):
            client.request(body := io.BytesIO(), {}, **request)
    return body.read()


def demanding(challenge, algorithm):
    def hashed(*parts):
        return hashlib.new(algorithm, ":".join(parts).encode()).hexdigest()

    def answer(request):
        scheme, _, rest = request.headers.get("Authorization", "").partition(" ")
        if scheme == "Digest":
            given = parse_keqv_list(parse_http_list(rest))
            secret = hashed("zola", "a, b", "s3cret")
            secret = hashed(secret, "n", given["cnonce"]) if "-sess" in challenge else secret
            counted = [given["nc"], given["cnonce"], "auth"] if "qop" in challenge else []
            if given["response"] == hashed(secret, "n", *counted, hashed(request.command, request.path)):
                return 200, {}, b"in"
        return 401, {"WWW-Authenticate": challenge}, b""

    return answer


DIGEST = 'Digest realm="a, b", nonce="n"'


@pytest.mark.parametrize("update", [None, "CLEAR ALL"])
@pytest.mark.parametrize(
    ("challenge", "algorithm"),
    [
        (DIGEST, "md5"),
        (f'Negotiate, {DIGEST}, qop="auth-int,auth"', "md5"),
        (f'Negotiate abc==, Basic realm="r", {DIGEST}, algorithm=SHA-256, qop=auth', "sha256"),
        (f"{DIGEST}, algorithm=SHA-512-256, qop=auth, {DIGEST}, algorithm=MD5, qop=auth", "sha512_256"),
        (f"{DIGEST}, algorithm=WHIRL, {DIGEST}, algorithm=MD5", "md5"),
        (f"{DIGEST}, algorithm=MD5-sess, qop=auth", "md5"),
    ],
)
def test_a_server_that_takes_digest_never_sees_the_password(mock, challenge, algorithm, update):
    server = mock(demanding(challenge, algorithm))
    assert get(server, times=2, update=update) == b"in"
    assert sent(server) == ["", "Digest", "Digest"]


def test_a_stale_nonce_is_replaced(mock):
    stale, fresh = (demanding(DIGEST.replace('"n"', nonce), "md5") for nonce in ('"old"', '"n"'))
    server = mock(lambda request: (fresh if len(server.requests) > 1 else stale)(request))
    assert get(server) == b"in"


@pytest.mark.parametrize(
    ("challenge", "cause"),
    [
        ("Digest", "malformed"),
        ('Digest realm, nonce="', "malformed"),
        ('Digest realm="r", =, \xe9', "no nonce"),
        (f"{DIGEST}, algorithm=WHIRL", "'WHIRL' is not supported"),
        (f"{DIGEST}, qop=auth-int", "'auth-int' is not supported"),
    ],
)
def test_a_challenge_that_cannot_be_answered_is_named(mock, challenge, cause):
    server = mock(lambda request: (401, {"WWW-Authenticate": challenge}, b""))
    with pytest.raises(RemoteError, match=cause):
        get(server)
    assert sent(server) == [""]


@pytest.mark.parametrize(
    "refusal", [(401, {"WWW-Authenticate": 'Basic realm="digest"'}, b""), (403, {}, b"")]
)
def test_basic_follows_a_refusal_and_is_then_kept_to(mock, refusal):
    server = mock(lambda request: (200, {}, b"in") if request.headers["Authorization"] == BASIC else refusal)
    assert get(server, times=2) == b"in"
    assert sent(server) == ["", "Basic", "Basic"]


def test_a_server_that_asks_for_nothing_gets_the_password_over_https_alone(mock):
    server = mock(lambda request: (200, {}, b"in"))
    assert (get(server), sent(server)) == (b"in", [""])

    def is_sent_again(method, status):
        login = Login(credentials_for(server.url), "it")
        return login.learns_from(httpx.Response(status, request=httpx.Request(method, "https://127.0.0.1")))

    assert is_sent_again("GET", 200) and is_sent_again("GET", 404)
    assert not (is_sent_again("POST", 200) or is_sent_again("GET", 503))
