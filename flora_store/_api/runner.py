"""How a `FloraStore` reaches the store: in this process, or through the service that holds it.

An operation is a function `(session, **arguments)` whose arguments and result survive JSON. Two
arguments are relayed instead: `progress`, and `output`, a binary stream.
"""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, Protocol, TypeVar

if TYPE_CHECKING:
    from flora_store._api.session import Session

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., Any])

_OPERATIONS: dict[str, Callable[..., Any]] = {}


class Runner(Protocol):
    """Runs operations on one store."""

    def run(
        self,
        function: Callable[Concatenate["Session", Arguments], Result],
        /,
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Result:
        """Run an operation. Its arguments are always passed by keyword."""

    def close(self) -> None:
        """Let go of the store."""


def operation(function: Function) -> Function:
    """Mark a function as one that the service runs on request."""
    _OPERATIONS[function.__name__] = function
    return function


def operations() -> dict[str, Callable[..., Any]]:
    """Return every operation by name."""
    import_module("flora_store._api.store")  # It imports, and so registers, them all.
    return _OPERATIONS
