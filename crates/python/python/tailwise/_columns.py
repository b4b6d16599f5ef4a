"""One column of NumPy, pandas, polars or Arrow, as the library takes it."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# A float holds no larger whole number exactly, so longer identifiers go as text.
_LARGEST_EXACT = 2**53


class Column(NamedTuple):
    """Floats, microseconds since 1970, or positions among `levels`."""

    kind: Literal["numbers", "times", "text", "category"]
    values: Array
    levels: Sequence[str] = ()


class UnsupportedError(Exception):
    """The column holds something other than numbers, text and dates. The argument says what."""


def library_of(value: object) -> str:
    """The library that defines the value's class, or a base of it."""
    packages = (base.__module__.partition(".")[0] for base in type(value).__mro__)
    return next((name for name in packages if name in _CONVERTERS), "numpy")


def convert(values: Any) -> Column:
    return _CONVERTERS[library_of(values)](values)


def blank(rows: int) -> Column:
    return _text(np.full(rows, -1), [])


def as_text(value: object) -> str:
    """A label as a file would hold it, so that 2024.0 and 2024 are one."""
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, float | np.floating):
        return str(value).removesuffix(".0")
    return str(value)


def _numbers(values: Array) -> Column:
    return Column("numbers", np.require(values, np.float64, ["C", "A"]))


def _text(codes: Array, levels: Iterable[object], *, is_category: bool = False) -> Column:
    """A code of -1 is a missing value."""
    kind: Literal["text", "category"] = "category" if is_category else "text"
    return Column(kind, codes.astype(np.uint32), [as_text(level) for level in levels])


def _microseconds(times: Array) -> Array:
    return times.astype("datetime64[us]").view(np.int64)


def _zoned(local: Array, universal: Array) -> Column:
    """The local clock, unless the end of summer time would repeat or reorder its rows."""
    clock, steady = _microseconds(local), _microseconds(universal)
    order = np.argsort(steady, kind="stable")
    keeps_order = np.array_equal(np.sign(np.diff(clock[order])), np.sign(np.diff(steady[order])))
    return Column("times", clock if keeps_order else steady)


def _is_missing(value: object) -> bool:
    if isinstance(value, float | np.floating):
        return math.isnan(value)
    return value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant")


def _from_objects(values: list[Any]) -> Column:
    cells = [None if _is_missing(value) else value for value in values]
    kinds = set(map(type, cells)) - {type(None)}
    if any(issubclass(kind, list | tuple | dict | set | np.ndarray) for kind in kinds):
        raise UnsupportedError("nested values")
    if all(issubclass(kind, Real | Decimal | np.bool_) for kind in kinds):
        return _numbers(np.array(cells, dtype=np.float64))
    return _from_labels(cells)


def _from_labels(cells: list[Any]) -> Column:
    levels: dict[str, int] = {}
    codes = [
        -1 if cell is None else levels.setdefault(as_text(cell), len(levels)) for cell in cells
    ]
    return _text(np.array(codes, dtype=np.int64), levels)


def _from_numpy(given: Any) -> Column:
    try:
        values = np.asanyarray(given)
    except ValueError:
        raise UnsupportedError("nested values") from None
    if values.ndim != 1:
        raise UnsupportedError(f"an array of {values.ndim} dimensions")
    kind = values.dtype.kind
    if kind in "iu" and values.size and max(int(values.max()), -int(values.min())) > _LARGEST_EXACT:
        return _from_labels(values.tolist())
    if kind in "biuf":
        return _numbers(np.ma.filled(values.astype(np.float64, copy=False), np.nan))
    if kind == "M":
        return Column("times", _microseconds(np.ma.filled(values, np.datetime64("NaT"))))
    if kind in "OSTU":
        # NumPy would make text of the numbers and the NaN in a mixed list.
        return _from_objects(list(given) if isinstance(given, list | tuple) else values.tolist())
    raise UnsupportedError(f"values of type {values.dtype}")


def _from_pandas(series: Any) -> Column:
    import pandas as pd

    values, dtype = series.array, series.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        return _text(values.codes, values.categories, is_category=True)
    if isinstance(dtype, pd.ArrowDtype):
        return _from_arrow(values.__arrow_array__())
    if isinstance(dtype, pd.PeriodDtype):
        return _from_numpy(values.to_timestamp().to_numpy())
    if isinstance(dtype, pd.DatetimeTZDtype):
        return _zoned(values.tz_localize(None).to_numpy(), values.tz_convert(None).to_numpy())
    if pd.api.types.is_string_dtype(series):
        return _text(*pd.factorize(series))
    if dtype.kind in "biuf" and series.hasnans:
        return _numbers(series.to_numpy(np.float64, na_value=np.nan))
    return _from_numpy(series.to_numpy())


def _from_polars(series: Any) -> Column:
    import polars as pl

    dtype = series.dtype
    if dtype in (pl.String, pl.Categorical, pl.Enum):
        text = series.cast(pl.String)
        levels = text.drop_nulls().unique(maintain_order=True)
        codes = text.cast(pl.Enum(levels)).to_physical().cast(pl.Int64).fill_null(-1)
        return _text(codes.to_numpy(), levels, is_category=dtype != pl.String)
    if getattr(dtype, "time_zone", None):
        local, universal = series.dt.replace_time_zone(None), series.dt.convert_time_zone("UTC")
        return _zoned(local.to_numpy(), universal.dt.replace_time_zone(None).to_numpy())
    if dtype in (pl.Boolean, pl.Decimal, pl.Int128, pl.Null):
        return _numbers(series.cast(pl.Float64).to_numpy())
    if dtype.is_nested():
        raise UnsupportedError("nested values")
    return _from_numpy(series.to_numpy())


def _from_arrow(array: Any) -> Column:
    import pyarrow as pa
    import pyarrow.compute as pc

    kind, is_category = array.type, pa.types.is_dictionary(array.type)
    if isinstance(array, pa.ChunkedArray):
        array = array.combine_chunks()
    if is_category or kind in (pa.string(), pa.large_string()):
        coded = array if is_category else array.dictionary_encode()
        codes = coded.indices.cast(pa.int64()).fill_null(-1).to_numpy()
        levels = ["" if level is None else level for level in coded.dictionary.to_pylist()]
        return _text(codes, levels, is_category=is_category)
    if pa.types.is_timestamp(kind) and kind.tz:
        local = pc.local_timestamp(array).to_numpy(zero_copy_only=False)
        return _zoned(local, array.to_numpy(zero_copy_only=False))
    if pa.types.is_nested(kind):
        raise UnsupportedError("nested values")
    return _from_numpy(array.to_numpy(zero_copy_only=False))


_CONVERTERS = {
    "numpy": _from_numpy,
    "pandas": _from_pandas,
    "polars": _from_polars,
    "pyarrow": _from_arrow,
}
