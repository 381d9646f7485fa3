"""The checks that every HTTP request passes before it reaches a route."""

import base64
import binascii
import hmac
import ipaddress
import logging
import re
import socket

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.responses import PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from flora_store._server.configuration import Access, host_name, is_loopback
from flora_store._server.requests import check_size

log = logging.getLogger(__name__)

_PREFLIGHT = {
    "Access-Control-Allow-Methods": "GET, HEAD, POST, PUT, DELETE",
    "Access-Control-Allow-Headers": "Accept, Authorization, Content-Type, Content-Encoding",
    "Access-Control-Max-Age": "600",
}


class Guards:
    """Refuses a foreign Host or Origin, a missing token and an oversized body.

    Routes find in the scope whether the caller is `authorized` to see data, and the limit `body_bytes`.
    """

    def __init__(self, app: ASGIApp, access: Access, body_bytes: int) -> None:
        self._app = app
        self._token = access.token
        self._body_bytes = body_bytes
        self._origins = {_plain_origin(origin) for origin in access.origins}
        self._public = not is_loopback(access.host)
        self._names = {"localhost", access.host.lower(), *map(host_name, access.host_names)} - {""}
        if self._public:
            self._names.add(socket.gethostname().lower())

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope)
        scope["body_bytes"] = self._body_bytes
        added = [(b"x-content-type-options", b"nosniff")]

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *added]
            await send(message)

        app = self._app
        try:
            self._check_host(headers)
            if other_site := self._check_origin(scope, headers):
                added.append((b"access-control-allow-origin", other_site.encode("latin-1")))
                added += [(b"access-control-expose-headers", b"Location"), (b"vary", b"Origin")]
            if other_site and scope["method"] == "OPTIONS":
                app = Response(status_code=204, headers=_PREFLIGHT)
            else:
                self._check_token(scope, headers)
                check_size(int(headers.get("content-length", 0)), self._body_bytes)
        except HTTPException as refusal:
            log.warning("refused %s %s: %s", scope["method"], scope["path"][:100], refusal.detail)
            app = PlainTextResponse(refusal.detail + "\n", refusal.status_code, refusal.headers)
        await app(scope, self._counting(receive), send_with_headers)

    def _check_host(self, headers: Headers) -> None:
        name = host_name(headers.get("host", "localhost")).removesuffix(".")
        # Against DNS rebinding, which needs a name: a bare IP address is safe.
        if name in self._names or "*" in self._names or is_loopback(name):
            return
        if not (self._public and _is_address(name)):
            raise HTTPException(
                403, f"This service does not answer to the name {name[:100]!r}. --allow-host admits a name."
            )

    def _check_origin(self, scope: Scope, headers: Headers) -> str | None:
        """Return the origin if it is another site's, and admitted."""
        origin = headers.get("origin")
        if origin is None:
            # Images, scripts and links carry no Origin, but browsers still say where they are from.
            foreign = headers.get("sec-fetch-site") in ("cross-site", "same-site")
            if not foreign or _is_page(scope) or "*" in self._origins:
                return None
            # A preview is framed or followed as a link, and then only the referrer names the site.
            referrer = "/".join(headers.get("referer", "").split("/")[:3])
            if _is_preview(scope) and _plain_origin(referrer) in self._origins:
                return None
        elif _plain_origin(origin).partition("://")[2] == _without_usual_port(headers.get("host", "?")):
            return None
        elif _plain_origin(origin) in self._origins or "*" in self._origins:
            return origin
        raise HTTPException(
            403, "Requests from another site's page are refused. --allow-origin admits a site."
        )

    def _check_token(self, scope: Scope, headers: Headers) -> None:
        scope["authorized"] = self._token is None or hmac.compare_digest(
            _offered_token(headers), self._token.encode()
        )
        if not (scope["authorized"] or scope["path"] == "/health" or _is_page(scope)):
            raise HTTPException(
                401,
                "This service needs its token, as 'Authorization: Bearer TOKEN' or as a Basic password.",
                {"WWW-Authenticate": 'Bearer realm="flora-store"'},
            )

    def _counting(self, receive: Receive) -> Receive:
        """Hold a body to the limit also where it states no length."""
        received = 0

        async def receive_and_count() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            check_size(received, self._body_bytes)
            return message

        return receive_and_count


def _is_page(scope: Scope) -> bool:
    """The review page's own files hold no data, and must load so that it can ask for the token."""
    return scope["method"] in ("GET", "HEAD") and (scope["path"] == "/" or scope["path"].startswith("/page/"))


def _is_preview(scope: Scope) -> bool:
    return scope["method"] == "GET" and re.fullmatch("/reconcile/.+/preview", scope["path"]) is not None


def _offered_token(headers: Headers) -> bytes:
    scheme, _, credentials = headers.get("authorization", "").partition(" ")
    offered = credentials.strip().encode("latin-1")
    if scheme.lower() == "basic":
        try:
            return base64.b64decode(offered).partition(b":")[2]
        except binascii.Error:
            return b""
    return offered if scheme.lower() == "bearer" else b""


def _plain_origin(origin: str) -> str:
    return _without_usual_port(origin.removesuffix("/"))


def _without_usual_port(text: str) -> str:
    return re.sub(":(80|443)$", "", text.lower())


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True
