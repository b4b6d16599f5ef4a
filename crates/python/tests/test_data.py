"""Every kind of data gives the numbers that the same table gives in a file."""

import datetime
import subprocess
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import tailwise
from support import FORECAST, RATES, command_json

Dress = Callable[[Any], Any]

DATED: dict[str, tuple[Dress, type]] = {
    "date index": (lambda rates: rates, pd.DataFrame),
    "newest first": (lambda rates: rates[::-1], pd.DataFrame),
    "series": (lambda rates: rates["USD"], pd.DataFrame),
    "date column": (lambda rates: rates.reset_index(), pd.DataFrame),
    "index and column": (lambda rates: rates.assign(date=rates.index), pd.DataFrame),
    "period index": (lambda rates: rates.to_period("D"), pd.DataFrame),
    "midnight in Tokyo": (lambda rates: rates.tz_localize("Asia/Tokyo"), pd.DataFrame),
    "text index": (lambda rates: rates.set_axis(list(map(str, rates.index.date))), pd.DataFrame),
    "date objects": (lambda rates: rates.set_axis(rates.index.date), pd.DataFrame),
    "nullable": (lambda rates: rates.astype("Float64"), pd.DataFrame),
    "arrow backed": (
        lambda rates: rates.reset_index().convert_dtypes(dtype_backend="pyarrow"),
        pd.DataFrame,
    ),
    "polars": (lambda _: pl.read_csv(RATES, try_parse_dates=True), pl.DataFrame),
    "polars text": (lambda _: pl.scan_csv(RATES), pl.DataFrame),
    "polars zoned": (
        lambda rates: pl.from_pandas(rates.tz_localize("Asia/Tokyo").reset_index()),
        pl.DataFrame,
    ),
    "arrow": (lambda _: pl.read_csv(RATES, try_parse_dates=True).to_arrow(), pa.Table),
    "arrow zoned": (
        lambda rates: pa.table(rates.tz_localize("Asia/Tokyo").reset_index()),
        pa.Table,
    ),
    "dict": (lambda rates: {"date": rates.index.to_numpy(), "USD": list(rates["USD"])}, dict),
    "records": (lambda rates: rates.reset_index().to_dict("records"), dict),
    "structured": (lambda rates: rates.to_records(), dict),
    "path": (lambda _: RATES, dict),
}


@pytest.mark.parametrize("kind", DATED)
def test_dated_data_give_the_commands_forecast(kind: str, rates: Any, forecast: Any) -> None:
    dress, returned = DATED[kind]
    fit = tailwise.expectile(dress(rates), **FORECAST)
    assert {**fit.to_dict(), "notes": []} == {**forecast, "notes": []}
    assert np.asarray(fit.estimates["value"])[0] == forecast["estimates"][0]["value"]
    assert isinstance(fit.estimates, returned)


WITH_A_GAP: dict[str, Dress] = {
    "nan": lambda values: np.append(values, np.nan),
    "none": lambda values: [*values, None],
    "masked": lambda values: np.ma.masked_equal(np.append(values, 1e9), 1e9),
    "strided": lambda values: np.repeat(values, 2)[::2],
    "big-endian": lambda values: values.astype(">f8"),
    "one column": lambda values: values[:, None],
    "pandas": lambda values: pd.Series([*values, pd.NA]),
    "polars": lambda values: pl.Series([*values, None]),
    "arrow": lambda values: pa.chunked_array([values, pa.array([None], pa.float64())]),
}


@pytest.mark.parametrize("kind", WITH_A_GAP)
def test_a_bare_column_needs_no_name(kind: str, losses: Any) -> None:
    np.savetxt("losses.csv", losses, header="y", comments="", fmt="%.17g")
    expected = command_json("tail", "losses.csv", "--y", "y")["estimates"]
    assert tailwise.tail(WITH_A_GAP[kind](losses)).to_dict()["estimates"] == expected


CODED: dict[str, Dress] = {
    "pandas": lambda table: table.astype({"region": "category"}),
    "polars": lambda table: (
        pl.from_pandas(table).cast({"region": str}).cast({"region": pl.Categorical})
    ),
    "arrow": lambda table: pa.table(table.astype({"region": "category"})),
}


@pytest.mark.parametrize("kind", CODED)
def test_a_categorical_of_numbers_is_not_a_quantity(kind: str, policies: Any) -> None:
    policies["region"] = policies["region"].map({"east": 1, "north": 2, "west": 3})
    policies.to_csv("policies.csv", index=False)
    flags = ["--y", "claim", "--x", "age,region", "--model", "linear", "--categorical", "region"]
    fit = tailwise.expectile(CODED[kind](policies), "claim", x=["age", "region"], model="linear")
    assert fit.to_dict() == command_json("expectile", "policies.csv", *flags)


def test_a_path_may_be_parquet(rates: Any, forecast: Any) -> None:
    rates.reset_index().to_parquet("rates.parquet")
    fit = tailwise.expectile("rates.parquet", **FORECAST)
    assert fit.to_dict()["estimates"] == forecast["estimates"]


def test_a_number_is_a_label_or_else_a_position_from_zero(losses: Any, rates: Any) -> None:
    expected = tailwise.tail(losses).to_dict()["estimates"]
    matrix = np.column_stack([2 * losses, losses])
    for data, y in [
        (matrix, 1),
        (pd.DataFrame(matrix), 1),
        (pd.DataFrame(matrix, None, [1, 0]), 0),
    ]:
        assert tailwise.tail(data, y).to_dict()["estimates"] == expected
    assert "JPY" in repr(tailwise.tail(rates, 1, prices=True))
    assert "USD" in repr(tailwise.tail(RATES, 1, prices=True))


def test_the_levels_of_a_column_label_are_joined(rates: Any) -> None:
    rates.columns = pd.MultiIndex.from_product([["Close"], rates.columns])
    by_tuple = tailwise.tail(rates, ("Close", "GBP"), prices=True)
    assert by_tuple.to_dict() == tailwise.tail(rates, "Close GBP", prices=True).to_dict()
    assert by_tuple.estimates["response"][0] == "Close GBP"


def test_losses_may_come_beside_their_covariates(policies: Any) -> None:
    named = tailwise.expectile(policies, "claim", x=["age", "region"], model="linear")
    covariates, claims = policies[["age", "region"]], policies["claim"]
    assert tailwise.expectile(covariates, claims, model="linear").to_dict() == named.to_dict()
    with pytest.raises(tailwise.DataError, match="another index"):
        tailwise.expectile(covariates, claims[::-1], model="linear")


def test_a_column_of_another_kind_matters_only_if_it_is_named(losses: Any) -> None:
    table = pd.DataFrame({"y": losses, "tags": [[1]] * 2000, "wait": datetime.timedelta(1)})
    assert tailwise.tail(table, "y").to_dict() == tailwise.tail(losses).to_dict()
    with pytest.raises(tailwise.DataError, match="tags holds nested values"):
        tailwise.tail(table, "tags")


def test_long_identifiers_stay_apart(losses: Any) -> None:
    table = {"id": np.repeat([2**60, 2**60 + 1], 1000), "y": losses}
    groups = tailwise.tail(table, "y", by="id").estimates["group"]
    assert set(groups) == {str(2**60), str(2**60 + 1)}


def test_the_hour_that_ends_summer_time_keeps_its_order(losses: Any) -> None:
    times = pd.date_range("2024-10-20", periods=2000, freq="30min", tz="Europe/Paris")
    dated = tailwise.expectile(pd.Series(losses, times), model="garch").to_dict()
    assert dated["estimates"] == tailwise.expectile(losses, model="garch").to_dict()["estimates"]


def test_stacked_series_are_refused_until_one_is_chosen(rates: Any, forecast: Any) -> None:
    stacked = rates[["USD", "GBP"]].rename_axis(columns="currency").stack().rename("USD")
    with pytest.raises(tailwise.DataError, match=r"by=|where="):
        tailwise.expectile(stacked, **FORECAST)
    chosen = tailwise.expectile(stacked, where={"currency": "USD"}, **FORECAST)
    assert chosen.to_dict()["estimates"] == forecast["estimates"]


def test_a_large_table_gives_the_same_with_only_its_named_columns(losses: Any) -> None:
    table = {f"other {at}": np.ones(2000) for at in range(2600)} | {"y": losses}
    assert tailwise.tail(table, "y").to_dict() == tailwise.tail(losses).to_dict()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (None, "None"),
        (3.5, "a float"),
        ([], "no rows"),
        ({}, "no rows"),
        (np.ones((9, 9, 9)), "3 dimensions"),
        ([[1, 2], [3]], "differ in length"),
        ({"y": [1.0, 2.0], "x": [1.0, 2.0, 3.0]}, "equally long"),
        (np.ones(99, complex), "complex"),
    ],
)
def test_what_is_no_table_is_refused_with_its_cause(data: Any, cause: str) -> None:
    with pytest.raises(tailwise.DataError, match=cause):
        tailwise.tail(data)


def test_numpy_is_all_that_is_imported() -> None:
    script = """
import sys, tailwise
tailwise.tail(tailwise.simulate("pareto", n=500)).estimates
print(*{"pandas", "polars", "pyarrow", "sklearn"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""


def test_exposure_may_be_a_mapping_a_series_a_table_or_a_file(tmp_path: Any) -> None:
    sizes = tailwise.simulate("pareto", n=400).table["y"]
    claims = pd.DataFrame({"year": np.repeat(np.arange(2020, 2024), 100), "paid": sizes})
    policies = dict.fromkeys(range(2020, 2024), 50) | {2024: 60}
    table = {"year": list(policies), "policies": list(policies.values())}
    pd.DataFrame(table).to_csv(path := tmp_path / "policies.csv", index=False)
    for exposure in (policies, pd.Series(policies), pd.DataFrame(table), pl.DataFrame(table), path):
        fit = tailwise.annual(claims, "paid", exposure=exposure)
        assert fit.to_dict()["frequency"]["mean"] == pytest.approx(120)
    with pytest.raises(tailwise.DataError, match="two columns"):
        tailwise.annual(claims, "paid", exposure={"year": [2020, 2021]})
