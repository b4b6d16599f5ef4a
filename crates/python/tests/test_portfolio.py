"""Books of positions, given as a mapping or a data frame."""

import pandas as pd
import pytest
import tailwise


def test_the_parts_of_a_book_add_up_however_it_is_given() -> None:
    losses = tailwise.simulate("cmes", n=1000).to_pandas()
    result = tailwise.portfolio(losses, positions={"y": 100, "given": -40}).to_dict()
    parts = pd.DataFrame(result["contributions"]).groupby("measure")["value"].sum()
    totals = pd.DataFrame(result["estimates"]).set_index("measure")["value"]
    assert parts["shortfall"] == pytest.approx(totals["shortfall"])

    book = pd.DataFrame({"position": ["y", "given"], "fund": [100, -40]})
    assert list(tailwise.portfolio(losses, positions=book).to_pandas()["value"]) == list(totals)
    with pytest.raises(tailwise.DataError, match="gold"):
        tailwise.portfolio(losses, positions={"y": 1, "gold": 1})


def test_firms_have_a_fitted_path() -> None:
    losses = tailwise.simulate("cmes", n=1000).to_pandas()
    paths = tailwise.cmes(losses, "y", given="given", model="auto", level=0.99).fitted
    assert list(paths["y_observed"]) == list(losses["y"])
    assert (paths["y_mes_0.99"] > 0).all()
    assert tailwise.tail(losses, "y").fitted is None
