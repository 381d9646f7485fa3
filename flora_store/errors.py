"""The one family of exceptions. Each message names the cause and what to do about it."""


class FloraError(Exception):
    """Base of every error that flora-store raises on purpose."""


class InputError(FloraError):
    """A file or stream is missing, empty, cut off, malformed or ambiguous."""


class RemoteError(InputError):
    """A URL, an endpoint or a cluster did not give a whole, valid answer."""


class QueryError(FloraError):
    """A SPARQL query or update is invalid, or could not be evaluated."""


class SettingsError(FloraError):
    """An option has a value that cannot be used."""


class MatcherError(SettingsError):
    """A literal matcher or its model cannot be loaded."""


class NotFoundError(FloraError):
    """The store has no such alignment, graph, entity, run or decision."""


class ConflictError(FloraError):
    """The request contradicts what the store holds, such as an earlier decision."""


class ProtectedGraphError(FloraError):
    """A write would change a graph that flora-store maintains."""


class StoreError(FloraError):
    """The store cannot be opened, read or written."""


class StoreLockedError(StoreError):
    """Another process holds the store."""


class StoreVersionError(StoreError):
    """The store was written by a newer release, and is left untouched."""
