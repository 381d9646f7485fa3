"""Carries the messages of work in a thread to the event loop, and stops work that nobody waits for."""

import asyncio
import threading
from collections.abc import AsyncGenerator, Awaitable, Callable, Coroutine
from typing import Any

from flora_store._channel.frames import Emit, Kind, Message

Messages = AsyncGenerator[Message, None]
"""Ends with the `RESULT`, or raises. Closing it early stops the work."""


async def in_thread(work: Callable[[Emit], object]) -> Messages:
    """Run `work` in a thread of its own, no faster than its messages are taken.

    Once nobody listens, writing output raises `BrokenPipeError` in it, and progress is dropped.
    """
    loop = asyncio.get_running_loop()
    messages: asyncio.Queue[Message] = asyncio.Queue()
    room = threading.Semaphore(4)
    abandoned = threading.Event()

    def emit(kind: Kind, content: Any) -> None:
        room.acquire()
        if not abandoned.is_set():
            loop.call_soon_threadsafe(messages.put_nowait, (kind, content))
            return
        room.release()
        if kind is Kind.OUTPUT:
            raise BrokenPipeError("The caller has gone.")

    def run() -> None:
        try:
            emit(Kind.RESULT, work(emit))
        except BaseException as error:  # A panic in Oxigraph is no Exception.
            emit(Kind.ERROR, error if isinstance(error, Exception) else RuntimeError(error))

    threading.Thread(target=run, daemon=True).start()
    try:
        kind = None
        while kind is not Kind.RESULT:
            kind, content = await messages.get()
            room.release()
            if kind is Kind.ERROR:
                raise content
            yield kind, content
    finally:
        abandoned.set()
        room.release()


async def while_caller_waits(work: Coroutine[Any, Any, None], gone: Awaitable[object]) -> bool:
    """Do `work`, but cancel it once the caller is `gone`. Return whether it was finished."""
    working, watching = asyncio.create_task(work), asyncio.ensure_future(gone)
    try:
        await asyncio.wait((working, watching), return_when=asyncio.FIRST_COMPLETED)
    finally:
        working.cancel()
        watching.cancel()
        await asyncio.gather(working, watching, return_exceptions=True)
    if not working.cancelled():
        working.result()
    return not working.cancelled()
