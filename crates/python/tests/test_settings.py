"""Keywords, their types and their errors."""

import inspect
import pickle
import typing
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import tailwise
from tailwise import _keywords, _native, _settings


def literals(hint: Any) -> set[str]:
    parts = typing.get_args(hint)
    return {hint} if isinstance(hint, str) else set().union(*map(literals, parts))


@pytest.mark.parametrize("command", _native.COMMANDS)
def test_types_signature_and_help_list_the_librarys_settings(command: str) -> None:
    function, keywords = getattr(tailwise, command), _native.keywords(command)
    own = typing.get_type_hints(function)
    hints = typing.get_type_hints(getattr(_settings, f"{command.title()}Settings"))
    hints |= {name: own[name] for name in ("y", "design") if name in own}
    assert set(hints) == {keyword["name"] for keyword in keywords} | {"progress"}
    assert set(hints) <= set(inspect.signature(function).parameters)
    for keyword in keywords:
        assert f"\n{keyword['name']}" in function.__doc__
        assert set(keyword["choices"]) <= literals(hints[keyword["name"]])
    assert "--" not in function.__doc__.replace("--------", "").replace("\n--", "")


@pytest.mark.parametrize(
    ("keyword", "value", "expected"),
    [
        ("level", np.array([0.99, 0.999]), ["0.99", "0.999"]),
        ("level", np.float32(0.99), ["0.99"]),
        ("layer", (1e6, 5e6), ["1000000..5000000"]),
        ("layer", [(1, 2.5), (2.5, None), "3.."], ["1..2.5", "2.5..", "3.."]),
        ("where", {"year": [2023, 2024.0], "line": "a=b"}, ["year=2023", "year=2024", "line=a=b"]),
    ],
)
def test_values_are_written_as_flags_are(keyword: str, value: Any, expected: list[str]) -> None:
    assert _keywords.texts(keyword, value) == expected


@pytest.mark.parametrize(
    ("settings", "keyword", "words"),
    [
        ({"level": 99}, "level", "strictly between 0 and 1"),
        ({"k": 0}, "k", "at least"),
        ({"per_year": -1}, "per_year", "above 0"),
        ({"layer": (5, 2)}, "layer", "reversed"),
        ({"levels": 0.99}, "levels", "did you mean level?"),
        ({"save": "model.json"}, "save", "use .save() on the result"),
        ({"seed": -1}, "seed", "whole number"),
        ({"threads": 0}, "threads", "1 or more"),
        ({"y": 7}, "y", "no such column"),
    ],
)
def test_a_wrong_setting_names_its_keyword(
    settings: dict[str, Any], keyword: str, words: str, losses: Any
) -> None:
    with pytest.raises(tailwise.SettingError) as caught:
        tailwise.tail(losses, **settings)
    message = str(caught.value)
    assert caught.value.keyword == keyword
    assert keyword in message
    assert words in message
    assert "--" not in message


def test_each_kind_of_failure_has_its_class(losses: Any) -> None:
    Path("broken.json").write_text("{")
    with pytest.raises(tailwise.FileError, match=r"absent\.csv"):
        tailwise.tail("absent.csv")
    with pytest.raises(tailwise.FileError, match="nowhere"):
        tailwise.tail(losses).save("nowhere/model.json")
    with pytest.raises(tailwise.DataError, match="amount"):
        tailwise.tail({"loss": losses}, "amount")
    with pytest.raises(tailwise.FitError):
        tailwise.tail(losses[:3])
    with pytest.raises(tailwise.ModelFileError, match=r"broken\.json"):
        tailwise.load("broken.json")


def test_an_error_survives_a_pickle(losses: Any) -> None:
    with pytest.raises(tailwise.SettingError) as caught:
        tailwise.tail(losses, k=0)
    restored = pickle.loads(pickle.dumps(caught.value))
    assert (type(restored), str(restored), restored.keyword) == (
        caught.type,
        str(caught.value),
        "k",
    )


def test_a_doubt_is_a_warning_at_the_callers_line(losses: Any) -> None:
    fit = tailwise.tail(losses)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = fit.predict(level=0.01)
    raised = {getattr(one.message, "code", None): one for one in caught}
    assert list(raised) == list(dict(result.warnings))
    assert raised["low_level"].category is tailwise.TailwiseWarning
    assert raised["low_level"].filename == __file__
    assert "--" not in str(raised["low_level"].message)


def test_a_column_that_looks_like_a_flag_keeps_its_name(losses: Any) -> None:
    data = {"loss--paper": losses}
    with pytest.raises(tailwise.DataError, match='no column "gain--paper"') as caught:
        tailwise.tail(data, "gain--paper")
    assert caught.value.keyword is None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tailwise.TailwiseWarning)
        result = tailwise.tail(data, "loss--paper", paper=True)
    assert "loss--paper" in str(result)
    assert "as published (paper=True)" in str(result)


def test_the_seed_decides_the_sample_to_its_last_bit() -> None:
    first, again, other = (
        tailwise.simulate("pareto", n=5, seed=seed).table["y"].tolist()
        for seed in (2**63, 2**63, 2**63 + 1)
    )
    assert first == again != other
