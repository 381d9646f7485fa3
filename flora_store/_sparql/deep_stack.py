"""Gives long SPARQL the stack that it needs.

Oxigraph recurses along chains such as `a || b || ...`, and to overflow the stack ends the process.
"""

import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from flora_store.errors import QueryError

Value = TypeVar("Value")

# Measured: a link of a chain takes under 2 KiB of stack for each character that spells it.
_BYTES_PER_CHARACTER = 2**12
_SHORT_TEXT = 1000
_MOST_BYTES = 2**29
_MEBIBYTE = 2**20
_starting = threading.Lock()


def with_stack_for(text: str, work: Callable[[], Value]) -> Value:
    """Do work that parses or evaluates a text. Its value must not be one of Oxigraph's lazy results."""
    if len(text) <= _SHORT_TEXT:
        return work()
    outcome: Future[Value] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            # A lazy result in one of its frames can be dropped on this thread alone.
            clear_frames(error)
            outcome.set_exception(error)

    thread = threading.Thread(target=run, name="sparql")
    _start(thread, min(_MOST_BYTES, (8 + len(text) * _BYTES_PER_CHARACTER // _MEBIBYTE) * _MEBIBYTE))
    try:
        return outcome.result()
    finally:
        # Also after Ctrl-C: Oxigraph cannot be stopped, and the caller may hold the write lock for it.
        thread.join()


def clear_frames(error: BaseException | None) -> None:
    """An error that the caller keeps must not keep the handle, and so the store's lock, in its frames."""
    while error:
        traceback.clear_frames(error.__traceback__)
        error = error.__context__


def _start(thread: threading.Thread, stack_bytes: int) -> None:
    with _starting:
        usual = threading.stack_size(stack_bytes)
        try:
            thread.start()
        except RuntimeError:
            raise QueryError("There is not enough memory for so long a SPARQL text. Shorten it.") from None
        finally:
            threading.stack_size(usual)
