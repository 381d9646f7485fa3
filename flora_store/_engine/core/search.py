"""Searches in sorted rows of packed pairs, `high << 32 | low`."""

from flora_store._arrays.bag import Array
from flora_store._arrays.kernels import inlined
from flora_store._arrays.rows import LOW, RowsView, seek


@inlined
def run_end(values: Array, start: int, end: int) -> int:
    """Return where the run of values with the same high half ends. Short runs cost least."""
    wanted = (values[start] | LOW) + 1
    step = 1
    while start + step < end and values[start + step] < wanted:
        start += step
        step *= 2
    return seek(values, start + 1, min(start + step, end), wanted)


@inlined
def find_run(rows: RowsView, row: int, high: int) -> tuple[int, int]:
    """Return the span of the row's values that have this high half."""
    end = rows.start[row] + rows.size[row]
    first = seek(rows.values, rows.start[row], end, high << 32)
    if first == end or rows.values[first] >> 32 != high:
        return first, first
    return first, run_end(rows.values, first, end)


@inlined
def holds(rows: RowsView, row: int, value: int) -> bool:
    end = rows.start[row] + rows.size[row]
    position = seek(rows.values, rows.start[row], end, value)
    return position < end and rows.values[position] == value
