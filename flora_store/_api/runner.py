"""How a `FloraStore` reaches the store: in this process, or through the service that holds it.

An operation is a function `(session, **arguments)` whose arguments and result survive JSON. Two
arguments are relayed instead: `progress`, and `output`, a binary stream.
"""

from collections.abc import Callable
from types import ModuleType
from typing import Any, Concatenate, Protocol, TypeVar

from flora_store._api.session import Arguments, Result, Session

Function = TypeVar("Function", bound=Callable[..., Any])


class Runner(Protocol):
    """Runs operations on one store."""

    def run(
        self,
        function: Callable[Concatenate[Session, Arguments], Result],
        /,
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Result:
        """Run an operation. Its arguments are always passed by keyword."""

    def close(self) -> None:
        """Let go of the store."""


class Running:
    """What the groups of `FloraStore`'s methods share."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._run = runner.run


def operation(function: Function) -> Function:
    """Mark a function as one that the service runs on request."""
    vars(function)["is_operation"] = True
    return function


def operations_in(*modules: ModuleType) -> dict[str, Callable[..., Any]]:
    """Return the marked functions of these modules, by name."""
    members = (member for module in modules for member in vars(module).values())
    return {member.__name__: member for member in members if getattr(member, "is_operation", False)}
