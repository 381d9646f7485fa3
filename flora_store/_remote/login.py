"""Decides how credentials go to their server. Basic gives the password away, so it is never the first try."""

import httpx

from flora_store._remote.credentials import Credentials
from flora_store._remote.digest import Digest, challenges_in, fault_of
from flora_store.errors import RemoteError

_BUSY = (408, 425, 429, 502, 503, 504)


class Login:
    """What one client has learnt of how its server wants to be told who is asking."""

    def __init__(self, credentials: Credentials, name: str) -> None:
        self._credentials, self._name = credentials, name
        self._sends_header = credentials.login is None
        self._digest: Digest | None = None
        self._cookies = b""

    def headers(self, method: str, url: httpx.URL) -> dict[bytes, bytes]:
        if self._digest:
            signed = {b"Authorization": self._digest.header(method, url.raw_path.decode())}
            return signed | ({b"Cookie": self._cookies} if self._cookies else {})
        return {b"Authorization": self._credentials.header.encode()} if self._sends_header else {}

    def learns_from(self, reply: httpx.Response) -> bool:
        """Take in a reply's head, and say whether to send the request again, with other headers.

        Raises `RemoteError` where the server takes only a Digest that cannot be given.
        """
        if not self._credentials.login:
            return False
        stated = [value for name, value in reply.headers.raw if name.lower() == b"www-authenticate"]
        challenges = challenges_in(each.decode("latin-1") for each in stated if reply.status_code == 401)
        digests = [each for each in challenges if each.scheme == "digest"]
        if sound := [each for each in digests if not fault_of(each)]:
            self._digest = Digest(sound, *self._credentials.login)
            # Behind a load balancer, a cookie leads back to the server that knows the nonce.
            given = (value for name, value in reply.headers.raw if name.lower() == b"set-cookie")
            self._cookies = b"; ".join(each.partition(b";")[0] for each in given)
            return True
        if digests and not any(each.scheme == "basic" for each in challenges):
            raise RemoteError(
                f"{self._name} asks for Digest authentication, but {fault_of(digests[0])}. "
                "Use a token, or tell those who run the server."
            )
        if self._sends_header or self._digest:
            return False
        self._sends_header = reply.status_code in (401, 403) or _may_show_more(reply)
        return self._sends_header


def _may_show_more(reply: httpx.Response) -> bool:
    """Some servers ask for no login, and show strangers less. Only https keeps an unasked password safe."""
    is_done = reply.is_success and reply.request.method == "POST"
    return reply.url.scheme == "https" and reply.status_code not in _BUSY and not is_done
