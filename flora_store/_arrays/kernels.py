"""How hot loops are compiled."""

import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and runs without the GIL.

    Kernels cannot allocate: callers pass scratch arrays. That frees them from reference counting,
    whose atomic updates on shared arrays would keep threads from scaling.
    """
    _drop_stale_code(Path(function.__code__.co_filename))
    compiled = numba.njit(no_cfunc_wrapper=True, **_OPTIONS)(function)
    compiled._cache = _QuickCache(function)
    return cast(Function, compiled)


def subkernel(function: Function) -> Function:
    """Compile a function that only kernels call. Doing without a Python wrapper saves compile time."""
    return _internal(function, inline=False)


def inlined(function: Function) -> Function:
    """Compile a short subkernel into its callers. A call would copy every array's descriptor."""
    return _internal(function, inline=True)


def _internal(function: Function, inline: bool) -> Function:
    """Integer arguments are widened, or Numba would compile once more for each width and each constant."""
    compiled = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=inline, **_OPTIONS)(
        function
    )
    template_for = compiled.get_call_template

    def widened(argument: Any) -> Any:
        argument = numba.types.unliteral(argument)
        is_narrow = isinstance(argument, numba.types.Integer) and argument.signed
        return numba.int64 if is_narrow else argument

    compiled.get_call_template = lambda arguments, named: template_for(tuple(map(widened, arguments)), named)
    return cast(Function, compiled)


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
_IMPORT = re.compile(r"^from flora_store\.([\w.]+) import (.*)", re.MULTILINE)


class _QuickCache(caching.FunctionCache):  # type: ignore[misc]
    """Loads a kernel without first setting up Numba's compiler, which takes longer than all the loading."""

    def load_overload(self, signature: object, context: object) -> Any:
        return super().load_overload(signature, _Unrefreshed(context))


class _Unrefreshed:
    def __init__(self, context: object) -> None:
        self._context = context

    def refresh(self) -> None:
        pass

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)


@cache
def _drop_stale_code(source: Path) -> None:
    """Numba checks only a kernel's own file, and would miss an edit to what that imports."""
    for index in source.parent.glob(f"__pycache__/{source.stem}.*.nbi"):
        try:
            if index.stat().st_mtime < last_edit(source):
                index.unlink()
        except OSError:
            continue


@cache
def last_edit(source: Path) -> float:
    """Return when a module, or any of the project's that it imports, was last written."""
    times = [source.stat().st_mtime]
    for module, names in _IMPORT.findall(source.read_text(encoding="utf-8")):
        path = Path(__file__).parents[1].joinpath(*module.split("."))
        files = [path / name.strip() for name in names.split(",")] if path.is_dir() else [path]
        times += (last_edit(file.with_suffix(".py")) for file in files)
    return max(times)
