"""Lists of results that show well in a notebook, and pandas frames. pandas is imported only for a frame."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeVar, overload

import pyoxigraph as ox

from flora_store._api.rows import Row, columns_of, plain, rows_of
from flora_store._results.display import Displayed, Table, counted
from flora_store.errors import SettingsError

if TYPE_CHECKING:
    import pandas

Result = TypeVar("Result")

_SHOWN = 20


class Results(Displayed, list[Result]):
    """A list that prints briefly, shows as a table in a notebook, and turns into a frame."""

    def __init__(self, results: Iterable[Result] = (), kind: type[Result] | None = None) -> None:
        super().__init__(results)
        self._kind = kind

    @overload
    def __getitem__(self, place: SupportsIndex, /) -> Result: ...
    @overload
    def __getitem__(self, place: slice, /) -> "Results[Result]": ...
    def __getitem__(self, place: SupportsIndex | slice, /) -> "Result | Results[Result]":
        if isinstance(place, slice):
            return Results(super().__getitem__(place), self._kind)
        return super().__getitem__(place)

    def to_frame(self) -> "pandas.DataFrame":
        """As `flora_store.to_frame`."""
        rows = [row for each in self for row in rows_of(each)]
        return _frame(rows, _columns(rows) or (columns_of(self._kind) if self._kind else []))

    def _headline(self) -> str:
        kind = self._kind or (type(self[0]) if self else None)
        return counted(len(self), kind.__name__.lower() if kind else "result")

    def _details(self) -> Iterator[str | Table]:
        rows = [row for each in self[:_SHOWN] for row in rows_of(each)][: 3 * _SHOWN]
        columns = _columns(rows)
        yield Table("", columns, [[row.get(column) for column in columns] for row in rows])
        if len(self) > _SHOWN:
            yield f"These are the first {_SHOWN}. to_frame() has them all."


def to_frame(results: Iterable[Any] | ox.QueryBoolean) -> "pandas.DataFrame":
    """Return a query's result, or results such as links or clusters, as a frame of plain values.

    A query's columns are its variables. A cluster has a row for each member.

    Raises:
        SettingsError: pandas is not installed.
    """
    if isinstance(results, ox.QueryBoolean):
        return _frame([[bool(results)]], ["answer"])
    if isinstance(results, ox.QuerySolutions):
        columns = [variable.value for variable in results.variables]
        return _frame([list(map(plain, solution)) for solution in results], columns)
    if isinstance(results, ox.QueryTriples):
        return _frame([list(map(plain, triple)) for triple in results], ["subject", "predicate", "object"])
    return (results if isinstance(results, Results) else Results(results)).to_frame()


def _columns(rows: Iterable[Row]) -> list[str]:
    return list(dict.fromkeys(column for row in rows for column in row))


def frame_of_columns(columns: dict[str, list[Any]]) -> "pandas.DataFrame":
    """Whole numbers stay whole beside missing values, where pandas would make them floats."""

    def series(values: list[Any]) -> "pandas.Series":
        has_gaps = {type(each) for each in values} == {int, type(None)}
        return _pandas().Series(values, dtype="Int64" if has_gaps else None)

    return _pandas().DataFrame({name: series(values) for name, values in columns.items()})


def _frame(rows: Sequence[Any], columns: list[str]) -> "pandas.DataFrame":
    return _pandas().DataFrame(rows, columns=columns)


def _pandas() -> Any:
    try:
        import pandas
    except ImportError:
        raise SettingsError("A frame needs pandas. Install it with `pip install pandas`.") from None
    return pandas
