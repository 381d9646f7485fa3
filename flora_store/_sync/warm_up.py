"""Gets Numba and the kernels ready, once in a process."""

import threading
from collections.abc import Callable
from contextlib import suppress

from flora_store._progress import Progress
from flora_store._settings import Method

COMPILING = "compiling the kernels (once per installation, about half a minute)"

_lock = threading.Lock()
_ready: set[Method] = set()


class _NotCompiledError(Exception):
    pass


def get_ready(method: Method, progress: Progress) -> None:
    """Load the kernels, and say so if they have to be compiled."""
    said = threading.Event()

    def say() -> None:
        if not said.is_set():
            said.set()
            progress(COMPILING)

    _rehearse(method, on_compile=say)


def start_getting_ready(method: Method) -> None:
    """Load the kernels in the background. Compiling is left to `get_ready`, so that no exit waits for it."""

    def give_up() -> None:
        raise _NotCompiledError

    def load() -> None:
        # Whatever goes wrong here does so again in `get_ready`, where it can be reported.
        with suppress(Exception):
            _rehearse(method, on_compile=give_up)

    if method not in _ready:
        threading.Thread(target=load, name="flora-warm-up").start()


def _rehearse(method: Method, on_compile: Callable[[], None]) -> None:
    with _lock:
        if method in _ready:
            return
        from flora_store._arrays.kernels import watching_compilation
        from flora_store._sync.run import rehearse

        with watching_compilation(on_compile):
            rehearse(method)
        _ready.add(method)
