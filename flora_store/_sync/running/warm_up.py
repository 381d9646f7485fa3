"""Gets Numba and the kernels ready, once in a process."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress

from flora_store._progress import Progress, silent
from flora_store._settings import Method

COMPILING = "compiling the kernels (once per installation, about half a minute)"

_lock = threading.Lock()
_ready: set[Method] = set()


class _NotCompiledError(Exception):
    pass


def get_ready(method: Method, progress: Progress, *, is_cold: bool) -> None:
    """Compile the kernels unless that is done, and say so. A warm run loads only those that it calls."""
    if not is_cold and _seem_compiled():
        return
    said = threading.Event()

    def say() -> None:
        if not said.is_set():
            said.set()
            if progress is silent:  # Or a program would seem to hang.
                logging.getLogger(__name__).warning("flora-store is %s", COMPILING)
            progress(COMPILING)

    _rehearse(method, on_compile=say)


def start_getting_ready(method: Method) -> None:
    """Load the kernels in the background. Compiling is left to `get_ready`, so that no exit waits for it."""

    def load() -> None:
        # Whatever goes wrong here does so again in `get_ready`, where it can be reported.
        with suppress(Exception):
            _rehearse(method, on_compile=_give_up)

    if method not in _ready:
        threading.Thread(target=load, name="flora-warm-up").start()


def _give_up() -> None:
    raise _NotCompiledError


def _seem_compiled() -> bool:
    """They are compiled together, so one stands for all."""
    from flora_store._arrays.bag import Arrays
    from flora_store._arrays.dictionary import Dictionary, Texts
    from flora_store._arrays.kernels import watching_compilation

    try:
        with watching_compilation(_give_up):
            Dictionary(Arrays()).find(0, Texts.of([b""]))
    except _NotCompiledError:
        return False
    return True


def _rehearse(method: Method, on_compile: Callable[[], None]) -> None:
    with _lock:
        if method in _ready:
            return
        from flora_store._arrays.kernels import watching_compilation
        from flora_store._sync.running.run import rehearse

        with watching_compilation(on_compile):
            rehearse(method)
        _ready.add(method)
