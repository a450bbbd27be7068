import importlib
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.compose import TransformedTargetRegressor
from sklearn.dummy import DummyRegressor
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import TimeSeriesSplit, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks

import lrdframe
from lrdframe.sklearn import FractionalDifferencer

N, TRAINED = 300, 200
D = [0.4, 1.3]
LEVELS = 100 + lrdframe.simulate(N, 1.0, columns=["a", "b"], seed=0).to_numpy()
DAYS = pd.bdate_range("2020", periods=N)
INDEXES = {
    "business days": DAYS,
    "trading days": pd.bdate_range("2020", periods=N + 3).delete([11, 60, 250]),
    "months": pd.period_range("1990-01", periods=N, freq="M"),
    "text": DAYS.strftime("%Y-%m-%d"),
    "row numbers": pd.RangeIndex(N),
}
X = pd.DataFrame(LEVELS, DAYS, ["a", "b"])
UNSUITED = {"check_methods_sample_order_invariance": "A row's result depends on those before it."}


def by_definition(levels, d=D):
    def one(y, order):
        weights = np.cumprod(np.r_[1, 1 - (order + 1) / np.arange(1, len(y))])
        return np.convolve(y - y[0], weights)[: len(y)]

    return np.column_stack([one(y, order) for y, order in zip(np.array(levels).T, d, strict=True)])


def assert_close(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=1e-8)


def table(kind):
    return LEVELS if kind == "array" else X.set_axis(INDEXES[kind])


@pytest.mark.filterwarnings("ignore:d='auto' has too few values")
@estimator_checks.parametrize_with_checks(
    [FractionalDifferencer(), FractionalDifferencer(0.4, missing="interpolate")],
    expected_failed_checks=lambda estimator: UNSUITED,
)
def test_estimator_checks(estimator, check):
    check(estimator)


@pytest.mark.filterwarnings("ignore:X (has|does not have valid) feature names")
@pytest.mark.parametrize(
    "check",
    [
        estimator_checks.check_dataframe_column_names_consistency,
        estimator_checks.check_get_feature_names_out_error,
        estimator_checks.check_transformer_get_feature_names_out,
        estimator_checks.check_transformer_get_feature_names_out_pandas,
        estimator_checks.check_set_output_transform,
        estimator_checks.check_set_output_transform_pandas,
        estimator_checks.check_global_output_transform_pandas,
    ],
)
def test_checks_of_names_and_output(check):
    check("FractionalDifferencer", FractionalDifferencer(0.4))


@pytest.mark.parametrize("kind", [*INDEXES, "array"])
@pytest.mark.parametrize(
    "rows",
    [(0, TRAINED), (TRAINED, N), (0, N), (0, 3), (50, 120), (TRAINED - 1, N), (120, N), (200, 201)],
    ids=str,
)
def test_any_stretch_is_that_of_the_whole_filter_and_comes_back(kind, rows):
    data, rows = table(kind), slice(*rows)
    differencer = FractionalDifferencer(D).fit(data[:TRAINED])
    changes = differencer.transform(data[rows])
    assert type(changes) is type(data)
    assert_close(changes, by_definition(LEVELS)[rows])
    assert_close(differencer.inverse_transform(changes), LEVELS[rows])


def test_rows_that_are_numbered_afresh():
    data = table("row numbers")
    differencer = FractionalDifferencer(D).fit(data[:TRAINED])
    later = data[TRAINED:].reset_index(drop=True)
    assert_close(differencer.transform(later), by_definition(LEVELS)[TRAINED:])
    assert_close(differencer.inverse_transform(differencer.transform(later)), later)
    with pytest.raises(lrdframe.DataError, match="Row 10 differs"):
        differencer.transform(later[10:])


@pytest.mark.parametrize("kind", ["business days", "row numbers", "array"])
@pytest.mark.parametrize("missing", [None, "interpolate"])
def test_the_future_reaches_no_result(kind, missing):
    data = table(kind).copy()
    if missing:
        data[145:150] = np.nan
    differencer = FractionalDifferencer(D, missing=missing).fit(data[:TRAINED])
    changed = data.copy()
    changed[150:] += 7
    assert_close(differencer.transform(changed)[:150], differencer.transform(data)[:150])


@pytest.mark.parametrize("kind", INDEXES)
@pytest.mark.parametrize("gap", [2, 20])
def test_a_gap_after_the_training_rows(kind, gap):
    data = table(kind)
    training, later = data[:TRAINED], data[TRAINED + gap :]
    with pytest.raises(lrdframe.DataError, match="missing='interpolate'"):
        FractionalDifferencer(D).fit(training).transform(later)

    closed = FractionalDifferencer(D, missing="drop").fit(training)
    assert_close(closed.transform(later), by_definition(pd.concat([training, later]))[TRAINED:])
    assert_close(closed.inverse_transform(closed.transform(later)), later)

    bridged = FractionalDifferencer(D, missing="interpolate").fit(training)
    line = pd.concat([training, later]).reindex(data.index).interpolate()
    assert_close(bridged.transform(later), by_definition(line)[TRAINED + gap :])
    assert_close(bridged.inverse_transform(bridged.transform(later)), later)


@pytest.mark.parametrize("missing", ["interpolate", "drop"])
def test_nan_stay_where_they_are(missing):
    data = X.mask(np.random.default_rng(1).random(X.shape) < 0.05)
    data.iloc[:10, 0] = data.iloc[195:205, 1] = data.iloc[-2:, 0] = np.nan
    differencer = FractionalDifferencer(D, missing=missing).fit(data[:TRAINED])
    changes = pd.concat([differencer.transform(part) for part in (data[:TRAINED], data[TRAINED:])])
    for name, d in zip(data, D, strict=True):
        y = data[name] if missing == "drop" else data[name].interpolate()
        y = y.dropna()
        expected = pd.Series(by_definition(y.to_frame(), [d])[:, 0], y.index).reindex(data.index)
        assert_close(changes[name], expected.mask(data[name].isna()))
    assert_close(differencer.inverse_transform(changes), data)
    assert_close(differencer.inverse_transform(changes[TRAINED:]), data[TRAINED:])


def test_rounded_arrays_are_not_placed_by_chance():
    ticks = LEVELS[:, :1].round()
    for end in range(100, 280, 3):
        differencer = FractionalDifferencer(0.4).fit(ticks[:end])
        assert_close(differencer.transform(ticks[end:]), by_definition(ticks, [0.4])[end:])
        assert_close(differencer.transform(ticks[40:]), by_definition(ticks, [0.4])[40:])
    with pytest.raises(lrdframe.DataError, match="could as well be new"):
        differencer.transform(ticks[end - 1 : end])


def test_an_array_that_cannot_follow_draws_a_warning():
    with pytest.warns(lrdframe.LrdWarning, match="far larger step") as caught:
        FractionalDifferencer(D).fit(LEVELS[:TRAINED]).transform(LEVELS[TRAINED:] + 30)
    assert caught[0].filename == __file__


def test_irregular_stamps_are_taken_as_they_come():
    seconds = np.random.default_rng(2).exponential(1000, N).cumsum()
    data = X.set_axis(pd.to_datetime(seconds, unit="s"))
    with pytest.raises(lrdframe.TimeAxisError, match="missing='drop'"):
        FractionalDifferencer(D).fit(data)
    differencer = FractionalDifferencer(D, missing="drop").fit(data[:TRAINED])
    assert_close(differencer.transform(data[150:]), by_definition(LEVELS)[150:])


@pytest.mark.parametrize(
    ("options", "training", "given", "message"),
    [
        ({}, X.sample(frac=1, random_state=0), X, "order of time"),
        ({}, X[:TRAINED], X[:TRAINED:-1], "order of time"),
        ({}, X[100:], X[:100], "before the training rows"),
        ({}, X.drop(DAYS[100:150]), X, "skips 50 steps"),
        ({}, X, pd.concat([X, X]), "no label twice"),
        ({}, X[:TRAINED], table("row numbers")[TRAINED:], "same kind of labels"),
        ({"missing": "drop"}, X.assign(b=np.nan), X, "'b' has no value"),
        ({"missing": "ffill"}, X, X, "missing must be"),
        ({"d": [0.1, 0.2, 0.3]}, X, X, "each of the 2 columns"),
        ({"d": "least"}, X, X, "d must be"),
        ({"d": {"a": 0.3}}, X, X, r"no order for the columns \['b'\]"),
    ],
)
def test_refusals(options, training, given, message):
    with pytest.raises(ValueError, match=message):
        FractionalDifferencer(**{"d": D, **options}).fit(training).transform(given)


def test_orders_by_name():
    differencer = FractionalDifferencer(pd.Series({"b": 0, "a": 0.4})).fit(X)
    assert differencer.d_.tolist() == [0.4, 0]
    assert differencer.transform(X)["b"].equals(X["b"])


@pytest.mark.parametrize("method", ["auto", "felw"])
def test_auto_takes_little_more_than_stationarity_needs(method):
    memory = np.array([0, 0.2, 0.8, 1, 1.4])
    data = pd.DataFrame({str(d): lrdframe.simulate(2000, d, seed=3) for d in memory})
    differencer = FractionalDifferencer(method=method).fit(data.assign(constant=5.0))
    assert differencer.d_[[0, 1, -1]].tolist() == [0, 0, 0]
    left = (memory - differencer.d_[:-1])[2:]
    assert ((left > 0.25) & (left < 0.5)).all()


def test_auto_says_when_it_cannot_judge():
    with pytest.warns(lrdframe.StatusWarning, match="too few values"):
        assert FractionalDifferencer().fit(X[:8]).d_.tolist() == [1, 1]


def test_in_a_pipeline_across_folds():
    target = by_definition(LEVELS) @ [1.0, -2.0]
    pipeline = make_pipeline(StandardScaler(), FractionalDifferencer(D), LinearRegression())
    assert_close(cross_val_score(pipeline, X, target, cv=TimeSeriesSplit(3)), 1)
    pipeline.set_output(transform="pandas").set_params(fractionaldifferencer__missing="interpolate")
    assert cross_val_score(pipeline, X, target, cv=TimeSeriesSplit(3, gap=3)).min() > 0.9


def test_predicted_differences_go_on_from_the_last_level():
    model = TransformedTargetRegressor(
        DummyRegressor(strategy="constant", constant=1),
        transformer=FractionalDifferencer(1),
        check_inverse=False,
    )
    assert_close(model.fit(X, X["a"]).predict(X[:3]), X["a"].iloc[-1] + np.arange(1, 4))


def test_without_scikit_learn(monkeypatch):
    monkeypatch.delitem(sys.modules, "lrdframe.sklearn")
    monkeypatch.setitem(sys.modules, "sklearn.utils.validation", None)
    with pytest.raises(ImportError, match="'sklearn' extra"):
        importlib.import_module("lrdframe.sklearn")
