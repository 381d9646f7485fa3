"""A server's own words for an error."""

import html
import json
import re
import zlib
from contextlib import suppress
from typing import IO

import httpx

_MOST_BYTES = 2**16
_GZIP_OR_ZLIB = zlib.MAX_WBITS | 32


def reason_in(reply: httpx.Response, body: IO[bytes]) -> str:
    """Return the text of an error's body: plain, the message of JSON, or the title of a page."""
    content = body.read(_MOST_BYTES)
    if reply.headers.get("Content-Encoding", "identity").lower() != "identity":
        try:
            content = zlib.decompressobj(_GZIP_OR_ZLIB).decompress(content, _MOST_BYTES)
        except zlib.error:
            return ""
    text, media_type = content.decode(errors="replace"), reply.headers.get("Content-Type", "").lower()
    if "json" in media_type:
        with suppress(ValueError, AttributeError, RecursionError):
            fields = json.loads(text)
            return str(next(filter(None, map(fields.get, ("message", "detail", "exception", "error"))), text))
        return text
    if "html" in media_type:
        title = re.search(r"<title>([^<]*)", text, re.IGNORECASE)
        return html.unescape(title[1]) if title and reply.reason_phrase not in title[1] else ""
    # Virtuoso goes on to repeat the request.
    return text.partition("\nSPARQL query:")[0] if media_type.startswith("text/plain") else ""
