"""The `disagreements` command: listing them, and settling one."""

import sys
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from flora_store import Disagreement
from flora_store._api.output import format_by_name, writable
from flora_store._cli import options
from flora_store._cli.terminal import (
    counted,
    local_time,
    say,
    say_json,
    say_listing,
    say_table,
    tell,
)
from flora_store._formats.result_tables import write_table
from flora_store._formats.tabular.names import own_id, qualified_id
from flora_store._results.clusters import Settlement, Statement
from flora_store.errors import SettingsError

_STATEMENT_COLUMNS = (
    "disagreement",
    "cluster",
    "source",
    "id",
    "label",
    "relation",
    "value",
    "kind",
    "gravity",
)


def disagreements(
    member: Annotated[str | None, Argument(help="Only those of this entity's cluster.")] = None,
    store: options.StoreOption = None,
    name: options.NameOption = None,
    format: Annotated[
        Literal["csv", "xlsx"] | None, Option(help="A row for each value. Default: by --output.")
    ] = None,
    output: options.OutputOption = None,
    all: Annotated[bool, Option("--all", help="Also wording, placeholders, and what is settled.")] = False,
    settle: Annotated[
        str | None,
        Option(metavar="COLUMN[=VALUE]", help="Choose the clean table's value. Default: MEMBER's own."),
    ] = None,
    unsettle: Annotated[str | None, Option(metavar="COLUMN", help="Take that choice back.")] = None,
    settled: Annotated[bool, Option("--settled", help="List the values that people chose.")] = False,
    author: Annotated[str | None, Option(metavar="TEXT", help="With --settle: who chose.")] = None,
    comment: Annotated[str | None, Option(metavar="TEXT", help="With --settle: why.")] = None,
    json: options.JsonOption = False,
) -> None:
    """List the linked entities whose values conflict, the gravest first, or settle a conflict."""
    if sum(map(bool, (settle, unsettle, settled, all or format or output))) > 1:
        raise SettingsError("--settle, --unsettle and --settled each go with no other choice.")
    if (settle or unsettle) and not member:
        raise SettingsError("Name the row or entity too, as in `disagreements ID --settle COLUMN`.")
    if ((author or comment) and not settle) or (settled and member):
        raise SettingsError("--author and --comment go with --settle, and --settled takes no member.")
    with options.existing_store(store) as opened:
        if member and settle:
            column, is_given, value = settle.partition("=")
            made = opened.settle(
                member, column, value if is_given else None, name=name, author=author, comment=comment
            )
            say_json(made) if json else say(f"Settled: the {made.column} of {member} is “{made.value}”.")
        elif member and unsettle:
            made = opened.unsettle(member, unsettle, name=name)
            say_json(made) if json else say(f"The {made.column} of {member} is left to the vote again.")
        elif settled:
            _show_settlements(opened.settlements(name), json)
        else:
            found: list[Disagreement] = opened.disagreements(name, all=all)
            if member:
                own = {each.iri for each in opened.clusters(name, of=member)}
                found = [each for each in found if each.cluster in own]
            if format or output:
                _write(found, output, format or format_by_name(output or "", "csv"))
            else:
                _show_disagreements(found, json, all=all)


def _show_settlements(made: list[Settlement], json: bool) -> None:
    if json:
        for each in made:
            say_json(each)
    else:
        say_listing(
            (
                *(local_time(each.time), own_id(each.member), each.column, each.value),
                *("" if each.in_force else "lapsed", each.author or "", each.comment or ""),
            )
            for each in made
        )
    sys.stdout.flush()
    tell(counted(len(made), "settled value"))


def _show_disagreements(found: list[Disagreement], json: bool, *, all: bool) -> None:
    for each in found:
        (say_json if json else _show_disagreement)(each)
    sys.stdout.flush()
    advice = " `disagreements ID --settle COLUMN` keeps that row's value." * bool(found)
    tell(
        f"{counted(len(found), 'disagreement')}.{advice}{' --all adds wording and placeholders.' * (not all)}"
    )


def _show_disagreement(found: Disagreement) -> None:
    kind = f"({found.kind})" * (found.kind != "conflict")
    entity = found.statements[0].entity
    shows_iris = len({each.source for each in found.statements}) < len(found.statements)
    say_table([(entity.label, entity.value * (own_id(entity.value) == entity.value), kind)])
    say_table(
        (
            (_who(each, shows_iris), "^" * each.incoming + each.relation.label, each.value.label)
            for each in found.statements
        ),
        indent="  ",
    )


def _who(statement: Statement, shows_iris: bool) -> str:
    """A row is spelled as `--settle` takes it."""
    iri = statement.entity.value
    if own_id(iri) != iri:
        return qualified_id(statement.source, iri)
    return f"{statement.source} {iri}" if shows_iris else statement.source


def _write(found: list[Disagreement], output: Path | None, format: str) -> None:
    if format not in ("csv", "xlsx"):
        raise SettingsError(f"Disagreements are not written as {format}. Use csv or xlsx, or --json.")
    rows: list[list[str | float]] = [
        [
            *(number, one.cluster, each.source, own_id(each.entity.value), each.entity.label),
            *("^" * each.incoming + each.relation.label, own_id(each.value.value)),
            *(one.kind, one.gravity),
        ]
        for number, one in enumerate(found, 1)
        for each in one.statements
    ]
    with writable(output or sys.stdout.buffer) as stream:
        stream.write(write_table(format, _STATEMENT_COLUMNS, rows))
