"""From a call's arguments to the library's."""

import os
import reprlib
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._columns import Column, convert, library_of
from ._errors import DataError
from ._keywords import column_keywords, column_names, texts
from ._progress import follow
from ._tables import Table, as_table, name_of

if TYPE_CHECKING:
    from ._native import Results

FilePath = str | os.PathLike[str]


@dataclass(frozen=True)
class Predictor:
    """A model, and the columns that it predicts from."""

    details: _native.Details
    columns: list[str]


def path_of(path: FilePath) -> str:
    return os.path.expanduser(os.fspath(path))


def call(
    command: str, data: Any, given: Mapping[str, Any], model: Predictor | None = None
) -> tuple["Results", str | None]:
    """The results, and the library of the data."""
    settings = {keyword: value for keyword, value in given.items() if value is not None}
    progress = settings.pop("progress", None)
    written = _written(command, data is not None, settings)
    has_book = command in ("portfolio", "backtest") and "positions" in settings
    second = _book(settings.pop("positions")) if has_book else None
    if command not in ("portfolio", "backtest"):
        second = settings.pop("at", None)
    source = _source(data)
    points = [_source(second), _source(settings.pop("against", None))]
    if "exposure" in settings:
        settings["exposure"] = _exposure(settings["exposure"])
    table = source if isinstance(source, Table) else None
    if table is not None and model is None and not has_book:
        _find_response(command, table, settings)

    as_text, named = [], list(model.columns) if model else []
    for keyword, value in settings.items():
        is_column = keyword in column_keywords(command)
        values = column_names(keyword, value, table) if is_column else texts(keyword, value)
        as_text.append((keyword, values))
        if is_column and (keyword, values) != ("date", ["none"]):
            named += values
        elif keyword == "where":
            named += [condition.partition("=")[0] for condition in values]
    covariates = dict(as_text).get("x", [])
    if table is not None and model is not None:
        _lend_names(table, model.columns)
    for rows in points:
        if isinstance(rows, Table):
            _lend_names(rows, covariates)

    with follow(progress) as on_step:
        at, against = (_converted(rows, covariates) for rows in points)
        frames = _converted(source, [] if has_book else named), (at, against)
        details = model.details if model else None
        results = _native.run(command, as_text, *frames, details, written, on_step)
    return results, table.library if table else None


def _book(positions: Any) -> Any:
    """A mapping or a series of amounts is one book. An index of names is a table's first column."""
    is_series = library_of(positions) == "pandas" and positions.ndim == 1
    if is_series or (
        isinstance(positions, Mapping) and all(isinstance(one, Real) for one in positions.values())
    ):
        pairs = list(positions.items())
        return {"position": [name_of(n) for n, _ in pairs], "book": [float(a) for _, a in pairs]}
    if library_of(positions) == "pandas" and positions.index.inferred_type == "string":
        return positions.reset_index()
    return positions


def _source(data: Any) -> Table | str | None:
    if data is None:
        return None
    return path_of(data) if isinstance(data, str | os.PathLike) else as_table(data)


def _exposure(given: Any) -> str | list[str]:
    """A path, or each year with its amount. A series has its years as its index."""
    if isinstance(given, str | os.PathLike):
        return path_of(given)
    if hasattr(given, "items") and all(np.ndim(amount) == 0 for _, amount in given.items()):
        pairs = list(given.items())
    else:
        columns = as_table(given).columns
        if len(columns) != 2:
            raise DataError("exposure= must have two columns; give the year, and then its amount")
        pairs = list(zip(*map(np.asarray, columns), strict=True))
    try:
        return [f"{float(year)}={float(amount)}" for year, amount in pairs]
    except (TypeError, ValueError):
        raise DataError("exposure= must hold numbers; give the year, and then its amount") from None


def _converted(
    source: Table | str | None, named: list[str]
) -> list[tuple[str, Column]] | str | None:
    return source.convert(dict.fromkeys(named)) if isinstance(source, Table) else source


def _find_response(command: str, table: Table, settings: dict[str, Any]) -> None:
    """A lone column is the response. If `y` holds values, the columns are its covariates."""
    response = settings.get("y")
    if response is None and len(table.labels) == 1 and "y" in column_keywords(command):
        settings["y"] = table.names[0]
    elif _holds_values(command, response):
        own = as_table(response)
        if len(own.columns) != 1:
            raise DataError("y= holds several columns; pass one, or name a column of the data")
        _check_alignment(table.columns[0], own.columns[0])
        # The columns beside the claims of `annual` are their dates.
        if "x" in column_keywords(command) and command != "annual":
            settings.setdefault("x", table.names)
        settings["y"] = table.append(own.columns[0], own.names[0] if own.is_labelled else "y")


def _holds_values(command: str, response: Any) -> bool:
    """Only `cmes` takes a list of columns for `y`."""
    is_array = getattr(response, "ndim", 0) > 0 or library_of(response) != "numpy"
    is_array = is_array or (isinstance(response, list) and len(response) > 1)
    if not is_array or command == "cmes":
        return False
    return getattr(response, "ndim", 1) > 1 or convert(response).kind == "numbers"


def _check_alignment(column: Any, response: Any) -> None:
    are_indexed = library_of(column) == library_of(response) == "pandas"
    if are_indexed and hasattr(response, "index") and not column.index.equals(response.index):
        raise DataError("y= has another index than the data; join them, and name the column")


def _lend_names(table: Table, wanted: list[str]) -> None:
    """A bare array has the wanted columns in order. For one column, a flat one has its rows."""
    if table.is_labelled:
        return
    if len(table.labels) == len(wanted):
        table.labels = list(wanted)
    elif table.labels == ["y"] and len(table.columns[0]) == len(wanted):
        table.labels, table.columns = list(wanted), [[value] for value in table.columns[0]]


def _written(command: str, has_data: bool, settings: Mapping[str, Any]) -> str:
    """The call, for the foot of the report."""
    short = reprlib.Repr()
    short.maxlist = short.maxtuple = short.maxdict = 40
    short.maxstring = 200

    def show(keyword: str, value: Any) -> str:
        is_table = hasattr(value, "__len__") and not isinstance(value, str | list | tuple | dict)
        return f"{keyword}={'...' if is_table else short.repr(value)}"

    leading = ["model"] * (command == "predict") + ["data"] * has_data
    return f"tailwise.{command}({', '.join(leading + [show(*pair) for pair in settings.items()])})"
