"""Each command gives one JSON through the command, Python and R, and model files move freely."""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
import tailwise
from support import blocks, command_json, printed
from tailwise import _native

pytestmark = pytest.mark.skipif(
    "TAILWISE_R_LIBRARY" not in os.environ, reason="needs the R package; .ci/r installs it"
)

# The command, the design of its data, and its settings.
CASES: list[tuple[str, str, dict[str, Any]]] = [
    ("risk", "linear", {"y": "y", "x": ["x1", "x2", "shop"], "level": [0.99, 0.999]}),
    ("risk", "garch", {"y": "price", "prices": True, "horizon": 5, "seed": 7}),
    ("tail", "pareto", {"y": "y", "layer": ["2..5", "5.."], "exceeds": 4, "return_period": 50}),
    ("tail", "student", {"y": "y", "by": "shop", "tail": "gpd", "lower_tail": True}),
    ("expectile", "garch", {"y": "y", "model": "arma-garch", "order": [1, 0]}),
    ("expectile", "linear", {"y": "y", "x": ["x1", "shop"], "model": "linear"}),
    ("expectile", "linear", {"y": "y", "x": "shop", "model": "linear", "return_period": 20}),
    ("risk", "garch", {"y": "price", "prices": True, "exceeds": 0.001, "return_period": 10}),
    ("backtest", "garch", {"y": "y", "model": ["garch", "gjr"], "window": 900, "refit_every": 300}),
    ("curves", "garch", {"y": "price", "x": "price", "block": 10, "absolute": True}),
    ("fepls", "fepls", {"y": "y", "x": "3..103"}),
    ("tidr", "tidr1", {"y": "y", "x": ["x1", "x2"], "dim": 1}),
    ("cmes", "cmes", {"y": "y", "given": "given", "x": "x", "where": "shop=b"}),
    ("annual", "pareto", {"y": "y", "layer": "2..5", "reinstatements": 1, "inflation": 0.03}),
    ("tail", "burr", {"y": "y", "minima": True, "date": "none", "return_period": 50}),
    ("portfolio", "cmes", {"positions": "book.csv", "shock": "given=-0.1", "horizon": 2}),
    ("cmes", "cmes", {"y": "y", "given": "given", "model": "auto"}),
]
R_NAMES = {"tail": "tail_risk", "simulate": "simulate_design"}
WITHOUT_MODEL = ("backtest", "curves")


def write_data(design: Any) -> None:
    sample = tailwise.simulate(design, n=1600).to_pandas()
    sample["price"] = 1000 * np.exp(np.clip(sample["y"], -20, 20).cumsum() / 2e4)
    # Every reader of decimals reads these binary fractions exactly.
    sample = np.round(sample * 2**12) / 2**12
    sample["shop"] = np.random.default_rng(1).choice(["a", "b"], len(sample))
    sample.insert(0, "date", pd.date_range("2020-01-01", periods=len(sample)))
    sample[:1500].to_csv("data.csv", index=False)
    sample[1500:].to_csv("later.csv", index=False)
    Path("book.csv").write_text("position,fund\ny,100\ngiven,-40\n")


def in_pandas(path: str) -> Any:
    return pd.read_csv(path, parse_dates=["date"], float_precision="round_trip")


def flags(settings: dict[str, Any]) -> list[str]:
    words = []
    for keyword, value in settings.items():
        text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
        words += [f"--{keyword.replace('_', '-')}", *([] if value is True else [text])]
    return words


def r_call(command: str, first: str, settings: dict[str, Any]) -> str:
    def written(value: Any) -> str:
        return json.dumps(value).replace("true", "TRUE").replace("[", "c(").replace("]", ")")

    arguments = [first, *(f"{keyword} = {written(value)}" for keyword, value in settings.items())]
    return f"{R_NAMES.get(command, command)}({', '.join(arguments)})"


def r_json(code: str) -> Any:
    script = f"""
        library(tailwise, lib.loc = Sys.getenv("TAILWISE_R_LIBRARY"))
        read <- function(path) read.csv(path, colClasses = c(date = "Date"), check.names = FALSE)
        cat(to_json(suppressWarnings({{ {code} }})))
    """
    return json.loads(subprocess.check_output(["Rscript", "-"], input=script, text=True))


def test_the_cases_cover_every_command() -> None:
    assert {command for command, *_ in CASES} | {"predict", "simulate"} == set(_native.COMMANDS)


def test_simulate_agrees() -> None:
    settings: dict[str, Any] = {"n": 50, "tail_index": 0.3, "level": 0.99, "seed": 5}
    expected = command_json("simulate", "burr", *flags(settings))
    assert tailwise.simulate("burr", **settings).to_dict() == expected
    assert r_json(r_call("simulate", '"burr"', settings)) == expected


@pytest.mark.parametrize(("command", "design", "settings"), CASES)
def test_a_command_and_its_predictions_agree(
    command: str, design: str, settings: dict[str, Any]
) -> None:
    write_data(design)
    output = ["--out", "out.csv"] if command in WITHOUT_MODEL else ["--save", "command.json"]
    expected = command_json(command, "data.csv", *flags(settings), *output)
    result = getattr(tailwise, command)(in_pandas("data.csv"), **settings)
    in_r = r_call(command, 'read("data.csv")', settings)
    assert result.to_dict() == expected
    if command in WITHOUT_MODEL:
        assert r_json(in_r) == expected
        return
    assert r_json(f'save_model({in_r}, "r.json")') == expected

    # Each front end opens another's file.
    result.save("python.json")
    takes_rows = command not in ("tail", "portfolio", "annual") and settings.get("model") != "auto"
    later = ["later.csv"] if takes_rows else []
    expected = json.loads(printed("predict", "r.json", *later, "--json"))
    assert tailwise.predict("command.json", *map(in_pandas, later)).to_dict() == expected
    newdata = 'read("later.csv")' if later else "NULL"
    assert r_json(f'predict(load_model("python.json"), {newdata}, type = "result")') == expected


@pytest.mark.parametrize("page", ["README.md", "docs/r.md"])
def test_the_manuals_r_runs_and_gives_the_commands_euro_forecast(page: str, forecast: Any) -> None:
    code = "\n".join(blocks(page, "r"))
    assert "ecb_euro_rates.csv" in code
    euro = 'expectile(read("data/ecb_euro_rates.csv"), y = "USD", prices = TRUE, model = "garch")'
    assert r_json(f"pdf(NULL); capture.output({{\n{code}\n}}); {euro}") == forecast
