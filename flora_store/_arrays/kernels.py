"""How hot loops are compiled."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and runs without the GIL.

    Kernels cannot allocate: callers pass scratch arrays. That frees them from reference counting,
    whose atomic updates on shared arrays would keep threads from scaling.
    """
    _drop_stale_code(Path(function.__code__.co_filename).parent)
    return cast(Function, numba.njit(cache=True, no_cfunc_wrapper=True, **_OPTIONS)(function))


def subkernel(function: Function) -> Function:
    """Compile a function that only kernels call. Doing without a Python wrapper saves compile time."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function))


@contextmanager
def watching_compilation(on_compile: Callable[[], None]) -> Iterator[None]:
    """Call back whenever this thread is about to compile, and not merely load, a function."""
    thread = threading.get_ident()

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if threading.get_ident() == thread:
                on_compile()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


_OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False, "error_model": "numpy"}


@cache
def _drop_stale_code(package: Path) -> None:
    """Numba checks only a kernel's own file, and would miss an edit to a subkernel beside it."""
    newest = max(source.stat().st_mtime for source in package.glob("*.py"))
    for index in package.glob("__pycache__/*.nbi"):
        try:
            if index.stat().st_mtime < newest:
                index.unlink()
        except OSError:
            continue
