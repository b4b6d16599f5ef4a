"""The estimator, among scikit-learn's own tools."""

import pickle
from typing import Any

import numpy as np
import pytest
import tailwise
from sklearn.base import clone
from sklearn.compose import make_column_transformer
from sklearn.dummy import DummyRegressor
from sklearn.exceptions import NotFittedError
from sklearn.metrics import make_scorer, mean_pinball_loss
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler
from tailwise.sklearn import RiskRegressor


def test_it_predicts_what_risk_does(policies: Any) -> None:
    table, claims = policies[["age", "region"]], policies["claim"]
    model = clone(RiskRegressor(0.99, measure="shortfall")).fit(table, claims)
    direct = tailwise.risk(policies, "claim", x=["age", "region"], level=0.99, at=table[:5])
    expected = direct.estimates.query("measure == 'shortfall'")
    restored = pickle.loads(pickle.dumps(model))
    assert restored.predict(table[:5]).tolist() == expected["value"].tolist()
    assert np.array_equal(model.predict_interval(table[:5]), expected[["lower", "upper"]])
    assert list(model.feature_names_in_) == ["age", "region"]


def test_in_a_pipeline_it_beats_a_constant_under_cross_validation(policies: Any) -> None:
    table, claims = policies[["age", "region"]], policies["claim"]
    columns = make_column_transformer((StandardScaler(), ["age"]), (OneHotEncoder(), ["region"]))
    ours = cross_val_score(make_pipeline(columns, RiskRegressor(0.99)), table, claims, cv=3)
    pinball = make_scorer(mean_pinball_loss, alpha=0.99, greater_is_better=False)
    constant = DummyRegressor(strategy="quantile", quantile=0.99)
    assert 0 > ours.mean() > cross_val_score(constant, table, claims, cv=3, scoring=pinball).mean()


def test_each_row_gets_its_own_prediction_whatever_is_missing(policies: Any) -> None:
    model = RiskRegressor(0.99).fit(policies[["age"]].to_numpy(), policies["claim"].to_numpy())
    predicted = model.predict([[np.nan], [25.0], [np.nan], [65.0], [np.nan]])
    assert predicted.shape == (5,)
    assert predicted[[1, 3]].tolist() == model.predict([[25.0], [65.0]]).tolist()
    assert predicted[1] < predicted[3]


def test_misuse_gets_scikit_learns_errors(policies: Any) -> None:
    with pytest.raises(NotFittedError):
        RiskRegressor().predict([[1.0]])
    model = RiskRegressor().fit(policies[["age"]].to_numpy(), policies["claim"])
    with pytest.raises(ValueError, match="expecting 1 features"):
        model.predict([[1.0, 2.0]])
