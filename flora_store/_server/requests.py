"""Reads the parts of a request that both protocols share."""

import zlib
from urllib.parse import parse_qs, quote

import pyoxigraph as ox
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request

Parameters = dict[str, list[str]]

_MOST_PARAMETERS = 10_000
_GZIP_OR_ZLIB = zlib.MAX_WBITS | 32


async def body_of(request: Request) -> bytes:
    """Return the body. The limit on its size also holds for what it expands to."""
    coding = request.headers.get("content-encoding", "identity").lower()
    if coding not in ("identity", "gzip", "x-gzip", "deflate"):
        raise HTTPException(415, "The Content-Encoding must be gzip or deflate, or absent.")
    body = await request.body()
    if coding == "identity":
        return body
    limit = request.scope["body_bytes"]
    inflater = zlib.decompressobj(_GZIP_OR_ZLIB)
    try:
        body = await run_in_threadpool(inflater.decompress, body, limit + 1)
    except zlib.error as error:
        raise HTTPException(400, f"The body is not valid {coding}: {error}.") from None
    check_size(len(body), limit)
    if not inflater.eof or inflater.unused_data:
        raise HTTPException(400, f"The body is cut off, or is more than one {coding} stream.")
    return body


def check_size(size: int, limit: int) -> None:
    if size > limit:
        raise HTTPException(
            413,
            f"The request is larger than the limit of {limit:,} bytes (--max-body). "
            "Send it in parts, or use `flora-store load`.",
        )


def parameters_of(encoded: bytes) -> Parameters:
    try:
        return parse_qs(decoded(encoded), True, errors="strict", max_num_fields=_MOST_PARAMETERS)
    except ValueError:
        raise HTTPException(400, "The parameters are not valid UTF-8, or are too many.") from None


def decoded(body: bytes) -> str:
    try:
        return body.decode("utf-8-sig")
    except UnicodeDecodeError:
        raise HTTPException(400, "The request is not valid UTF-8.") from None


def base_iri(request: Request) -> str:
    """Return the request's address without its parameters. Relative IRIs are resolved against it."""
    host = quote(request.headers.get("host", "localhost"), safe=":[]")
    return f"http://{host}{quote(request.scope['path'])}"


def checked_iri(text: str, parameter: str) -> str:
    try:
        return ox.NamedNode(text).value
    except ValueError as error:
        raise HTTPException(400, f"`{parameter}` must be an absolute IRI: {error}.") from None
