"""Hands freed memory back to the system."""

import ctypes
from contextlib import suppress


def give_back_memory() -> None:
    """glibc keeps what a bulk load's threads have freed, up to a gigabyte."""
    with suppress(AttributeError, OSError, TypeError):  # Other C libraries lack the call.
        ctypes.CDLL(None).malloc_trim(0)
