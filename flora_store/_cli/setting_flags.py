"""Gives a command a flag for each declared setting."""

from collections.abc import Callable
from inspect import Parameter, signature
from pathlib import Path
from typing import Annotated, Any, TypeVar

from typer import Option

from flora_store._declarations import Declaration
from flora_store._settings import DECLARED

Command = TypeVar("Command", bound=Callable[..., None])


def with_setting_flags(*, after: str) -> Callable[[Command], Command]:
    """List the flags after a parameter. They arrive as `**settings`, with `None` for those not given."""
    return with_parameters(list(map(_parameter, DECLARED.values())), after)


def with_parameters(added: list[Parameter], after: str) -> Callable[[Command], Command]:
    """Declare parameters that a command takes as `**keywords`."""

    def extend(command: Command) -> Command:
        own = signature(command)
        parameters = [each for each in own.parameters.values() if each.kind is not Parameter.VAR_KEYWORD]
        place = list(own.parameters).index(after) + 1
        parameters[place:place] = added
        vars(command)["__signature__"] = own.replace(parameters=parameters)
        return command

    return extend


def _parameter(setting: Declaration) -> Parameter:
    kind: Any = setting.kind
    flags, metavar = setting.flags, setting.about.metavar
    if setting.about.from_file:
        kind, metavar = Path, "FILE"
    elif setting.choices:
        kind, metavar = str, "|".join(setting.choices)
    elif setting.repeats:
        kind = list[str]
    elif kind is bool:
        flags = tuple(f"{flag}/--no-{flag[2:]}" for flag in flags)
    annotation = Annotated[kind | None, Option(*flags, metavar=metavar, help=setting.about.help)]
    return Parameter(setting.name, Parameter.POSITIONAL_OR_KEYWORD, default=None, annotation=annotation)
