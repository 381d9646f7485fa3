"""Hands freed memory back to the system."""

import ctypes
from contextlib import suppress

_MANY = 500_000


def give_back_memory(items: int) -> None:
    """Call this after a step over so many triples or nodes. glibc would keep up to a gigabyte of scraps."""
    if items >= _MANY:
        with suppress(AttributeError, OSError, TypeError):  # Other C libraries lack the call.
            ctypes.CDLL(None).malloc_trim(0)
