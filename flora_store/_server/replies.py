"""HTTP replies that are streamed, limited in time, and stopped when the caller leaves."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import aclosing, asynccontextmanager

from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from flora_store._channel.frames import Kind
from flora_store._channel.refusals import OverLimitError
from flora_store._server.relay import Messages, while_caller_waits
from flora_store.errors import FloraError

log = logging.getLogger(__name__)


def whole_reply(media_type: str, body: bytes) -> Response:
    return Response(body, media_type=media_type, headers={"Vary": "Accept"})


@asynccontextmanager
async def time_limit(seconds: float | None) -> AsyncIterator[None]:
    try:
        async with asyncio.timeout(seconds):
            yield
    except TimeoutError:
        raise OverLimitError(
            f"The request was stopped at the time limit of {seconds:g} s (--query-timeout). "
            "Ask for less at once, or run it as a command, which has no time limit."
        ) from None


async def disconnection(receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass


class StreamedReply(Response):
    """Sends messages whose `PROGRESS` is the media type and whose `OUTPUT` is the body.

    One chunk is held back, so a short reply has a length and an early failure has its status. After
    a later failure the connection is closed without the last chunk, which clients report as an error.
    """

    def __init__(self, messages: Messages, seconds: float | None = None) -> None:
        self._messages = messages
        self._seconds = seconds
        self._started = False

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await while_caller_waits(self._send(scope, receive, send), gone=disconnection(receive))
        except FloraError as error:
            if not self._started:
                raise
            log.warning("cut a reply short: %s", error)

    async def _send(self, scope: Scope, receive: Receive, send: Send) -> None:
        media_type, held = "", b""
        async with time_limit(self._seconds), aclosing(self._messages) as messages:
            async for kind, content in messages:
                if kind is Kind.PROGRESS:
                    media_type = content
                elif kind is Kind.OUTPUT:
                    if held:
                        await self._start(media_type, send)
                        if scope["method"] == "HEAD":
                            break
                        await send({"type": "http.response.body", "body": held, "more_body": True})
                    held = content
        if self._started:
            await send({"type": "http.response.body", "body": held})
        else:
            await whole_reply(media_type, held)(scope, receive, send)

    async def _start(self, media_type: str, send: Send) -> None:
        if not self._started:
            self._started = True
            headers = whole_reply(media_type, b"").headers
            del headers["content-length"]
            await send({"type": "http.response.start", "status": 200, "headers": headers.raw})
