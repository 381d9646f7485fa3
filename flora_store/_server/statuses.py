"""The HTTP status of every error."""

from flora_store import errors
from flora_store._channel.refusals import BehindError, NotAcceptableError, NotAllowedError, OverLimitError

_STATUSES = (
    (NotAllowedError, 403),
    (errors.ProtectedGraphError, 403),
    (errors.NotFoundError, 404),
    (NotAcceptableError, 406),
    (errors.ConflictError, 409),
    (BehindError, 410),
    (errors.StoreError, 500),
    (errors.RemoteError, 502),
    (OverLimitError, 503),
)


def status_of(error: Exception) -> int:
    return next((status for cause, status in _STATUSES if isinstance(error, cause)), 400)
