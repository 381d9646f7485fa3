"""Writing for a person at a terminal: escaped text, tables, JSON and progress."""

import dataclasses
import json
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime

from flora_store._cli.tables import table_lines, width_of, wrapped
from flora_store._formats.terminal import printable
from flora_store._progress import Progress
from flora_store._results.display import counted as counted

_USUAL_WIDTH, _LEAST_WIDTH = 80, 40


def say(text: str = "") -> None:
    """Write a line of a result to standard output."""
    print(printable(text))


def tell(text: str) -> None:
    """Write progress, a warning or an error to standard error."""
    print(printable(text, keep_lines=True), file=sys.stderr, flush=True)


def ask(question: str) -> str:
    """Return the answer in lower case, or nothing where standard input has none."""
    print(printable(question), end=" ", file=sys.stderr, flush=True)
    answer = sys.stdin.readline() if sys.stdin else ""
    if not (answer and sys.stdin.isatty()):
        print(file=sys.stderr)
    return answer.strip().lower()


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"Warning: {warning}")


def local_time(time: datetime) -> str:
    return f"{time.astimezone():%Y-%m-%d %H:%M:%S}"


def say_json(report: object) -> None:
    """Write a result as one line of JSON."""
    print(json.dumps(report, default=_plain), flush=True)


def _plain(value: object) -> object:
    if isinstance(value, datetime):
        return value.isoformat()
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    raise TypeError(f"{type(value).__name__} has no JSON form")


def say_prose(text: str, indent: str = "") -> None:
    """Write sentences, in lines that fit."""
    width = _screen_width() or _USUAL_WIDTH
    for line in wrapped(printable(text), width - len(indent)):
        _say_within(indent + line, width)


def say_table(rows: Iterable[Sequence[str]], indent: str = "", *, has_header: bool = False) -> None:
    """Write rows in columns that fit. No IRI is split, so that it can be copied."""
    width = _screen_width() or _USUAL_WIDTH
    for line in table_lines(_printable(rows), width - len(indent), has_header):
        _say_within(indent + line, width)


def say_listing(rows: Iterable[Sequence[str]], *, has_header: bool = False) -> None:
    """As `say_table`, but in a pipe or a file each row stays one line, for `grep` and the like."""
    if _screen_width():
        say_table(rows, has_header=has_header)
    else:
        for line in table_lines(_printable(rows), None):
            print(line)


def _printable(rows: Iterable[Sequence[str]]) -> list[list[str]]:
    return [[printable(cell) for cell in row] for row in rows]


def _say_within(line: str, width: int) -> None:
    """A line that a long IRI makes too wide gives up as much of its indent as it must."""
    excess = max(width_of(line) - width, 0)
    print((line[:excess].lstrip() + line[excess:]).rstrip())


def _screen_width() -> int | None:
    """Return `$COLUMNS`, or else the terminal's width."""
    columns = shutil.get_terminal_size((0, 0)).columns
    return max(columns, _LEAST_WIDTH) if columns else None


@contextmanager
def showing_progress() -> Iterator[Progress]:
    """Report stages on standard error: under a bar on a terminal, and as plain lines elsewhere."""
    if not sys.stderr.isatty():
        yield lambda stage: tell(f"{stage} ...")
        return
    from rich import progress
    from rich.console import Console

    stage_column = progress.TextColumn("{task.description}", markup=False)
    columns = (progress.BarColumn(20), progress.TimeElapsedColumn(), stage_column)
    console = Console(stderr=True)
    with progress.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("starting", total=None)
        yield lambda stage: bar.update(task, description=printable(stage), refresh=True)
