"""The errors that only the service raises, and the HTTP status of every error."""

from flora_store import errors


class NotAllowedError(errors.FloraError):
    """The operator has not allowed what the request asks for."""


class NotAcceptableError(errors.FloraError):
    """The caller accepts no media type that the reply can have."""

    @classmethod
    def among(cls, offered: tuple[str, ...]) -> "NotAcceptableError":
        return cls(f"The Accept header allows none of: {', '.join(offered)}.")


class OverLimitError(errors.FloraError):
    """A request took more time, memory or stack than it may, and was stopped."""


_STATUSES = (
    (NotAllowedError, 403),
    (errors.ProtectedGraphError, 403),
    (errors.NotFoundError, 404),
    (NotAcceptableError, 406),
    (errors.ConflictError, 409),
    (errors.StoreError, 500),
    (errors.RemoteError, 502),
    (OverLimitError, 503),
)


def status_of(error: Exception) -> int:
    return next((status for cause, status in _STATUSES if isinstance(error, cause)), 400)
