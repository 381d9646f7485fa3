"""Plain log lines on standard error."""

import asyncio
import logging

from flora_store._formats.terminal import printable


class _Formatter(logging.Formatter):
    """Keeps the token out, and a caller's text from forging a line."""

    def __init__(self, token: str | None) -> None:
        super().__init__("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%S%z")
        self._token = token

    def formatMessage(self, record: logging.LogRecord) -> str:
        record.message = printable(self._without_token(record.message.strip().replace("\n", " ")))
        return super().formatMessage(record)

    def formatException(self, ei: "logging._SysExcInfoType") -> str:
        return printable(self._without_token(super().formatException(ei)), keep_lines=True)

    def _without_token(self, text: str) -> str:
        return text.replace(self._token, "***") if self._token else text


def _is_news(record: logging.LogRecord) -> bool:
    """uvicorn takes a reply that we cut short, or one cancelled as we stop, for a fault."""
    cancelled = record.exc_info and record.exc_info[0] is asyncio.CancelledError
    return not (cancelled or "without completing response" in str(record.msg))


def start_logging(token: str | None) -> None:
    """Log our own events, and only the warnings of libraries."""
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter(token))
    handler.addFilter(_is_news)
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("flora_store").setLevel(logging.INFO)
