"""The errors that only the service raises."""

from flora_store import errors


class NotAllowedError(errors.FloraError):
    """The operator has not allowed what the request asks for."""


class NotAcceptableError(errors.FloraError):
    """The caller accepts no media type that the reply can have."""

    @classmethod
    def among(cls, offered: tuple[str, ...]) -> "NotAcceptableError":
        return cls(f"The Accept header allows none of: {', '.join(offered)}.")


class BehindError(errors.FloraError):
    """The caller asks for changes that the history no longer has."""


class OverLimitError(errors.FloraError):
    """A request took more time, memory or stack than it may, and was stopped."""
