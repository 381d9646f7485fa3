"""The arithmetic of hashes, which overflows on purpose."""

import numpy as np

from flora_store._arrays.kernels import inlined

MIX = 0x2545F4914F6CDD1D
"""An odd multiplier with its bits well spread."""


@inlined
def wrapped(value: int, factor: int, added: int) -> int:
    """Return the low 64 bits of `value · factor + added`.

    A kernel must not let signed integers overflow. The compiler takes it that they never do, and where it
    can see that they will, it gives any result.
    """
    return np.int64(np.uint64(value) * np.uint64(factor) + np.uint64(added))  # type: ignore[return-value]
