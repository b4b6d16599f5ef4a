"""The table of a result, as a data frame of each library."""

from typing import Any

import numpy as np

from ._columns import Array

Columns = dict[str, Array]


def decode(table: list[tuple[str, str, bytearray, list[str]]]) -> Columns:
    return {name: _decode(kind, buffer, texts) for name, kind, buffer, texts in table}


def _decode(kind: str, buffer: bytearray, texts: list[str]) -> Array:
    if kind == "numbers":
        return np.frombuffer(buffer, np.float64)
    if kind == "times":
        return np.array(texts, "datetime64[us]")
    return np.array(texts, object)[np.frombuffer(buffer, np.uint32)]


def frame(columns: Columns, library: str) -> Any:
    """A copy, so that what a caller does to it leaves the result as it was."""
    if library == "pandas":
        import pandas as pd

        return pd.DataFrame(columns)
    copies = {name: values.copy() for name, values in columns.items()}
    if library == "polars":
        import polars as pl

        return pl.DataFrame(copies, nan_to_null=True)
    if library == "pyarrow":
        import pyarrow as pa

        return pa.table({name: pa.array(one, from_pandas=True) for name, one in copies.items()})
    return copies
