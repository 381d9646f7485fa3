"""Slips of the pen, for kernels: characters that were added, dropped, changed or exchanged."""

from flora_store._arrays.bag import Array
from flora_store._arrays.kernels import inlined, subkernel


@inlined
def is_one_slip(data: Array, start: int, size: int, start2: int, size2: int) -> bool:
    """Or none. The first text is no longer than the second."""
    head = tail = 0
    while head < size and data[start + head] == data[start2 + head]:
        head += 1
    while head + tail < size and data[start + size - 1 - tail] == data[start2 + size2 - 1 - tail]:
        tail += 1
    rest = size2 - head - tail
    is_swap = rest == 2 and size == size2 and data[start + head] == data[start2 + head + 1]
    return rest <= 1 or (is_swap and data[start + head + 1] == data[start2 + head])


@subkernel
def count_slips(data: Array, start: int, size: int, start2: int, size2: int, most: int, rows: Array) -> int:
    """Count up to `most + 1`. `rows` are room for three rows of distances."""
    if abs(size - size2) > most:
        return most + 1
    # Most strangers are told apart at a glance: each slip explains one character that the other lacks.
    letters = letters2 = lacking = lacking2 = 0
    for offset in range(size):
        letters |= 1 << (data[start + offset] & 63)
    for offset in range(size2):
        letters2 |= 1 << (data[start2 + offset] & 63)
        lacking2 += ~letters >> (data[start2 + offset] & 63) & 1
    for offset in range(size):
        lacking += ~letters2 >> (data[start + offset] & 63) & 1
    if max(lacking, lacking2) > most:
        return most + 1
    for column in range(size2 + 1):
        rows[0, column] = column
    for row in range(1, size + 1):
        now, last, least = row % 3, (row - 1) % 3, row
        rows[now, 0] = row
        for column in range(1, size2 + 1):
            one, other = start + row - 1, start2 + column - 1
            slips = rows[last, column - 1] + (data[one] != data[other])
            slips = min(slips, rows[last, column] + 1, rows[now, column - 1] + 1)
            if min(row, column) > 1 and data[one] == data[other - 1] and data[one - 1] == data[other]:
                slips = min(slips, rows[(row - 2) % 3, column - 2] + 1)
            rows[now, column], least = slips, min(least, slips)
        if least > most:
            return most + 1
    return rows[size % 3, size2]
