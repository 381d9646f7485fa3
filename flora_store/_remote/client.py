"""HTTP requests that end in a whole reply or a `RemoteError`."""

import math
import os
import re
import time
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import IO, Self
from urllib.parse import unquote_plus

import httpx

from flora_store._formats.terminal import printable
from flora_store._remote.credentials import credential_variables, credentials_for
from flora_store._remote.locations import shown
from flora_store._remote.login import Login
from flora_store._remote.reasons import reason_in
from flora_store.errors import RemoteError, SettingsError

ATTEMPTS = 4
FIRST_PAUSE_SECONDS = 0.5
MAX_RETRY_AFTER_SECONDS = 300
MAX_REDIRECTS = 10
DEFAULT_TIMEOUT_SECONDS = 60
_SLOWEST_BYTES_PER_SECOND = 1024
_TRANSIENT = (408, 425, 429, 500, 502, 503, 504)
# Virtuoso answers 500 to a request that is beyond its limits (SQL state 22) or not allowed (42).
_LASTING = re.compile(r"Virtuoso (22|42)\w{3} Error")
_LONGEST_REASON = 300
_SHORTEST_SECRET = 4


class RefusedError(RemoteError):
    """The server will not do what was asked, however often it is asked."""

    def __init__(self, message: str, status: int = 0) -> None:
        super().__init__(message)
        self.status = status


class _TransientError(Exception):
    def __init__(self, cause: str, retry_after: float = 0, attempts: int = ATTEMPTS) -> None:
        super().__init__(cause)
        self.retry_after = retry_after
        self.attempts = attempts


class Client:
    """Talks to one URL. Its credentials go to that URL's origin alone, wherever a redirect leads."""

    def __init__(self, url: str, advice: str = "Check the address.") -> None:
        self.name = shown(url)
        self._advice = advice
        try:
            self._url = httpx.URL(url)
        except httpx.InvalidURL as error:
            raise SettingsError(f"{self.name} is not a valid URL: {error}") from None
        self._credentials = credentials_for(url)
        self._variable = credential_variables(url)[0]
        self._login = self._credentials and Login(self._credentials, self.name)
        self._timeout = _timeout()
        headers = {"User-Agent": _user_agent(), "Accept-Encoding": "gzip"}
        self._http = httpx.Client(timeout=self._timeout, headers=headers)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._http.close()

    def request(
        self, body: IO[bytes], headers: dict[str, str], *, query: str | None = None, update: str | None = None
    ) -> httpx.Response:
        """GET the URL, or POST an update, with retries. The reply goes to `body`, still compressed."""
        url = self._url if query is None else self._url.copy_add_param("query", query)
        attempt = 0
        while True:
            attempt += 1
            try:
                return self._follow(url, headers, update, body)
            except _TransientError as error:
                if error.retry_after > MAX_RETRY_AFTER_SECONDS:
                    advice = f"It asks to wait {error.retry_after:.0f} s: try again then."
                    raise RemoteError(f"{self.name} {error}. {advice}") from None
                if attempt >= error.attempts:
                    raise RemoteError(
                        f"{self.name} {error}, in {attempt} attempts. Check the address, or try again later."
                    ) from None
                time.sleep(max(error.retry_after, FIRST_PAUSE_SECONDS * 2 ** (attempt - 1)))

    def _follow(
        self, url: httpx.URL, headers: dict[str, str], update: str | None, body: IO[bytes]
    ) -> httpx.Response:
        for _ in range(MAX_REDIRECTS + 1):
            if update is not None and not self._is_home(url):
                raise RemoteError(f"{self.name} redirects updates to {shown(str(url))}. Use that address.")
            reply = self._exchange(url, headers, update, body)
            if not reply.has_redirect_location:
                self._check_status(reply, body)
                return reply
            url = url.join(reply.headers["Location"])
            if url.scheme not in ("https", self._url.scheme):
                raise RemoteError(
                    f"{self.name} redirects to {shown(str(url))}, which is not https. Check it."
                )
        raise RemoteError(f"{self.name} redirects more than {MAX_REDIRECTS} times. Check the address.")

    def _is_home(self, url: httpx.URL) -> bool:
        return (url.host, url.port) == (self._url.host, self._url.port)

    def _exchange(
        self, url: httpx.URL, headers: dict[str, str], update: str | None, body: IO[bytes], again: int = 2
    ) -> httpx.Response:
        """`again` is how often the server may ask for a login: for the first, and for a stale nonce."""
        method, login = "POST" if update else "GET", self._login if self._is_home(url) else None
        sent = httpx.Headers(headers)
        sent.update(login.headers(method, url) if login else {})
        # Cookies ignore ports, so they could carry a session to another server.
        self._http.cookies.clear()
        body.seek(0)
        body.truncate()
        started = time.monotonic()
        try:
            with self._http.stream(method, url, headers=sent, content=update) as reply:
                if login and again and login.learns_from(reply):
                    reply.close()
                    return self._exchange(url, headers, update, body, again - 1)
                for chunk in reply.iter_raw():
                    body.write(chunk)
                    if (
                        time.monotonic() - started
                        > 2 * self._timeout + body.tell() / _SLOWEST_BYTES_PER_SECOND
                    ):
                        raise httpx.ReadTimeout("The reply only trickles")
        except httpx.TimeoutException:
            cause = f"timed out (FLORA_HTTP_TIMEOUT is {self._timeout:g} s)"
            raise _TransientError(cause, attempts=2) from None
        except httpx.ConnectError as error:
            raise _TransientError(f"cannot be reached ({error})") from None
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise _TransientError(f"gave a cut-off or broken reply ({self._scrubbed(str(error))})") from None
        body.seek(0)
        return reply

    def _check_status(self, reply: httpx.Response, body: IO[bytes]) -> None:
        status = reply.status_code
        if status in (200, 304) or (reply.is_success and reply.request.method == "POST"):
            return
        cause = f"answered {status} {httpx.codes.get_reason_phrase(status)}"
        said = printable(" ".join(self._scrubbed(reason_in(reply, body)).split())[:_LONGEST_REASON])
        cause += f" ({said})" if said else ""
        if status in _TRANSIENT and not _LASTING.match(said):
            raise _TransientError(cause, _retry_after(reply))
        advice = self._advice
        if status in (401, 403):
            advice = f"Set {self._variable} to a valid token or to user:password."
        raise RefusedError(f"{self.name} {cause}. {advice}", status)

    def _scrubbed(self, text: str) -> str:
        """Servers echo requests in their errors."""
        # The URL's parameters are encoded anew when a query joins them.
        parameters = f"{self._url.query.decode()}&{self._url.params}"
        values = [each.split("=", 1)[-1] for each in parameters.split("&")]
        secrets = {*values, *map(unquote_plus, values)}
        if self._credentials:
            secrets.add(self._credentials.header.partition(" ")[2])
            secrets.add(os.fsdecode(self._credentials.login[1]) if self._credentials.login else "")
        for secret in sorted(secrets, key=len, reverse=True):
            text = text.replace(secret, "***") if len(secret) >= _SHORTEST_SECRET else text
        return text


def header_time(reply: httpx.Response, header: str) -> datetime | None:
    """Return the date in a header, if it holds one."""
    try:
        moment = parsedate_to_datetime(reply.headers.get(header, ""))
    except ValueError:
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _retry_after(reply: httpx.Response) -> float:
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?", seconds := reply.headers.get("Retry-After", "")):
        return float(seconds)
    until = header_time(reply, "Retry-After")
    return (until - (header_time(reply, "Date") or datetime.now(UTC))).total_seconds() if until else 0


def _user_agent() -> str:
    stated = os.environ.get("FLORA_USER_AGENT", "").strip() or "flora-store"
    if not (stated.isascii() and stated.isprintable()):
        raise SettingsError("FLORA_USER_AGENT holds a character that a header cannot have. Keep to ASCII.")
    return stated


def _timeout() -> float:
    stated = os.environ.get("FLORA_HTTP_TIMEOUT") or DEFAULT_TIMEOUT_SECONDS
    try:
        if 0 < float(stated) < math.inf:
            return float(stated)
    except ValueError:
        pass
    raise SettingsError(f"FLORA_HTTP_TIMEOUT is {stated!r}. Set it to a number of seconds above 0.")
