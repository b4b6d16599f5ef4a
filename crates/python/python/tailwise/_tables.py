"""Whatever a caller passes as data, as named columns."""

import re
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from importlib.util import find_spec
from typing import Any

import numpy as np

from ._columns import Column, UnsupportedError, as_text, blank, convert, library_of
from ._errors import DataError

# In a table with more cells than this, the measurements that nobody names are not copied.
_MOST_CELLS_COPIED = 5_000_000


@dataclass
class Table:
    """The caller's own columns, not yet converted."""

    library: str
    labels: list[Hashable]
    columns: list[Any]
    index: list[tuple[str, Any]] = field(default_factory=list)
    """The levels of a pandas index that say something. They go first."""
    is_labelled: bool = True
    """False for a bare array, whose labels are ours."""

    @property
    def names(self) -> list[str]:
        return [name_of(label) for label in self.labels]

    def append(self, values: Any, name: str) -> str:
        """Adds a column under a name that is free, and returns that name."""
        while name in self.names or name in dict(self.index):
            name += "_"
        self.labels.append(name)
        self.columns.append(values)
        return name

    def convert(self, named: Collection[str]) -> list[tuple[str, Column]]:
        """Every column that may count: dates and labels do even if they are not `named`."""
        pairs = [*self.index, *zip(self.names, self.columns, strict=True)]
        rows = len(pairs[0][1]) if pairs else 0
        # A range or a number among the names needs every column in its place.
        is_exact = bool(named) and set(named) <= {name for name, _ in pairs}
        if is_exact and rows * len(pairs) > _MOST_CELLS_COPIED:
            pairs[1:] = [pair for pair in pairs[1:] if pair[0] in named or not _is_float(pair[1])]
        converted = []
        for name, values in pairs:
            try:
                converted.append((name, convert(values)))
            except UnsupportedError as content:
                if name in named or len(pairs) == 1:
                    remedy = "convert it to numbers, text or dates"
                    raise DataError(f"the column {name} holds {content}; {remedy}") from None
                converted.append((name, blank(rows)))
        return converted


def name_of(label: Hashable) -> str:
    """The levels of a label are joined, as the rows of a file's header are."""
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(filter(None, map(as_text, parts)))


def as_table(data: Any) -> Table:
    library = library_of(data)
    if library == "pandas":
        return _of_pandas(data)
    if library == "polars":
        data = data.collect() if hasattr(data, "collect") else data
        if hasattr(data, "get_columns"):
            return Table(library, list(data.columns), data.get_columns())
        return _of_column(library, data, data.name or None)
    if library == "pyarrow":
        data = data.read_all() if hasattr(data, "read_all") else data
        if hasattr(data, "column_names"):
            return Table(library, list(data.column_names), list(data.columns))
        return _of_column(library, data, None)
    if isinstance(data, Mapping):
        return _of_mapping(data)
    if hasattr(data, "__arrow_c_stream__") and find_spec("pyarrow"):
        import pyarrow as pa

        return as_table(pa.table(data))
    return _of_array(data)


def _is_float(values: Any) -> bool:
    dtype = getattr(values, "dtype", None)
    return str(getattr(values, "type", dtype)).lower().startswith(("float", "double"))


def _of_column(library: str, values: Any, label: Hashable) -> Table:
    return Table(library, ["y" if label is None else label], [values], [], label is not None)


def _of_mapping(data: Mapping[Hashable, Any]) -> Table:
    """A single value stands for a column of it, so `{"age": 40}` is one row."""
    lists = {label: cells for label, cells in data.items() if _has_rows(cells)}
    rows = max(map(len, lists.values()), default=1)
    return Table("numpy", list(data), [lists.get(label, [data[label]] * rows) for label in data])


def _has_rows(value: object) -> bool:
    is_sized = isinstance(value, Collection) or library_of(value) == "pyarrow"
    is_sized = is_sized or hasattr(value, "__len__")
    return is_sized and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0


def _of_array(data: Any) -> Table:
    try:
        array = np.asanyarray(data)
    except ValueError:
        raise DataError("the rows of the data differ in length; make them equally long") from None
    if array.dtype.names:
        return Table("numpy", list(array.dtype.names), [array[name] for name in array.dtype.names])
    if array.ndim == 1 and array.size and isinstance(array[0], Mapping):
        labels = dict.fromkeys(label for row in array for label in row)
        return _of_mapping({label: [row.get(label) for row in array] for label in labels})
    if array.ndim == 1:
        return _of_column("numpy", array, None)
    if array.ndim == 2:
        names: list[Hashable] = [f"x{position}" for position in range(array.shape[1])]
        return Table("numpy", names, list(array.T), is_labelled=False)
    given = f"an array of {array.ndim} dimensions" if array.ndim else f"a {type(data).__name__}"
    raise DataError(f"the data are {given}; pass a data frame, an array, a dict or a path")


def _of_pandas(data: Any) -> Table:
    if data.ndim == 1:
        table = _of_column("pandas", data, getattr(data, "name", None))
    else:
        table = Table("pandas", list(data.columns), [column for _, column in data.items()])
    for level in _telling_levels(getattr(data, "index", None)):
        name = name_of(level.name) if level.name is not None else "date"
        if name in table.names:
            twin = table.names.index(name)
            if np.array_equal(table.columns[twin], level):
                del table.labels[twin], table.columns[twin]
            else:
                name = "index"
        table.index.append((name, level))
    return table


def _telling_levels(index: Any) -> Iterable[Any]:
    """The levels that hold dates, and then those that have a name."""
    levels = [index.get_level_values(at) for at in range(getattr(index, "nlevels", 0))]
    dated = [level for level in levels if _holds_dates(level)]
    return dated + [level for level in levels if level.name is not None and not _holds_dates(level)]


def _holds_dates(level: Any) -> bool:
    if level.dtype.kind == "M" or hasattr(level, "to_timestamp"):
        return True
    looks_dated = len(level) > 0 and re.match(r"\d{1,4}([-/.])\d\d?\1\d{1,4}", str(level[0]))
    return level.dtype.kind in "OU" and bool(looks_dated)
