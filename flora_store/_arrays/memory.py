"""Hands freed memory back to the system."""

import ctypes
from contextlib import suppress

_MANY = 500_000
_M_ARENA_MAX = -8


def give_back_memory(items: int) -> None:
    """Call this after a step over so many triples or nodes. glibc would keep up to a gigabyte of scraps."""
    if items >= _MANY:
        trim_heap()


def trim_heap() -> None:
    _call_glibc("malloc_trim", 0)


def share_one_heap() -> None:
    """Call this before threads start. glibc would give each its own heap, and each would fill with gaps."""
    _call_glibc("mallopt", _M_ARENA_MAX, 1)


def _call_glibc(name: str, *arguments: int) -> None:
    with suppress(AttributeError, OSError, TypeError):  # Other C libraries lack these calls.
        getattr(ctypes.CDLL(None), name)(*arguments)
