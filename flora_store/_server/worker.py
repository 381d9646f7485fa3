"""A worker process: runs one job at a time on a checkpoint, and ends with its parent.

It never opens the store itself, so it can't hold the store's lock.
"""

import ctypes
import os
import resource
import signal
import sys
import threading
from contextlib import suppress
from functools import lru_cache, partial
from io import BufferedReader
from pathlib import Path
from queue import SimpleQueue
from typing import Any, BinaryIO

import pyoxigraph as ox

from flora_store._api.querying import write_results
from flora_store._channel.frames import Kind, described, frame, output_stream, read_frame
from flora_store._server.answers import Operation, answer
from flora_store._server.screening import screen
from flora_store._store.opening import attach_database

# Oxigraph recurses along chains such as `a || b || ...`, and real queries have thousands of links.
_QUERY_STACK_BYTES = 2**27
# Half of what the service's threads have, so that an update which passes here can't crash there.
_REHEARSAL_STACK_BYTES = 2**22
# The stacks and the interpreter, which are not held against a query.
_OWN_BYTES = 2**29
_PR_SET_PDEATHSIG = 1


def query(checkpoint: str, output: BinaryIO, operation: dict[str, Any], allowed: list[str]) -> None:
    asked = Operation(**operation).as_run_on(_read_only(checkpoint))
    screen(asked, allowed, update=False)
    answer(_read_only(checkpoint), asked, partial(_emit, Kind.PROGRESS), output)


def command(checkpoint: str, output: BinaryIO, **arguments: Any) -> str:
    return write_results(_read_only(checkpoint), output=output, **arguments)


def rehearse(checkpoint: str, output: BinaryIO, operation: dict[str, Any], allowed: list[str]) -> None:
    screen(Operation(**operation), allowed, update=True)
    db = attach_database(ox.Store(checkpoint), all_writes_through_us=True)
    try:
        Operation(**operation).apply(db)
    finally:
        db.close()


@lru_cache(maxsize=1)
def _read_only(checkpoint: str) -> ox.Store:
    return ox.Store.read_only(checkpoint)


def _emit(kind: Kind, content: Any) -> None:
    sys.stdout.buffer.write(frame(kind, content))
    # A short answer leaves in one write.
    if kind in (Kind.RESULT, Kind.ERROR):
        sys.stdout.buffer.flush()


def _run(job: str, checkpoint: str, arguments: dict[str, Any]) -> None:
    try:
        with output_stream(_emit) as output:
            result = _JOBS[job](checkpoint, output, **arguments)
    except MemoryError:
        os._exit(1)
    except BaseException as error:  # A panic in Oxigraph is no Exception.
        _emit(Kind.ERROR, described(error))
    else:
        _emit(Kind.RESULT, result)


def _start_runner(stack_bytes: int) -> SimpleQueue[Any]:
    requests: SimpleQueue[Any] = SimpleQueue()

    def run_all() -> None:
        while True:
            _run(*requests.get())

    threading.stack_size(stack_bytes)
    threading.Thread(target=run_all).start()
    return requests


def _confine(memory_bytes: int) -> None:
    # Ctrl-C and service managers signal the whole group, and the parent decides when we end.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    os.nice(5)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")
    with suppress(ValueError):  # A lower limit is in force already.
        resource.setrlimit(resource.RLIMIT_DATA, (memory_bytes + _OWN_BYTES,) * 2)


def main() -> None:
    """Take requests until the parent closes the pipe. Jobs run in threads, so that is seen at once."""
    _confine(int(sys.argv[1]))
    queries, rehearsals = _start_runner(_QUERY_STACK_BYTES), _start_runner(_REHEARSAL_STACK_BYTES)
    assert isinstance(sys.stdin.buffer, BufferedReader)
    try:
        while True:
            _, request = read_frame(sys.stdin.buffer)
            (rehearsals if request[0] == "rehearse" else queries).put(request)
    finally:
        os._exit(0)


_JOBS: dict[str, Any] = {job.__name__: job for job in (query, command, rehearse)}

if __name__ == "__main__":
    main()
