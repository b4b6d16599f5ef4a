"""Results show, predict, save and pickle."""

import copy
import html
import io
import pickle
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
import tailwise
from support import FORECAST, FORECAST_FLAGS, RATES, command_json, printed


def test_the_table_is_the_commands_csv(rates: Any) -> None:
    flags = [*FORECAST_FLAGS, "--window", 6000, "--refit-every", 500, "--out", "-"]
    text = io.StringIO(printed("backtest", RATES, *flags))
    expected = pd.read_csv(text, parse_dates=["date"], float_precision="round_trip")
    test = tailwise.backtest(rates, window=6000, refit_every=500, **FORECAST)
    pd.testing.assert_frame_equal(test.table, expected, check_exact=True, check_dtype=False)
    assert test.to_polars()["date"][0] == test.to_arrow()["date"][0].as_py() == expected["date"][0]


def test_a_terminal_shows_the_summary_and_a_notebook_the_report(rates: Any) -> None:
    fit = tailwise.expectile(rates, **FORECAST)
    assert (
        repr(fit).split("\n\n")[:2]
        == printed("expectile", RATES, *FORECAST_FLAGS).split("\n\n")[:2]
    )
    fit.report("risk.html")
    page = Path("risk.html").read_text()
    assert "<svg" in page
    assert "tailwise.expectile(data, y='USD', prices=True, model='garch')" in html.unescape(page)
    assert f'srcdoc="{html.escape(page)}"' in fit._repr_html_()


def test_model_files_move_between_python_and_the_command(rates: Any) -> None:
    earlier, later = rates[:-50], rates[-50:]
    earlier.to_csv("earlier.csv")
    later.to_csv("later.csv")
    printed("expectile", "earlier.csv", *FORECAST_FLAGS, "--save", "theirs.json")
    fit = tailwise.expectile(earlier, **FORECAST)
    fit.save("ours.json")

    expected = command_json("predict", "theirs.json", "later.csv")
    assert expected["new_observations"] == 50
    assert command_json("predict", "ours.json", "later.csv") == expected
    assert tailwise.load("theirs.json").predict(later).to_dict() == expected
    assert tailwise.predict("ours.json", later).to_dict() == expected
    assert fit.predict(later).to_dict() == expected


def test_a_prediction_of_a_series_carries_on(rates: Any) -> None:
    fit = tailwise.expectile(rates[:-50], **FORECAST)
    at_once, in_steps = fit.predict(rates[-50:]), fit.predict(rates[-50:-20]).predict(rates[-20:])
    assert in_steps.to_dict()["estimates"] == at_once.to_dict()["estimates"]


def test_a_bare_array_has_the_models_columns_in_order(policies: Any) -> None:
    policies["size"] = policies["age"] % 7
    fit = tailwise.expectile(policies, "claim", x=["age", "size"], model="linear")
    expected = fit.predict({"size": 2, "age": 40}).to_dict()["estimates"]
    assert fit.predict([[40, 2]]).to_dict()["estimates"] == expected
    assert fit.predict(np.array([40, 2])).to_dict()["estimates"] == expected
    again = tailwise.expectile(policies, "claim", x=["age", "size"], model="linear", at=[[40, 2]])
    assert again.to_dict()["estimates"] == expected


@pytest.mark.parametrize("command", ["expectile", "backtest"])
def test_a_pickle_keeps_all_that_a_result_shows(command: str, rates: Any) -> None:
    more = {"window": 6000, "refit_every": 500} if command == "backtest" else {}
    result = getattr(tailwise, command)(rates, **FORECAST, **more)
    stored = pickle.dumps(result)
    restored = copy.deepcopy(pickle.loads(stored))
    assert len(stored) < rates.memory_usage().sum()
    assert (repr(restored), restored.warnings) == (repr(result), result.warnings)
    assert (restored.to_json(), restored.to_html()) == (result.to_json(), result.to_html())
    pd.testing.assert_frame_equal(restored.table, result.table)


def test_a_pickled_fit_or_model_predicts(losses: Any) -> None:
    fit = tailwise.tail(losses)
    expected = fit.predict(level=0.9999).to_dict()
    for stored in (fit, fit.model):
        assert pickle.loads(pickle.dumps(stored)).predict(level=0.9999).to_dict() == expected


def test_a_result_with_no_model_says_so_even_after_a_pickle() -> None:
    sample = tailwise.simulate("pareto", n=10)
    for result in (sample, pickle.loads(pickle.dumps(sample))):
        with pytest.raises(tailwise.SettingError, match="makes no model"):
            result.save("model.json")
    assert not list(Path().iterdir())


def test_changing_a_table_leaves_the_result(losses: Any) -> None:
    fit = tailwise.tail(losses)
    fit.estimates["value"][:] = 0
    assert fit.to_pandas()["value"][0] == fit.to_dict()["estimates"][0]["value"]


def test_draws_take_the_place_of_the_table_and_follow_the_fitted_law(losses: Any) -> None:
    fit = tailwise.tail(losses, level=0.9)
    draws = fit.predict(draws=20_000).table["value"]
    assert len(draws) == 20_000
    assert (draws > fit.estimates["value"][0]).mean() == pytest.approx(0.1, abs=0.01)


def test_an_unbounded_limit_is_infinite_in_the_table() -> None:
    even = [row * 37 % 101 / 100 for row in range(1, 101)]
    with pytest.warns(tailwise.TailwiseWarning, match="from above"):
        result = tailwise.tail({"y": even}, exceeds=1.02, per_year=10)
    assert result.estimates["upper"][1] == float("inf")
    assert result.to_dict()["estimates"][1]["unbounded"] == "upper"
