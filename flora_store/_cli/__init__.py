"""The command line: a thin skin over `FloraStore`."""

import gc
import os
import sys
from typing import NoReturn

from flora_store.errors import FloraError

_INTERRUPTED = 130
_BROKEN_PIPE = 141


def main() -> NoReturn:
    """Run a command. A failure ends in one message and a non-zero status, never a traceback."""
    # Numba alone makes half a million lasting objects, which each collection would go through.
    gc.set_threshold(500_000)
    # After each product of matrices, OpenBLAS's threads would spin on the cores that the kernels need.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
    try:
        status = _run()
        sys.stdout.flush()
    except BrokenPipeError:
        # Python flushes again as it exits, and would report the closed pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = _BROKEN_PIPE
    except KeyboardInterrupt:
        print("\nInterrupted. No write is left half done; run the command again to finish.", file=sys.stderr)
        status = _INTERRUPTED
    except Exception as error:
        if os.environ.get("FLORA_DEBUG"):
            raise
        from flora_store._cli.terminal import tell

        tell(f"Error: {_described(error)}")
        status = 1
    gc.freeze()
    sys.exit(status)


def _run() -> int:
    from flora_store._cli.app import make_app

    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        make_app(sys.argv[1:])(prog_name="flora-store")
    except SystemExit as stop:
        if stop.code == _INTERRUPTED:
            raise KeyboardInterrupt from None
        return int(stop.code or 0)
    return 0


def _described(error: Exception) -> str:
    if isinstance(error, FloraError):
        return str(error)
    if isinstance(error, OSError):
        where = f"{error.filename}: " if error.filename else ""
        return (
            f"{where}{error.strerror or error}. Check the paths, their permissions and the free disk space."
        )
    if isinstance(error, MemoryError):
        return "Out of memory. Align a part of the graphs with --left-query, or use a larger machine."
    return f"{type(error).__name__}: {error}\nThis is a fault in flora-store. FLORA_DEBUG=1 shows where."
