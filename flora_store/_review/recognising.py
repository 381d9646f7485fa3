"""Knows a row again by its values, after its table has changed. It knows nothing of the store."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping

from flora_store._formats.tabular.layout import plain_name
from flora_store._store.decided_rows import Portrait

_MADE_FROM_VALUES = re.compile(r"[0-9a-f]{16}(-\d+)?")
_NUMBERED = re.compile(r"(.*?)(\d{1,18})")
_VALUES_LOOKED_UP = 3
_MOST_COPIES = 3
"""Values that more rows share, such as a town and a sex, say nothing of which row this is."""
_MOST_VALUES_RETYPED = 2
"""So short a row may lose them all to one correction."""


def digest(value: str) -> str:
    """Punctuation does not count, since a number's depends on the other rows. Nor does a name's order."""
    text = (
        value.removesuffix(".0")
        if re.search(r"\d", value)
        else "".join(sorted(re.findall(r"\w+", value.casefold())))
    )
    return hashlib.blake2b(plain_name(text).encode(), digest_size=6).hexdigest()


def values_of(row: Portrait) -> set[str]:
    return {value for values in row.cells.values() for value in values}


def is_unchanged(old: Portrait, new: Portrait) -> bool:
    return {column: values for column, values in old.cells.items() if values} == new.cells


def is_small_edit(old: Portrait, new: Portrait) -> bool:
    return len(values_of(old)) <= _MOST_VALUES_RETYPED or _keeps_most(old, new)


def _keeps_most(old: Portrait, new: Portrait) -> bool:
    before, now = values_of(old), values_of(new)
    return 2 * len(before & now) > max(len(before), len(now))


def may_be_renumbered(row: str, changed: Collection[str], present: Collection[str]) -> bool:
    """Whether the rows with the next numbers changed too, as they do when one comes or goes above them."""
    if not (parts := _NUMBERED.fullmatch(row)):
        return False
    previous, following, third = (f"{parts[1]}{int(parts[2]) + step:0{len(parts[2])}}" for step in (-1, 1, 2))
    return following in changed and (following not in present or previous in changed or third in changed)


class Rows:
    """Rows of a table by their IRIs: all, or those that were written since it was last looked at."""

    def __init__(self, rows: Mapping[str, Portrait], has_column: Callable[[str], bool]) -> None:
        self._rows, self._has_column = rows, has_column
        self._holders: dict[str, set[str]] = defaultdict(set)
        for iri, row in rows.items():
            for value in values_of(row):
                self._holders[value].add(iri)

    def successors(self, old: Mapping[str, Portrait], taken: Collection[str]) -> dict[str, str]:
        """Return the row that each has become without an edit, where one has. No two get the same."""
        fitting, found, used = {iri: self._fitting(row) for iri, row in old.items()}, {}, set(taken)
        for iri in sorted(old, key=lambda iri: (iri not in fitting[iri], iri)):
            free = [each for each in fitting[iri] if each not in used]
            # Equal rows without ids of their own were never told apart.
            if len(free) == 1 or (free and _MADE_FROM_VALUES.fullmatch(old[iri].id)):
                found[iri] = free[0]
                used.add(free[0])
        return found

    def is_edit_of(self, old: Portrait, iri: str, *, trusts_ids: bool) -> bool:
        """Whether a row keeps values of the one that had its id, which single it out among these rows."""
        if not (shared := values_of(old) & values_of(self._rows[iri])):
            return False
        keeps_most = _keeps_most(old, self._rows[iri])
        holders = len(set.intersection(*sorted((self._holders[value] for value in shared), key=len)))
        if trusts_ids:
            return holders <= (_MOST_COPIES if keeps_most else 1)
        return keeps_most and holders == 1

    def _fitting(self, old: Portrait) -> list[str]:
        rarest = sorted(filter(None, map(self._holders.get, sorted(values_of(old)))), key=len)
        near = set[str]().union(*rarest[:_VALUES_LOOKED_UP])
        fits = {iri: fit for iri in near if (fit := self._fit(old, self._rows[iri]))}
        best = max(fits.values(), default=None)
        return sorted(iri for iri, fit in fits.items() if fit == best)

    def _fit(self, old: Portrait, new: Portrait) -> tuple[int, bool] | None:
        """Columns may be renamed, and either come or go. A value may become the id, and the id a value."""
        if any(
            values != new.cells.get(each, []) and self._has_column(each) for each, values in old.cells.items()
        ):
            return None
        before, now = values_of(old), values_of(new)
        all_before, all_now = before | {digest(old.id)}, now | {digest(new.id)}
        gone = before - all_now
        if gone and (now - all_before or 2 * len(gone) >= len(before)):
            return None
        numbers = [(made := _MADE_FROM_VALUES.fullmatch(row.id)) and made[1] for row in (old, new)]
        return len(all_before & all_now), numbers[0] == numbers[1]
