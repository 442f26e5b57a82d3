"""Pipelines that treat columns apart, and categorical inputs, against scikit-learn's predictions."""

import itertools

import numpy as np
import pytest

import maingo as mg
from maingo.surrogates import predict, predict_proba
from surrogate_checks import INPUTS, SAMPLES, assert_predicts

pytest.importorskip("sklearn")
pytest.importorskip("pandas")
import pandas as pd
from sklearn import feature_selection, preprocessing, svm
from sklearn.compose import (
    ColumnTransformer,
    TransformedTargetRegressor,
    make_column_selector,
    make_column_transformer,
)
from sklearn.decomposition import PCA
from sklearn.ensemble import GradientBoostingRegressor
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.pipeline import FeatureUnion, make_pipeline
from sklearn.preprocessing import FunctionTransformer, OneHotEncoder, OrdinalEncoder, StandardScaler

pytestmark = pytest.mark.filterwarnings("ignore:Found unknown categories", "ignore:Skipping features")

RNG = np.random.default_rng(0)
X = RNG.uniform(-2, 3, (40, INPUTS))
Y = np.sin(X[:, 0]) + X[:, 1] * X[:, 2]
METALS, BOLTS = ["brass", "steel", "tin", "zinc"], [3, 4, 6, 8]
FRAME = pd.DataFrame(
    {
        "metal": np.repeat(METALS, [15, 20, 3, 2]),
        "width": X[:, 0],
        "bolts": RNG.permutation(np.repeat(BOLTS, [2, 20, 15, 3])),
    }
)
COST = (FRAME.width - 1) ** 2 + FRAME.metal.str.len() + np.cos(FRAME.bolts)
DESIGNS = pd.DataFrame(itertools.product(METALS, [0.5], BOLTS), columns=FRAME.columns)
ROUNDING = 1e-10


@pytest.mark.parametrize(
    "step",
    [
        make_column_transformer((StandardScaler(), [2, -3])),
        make_column_transformer((PCA(1), slice(1, None)), remainder="passthrough"),
        make_column_transformer(("drop", [True, False, False]), remainder=StandardScaler()),
        make_column_transformer((StandardScaler(), []), ("passthrough", lambda data: [1, 1, 0])),
        ColumnTransformer(
            [("a", make_pipeline(FunctionTransformer(np.sin), StandardScaler()), [1])],
            remainder="passthrough",
            transformer_weights={"a": 3, "remainder": 0.5},
        ),
        make_column_transformer((make_column_transformer((StandardScaler(), [1])), [2, 0])),
        FeatureUnion([("a", PCA(2)), ("b", "drop"), ("c", "passthrough")], transformer_weights={"c": 2}),
        feature_selection.SelectKBest(feature_selection.f_regression, k=2),
        feature_selection.SelectFromModel(Ridge()),
        feature_selection.RFE(Ridge(), n_features_to_select=2),
        SimpleImputer(),
    ],
    ids=lambda step: type(step).__name__,
)
def test_columns_go_where_scikit_learn_sends_them(step):
    model = make_pipeline(step, svm.SVR()).fit(X, Y)
    assert_predicts(model, model.predict(SAMPLES), ROUNDING)


@pytest.mark.parametrize("keep_empty_features", [False, True])
@pytest.mark.parametrize("marker", [np.nan, SAMPLES[2, 0]])
def test_a_missing_input_is_imputed(marker, keep_empty_features):
    data = X.copy()
    data[::3, 0] = data[:, 1] = marker
    imputer = SimpleImputer(
        missing_values=marker, add_indicator=True, keep_empty_features=keep_empty_features
    )
    model = make_pipeline(imputer, svm.SVR()).fit(data, Y)
    assert_predicts(model, model.predict(SAMPLES), ROUNDING)
    m = mg.Model()
    m.minimize(predict(model, [marker, 1, m.continuous("x", 0, 3)]))
    assert m.evaluate([2]).objective == pytest.approx(model.predict([[marker, 1, 2]])[0], abs=ROUNDING)


def costing(encoder=None, last=None):
    columns = make_column_transformer(
        (
            make_pipeline(SimpleImputer(strategy="most_frequent"), encoder or OneHotEncoder()),
            ["metal", "bolts"],
        ),
        (StandardScaler(), make_column_selector(pattern="width")),
    )
    return make_pipeline(columns, svm.SVR(C=10) if last is None else last).fit(FRAME, COST)


def design(m):
    metal = dict(zip(METALS, m.binary("metal", shape=4), strict=True))
    return {"bolts": m.integer("bolts", 2, 9), "width": m.continuous("width", -2, 3), "metal": metal}


def value_at(m, metal, width, bolts):
    return m.evaluate([*(metal == each for each in METALS), bolts, width]).objective


@pytest.mark.parametrize(
    "encoder",
    [
        OneHotEncoder(),
        OneHotEncoder(drop="first", sparse_output=False),
        OneHotEncoder(drop=["steel", 6], handle_unknown="ignore"),
        OneHotEncoder(min_frequency=5),
        OneHotEncoder(max_categories=2, drop="if_binary", handle_unknown="infrequent_if_exist"),
        OrdinalEncoder(),
        OrdinalEncoder(handle_unknown="use_encoded_value", unknown_value=-1, min_frequency=5),
        preprocessing.TargetEncoder(target_type="continuous"),
    ],
    ids=str,
)
def test_each_form_of_a_category_is_encoded_as_in_scikit_learn(encoder):
    model, m = costing(encoder), mg.Model()
    m.minimize(predict(model, design(m)))
    expected = model.predict(DESIGNS)
    np.testing.assert_allclose(predict(model, DESIGNS), expected, atol=ROUNDING)
    np.testing.assert_allclose([value_at(m, *row) for row in DESIGNS.to_numpy()], expected, atol=ROUNDING)
    for bolts in (2, 5, 7, 9):
        if getattr(encoder, "handle_unknown", None) == "error":
            assert np.isnan(value_at(m, "tin", 0.5, bolts))
        else:
            known = model.predict(pd.DataFrame([["tin", 0.5, bolts]], columns=FRAME.columns))[0]
            assert value_at(m, "tin", 0.5, bolts) == pytest.approx(known, abs=ROUNDING)


@pytest.mark.parametrize("last", [Ridge(), svm.SVR(C=10), GradientBoostingRegressor(n_estimators=5)], ids=str)
@pytest.mark.parametrize("sense", [1, -1])
def test_the_best_design_has_one_known_category_in_each_column(last, sense):
    model, m = costing(last=last), mg.Model()
    x = design(m)
    m.minimize(sense * predict(model, x))
    r = m.solve()
    assert r.status == "optimal"
    (metal,) = (name for name, on in x["metal"].items() if r[on])
    best = pd.DataFrame([[metal, r[x["width"]], int(r[x["bolts"]])]], columns=FRAME.columns)
    assert r.objective == pytest.approx(sense * model.predict(best)[0], abs=1e-9)
    grid = pd.DataFrame(itertools.product(METALS, np.linspace(-2, 3, 50), BOLTS), columns=FRAME.columns)
    assert r.bound <= (sense * model.predict(grid)).min() + 1e-9


def test_a_column_that_the_model_ignores_still_holds_a_category():
    stump = GradientBoostingRegressor(n_estimators=1, max_depth=1)
    model, m = costing(last=stump), mg.Model()
    x = design(m)
    m.minimize(predict(model, x) + 10 * x["bolts"] + 10 * sum(x["metal"].values()))
    assert np.flatnonzero(stump.feature_importances_).tolist() == [8]  # the width
    r = m.solve()
    assert (r[x["bolts"]], sum(r[on] for on in x["metal"].values())) == (min(BOLTS), 1)


def test_columns_are_found_by_name_or_by_place():
    model = costing()
    expected = model.predict(FRAME[:1])[0]
    row = FRAME.iloc[0]
    chosen = ({"brass": 1.0, "tin": 0.0}, row.width, row.bolts)
    for x in (row, row[::-1], dict(row[::-1]), list(row), chosen, FRAME[:1].iloc[:, ::-1]):
        assert predict(model, x) == pytest.approx(expected, abs=ROUNDING)
    gap = FRAME[:1].assign(metal=np.array([np.nan], dtype=object))
    assert predict(model, gap) == pytest.approx(model.predict(gap), abs=ROUNDING)


def test_a_function_may_pick_columns_by_name_and_a_number_may_be_a_choice():
    area = FunctionTransformer(lambda frame: frame.assign(area=frame["width"] * frame["bolts"]))
    data = FRAME[["width", "bolts"]]
    model = make_pipeline(area, LogisticRegression()).set_output(transform="pandas").fit(data, COST > 6)
    m = mg.Model()
    m.output("p", predict_proba(model, [0.5, dict(zip(BOLTS, m.binary("b", shape=4), strict=True))]))
    found = [m.evaluate(point).outputs["p"] for point in np.eye(4)]
    np.testing.assert_allclose(found, model.predict_proba(DESIGNS[data.columns][:4]), atol=ROUNDING)


@pytest.mark.parametrize("wrap", [lambda model: model, TransformedTargetRegressor])
def test_xgboost_needs_dense_columns(wrap):
    """It takes the zeros of a sparse matrix for missing values."""
    xgboost = pytest.importorskip("xgboost")

    def trained(sparse_threshold):
        columns = make_column_transformer((OneHotEncoder(), ["metal"]), sparse_threshold=sparse_threshold)
        last = wrap(xgboost.XGBRegressor(n_estimators=3, n_jobs=1))
        return make_pipeline(columns, StandardScaler(with_mean=False), last).fit(FRAME, COST)

    dense = trained(0)
    np.testing.assert_allclose(predict(dense, DESIGNS), dense.predict(DESIGNS), rtol=1e-6)
    with pytest.raises(mg.ModelError, match=r"gets a sparse matrix.*sparse_threshold=0"):
        predict(trained(1), DESIGNS)


def test_an_unknown_category_that_the_encoder_takes_gets_a_warning():
    model = costing(OneHotEncoder(handle_unknown="ignore"))
    with pytest.warns(UserWarning, match="'Steel' is no category of column 0.*encoded as unknown"):
        found = predict(model, ["Steel", 0.5, 4])
    assert found == pytest.approx(model.predict(DESIGNS[1:2].assign(metal="Steel"))[0], abs=ROUNDING)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        (lambda m: ["gold", 0, 4], "'gold' is no category of column 0 of this OneHotEncoder"),
        (lambda m: ["tin", 0, 4.5], "4.5 is no category"),
        (lambda m: [{"gold": m.binary("b")}, 0, 4], "'gold' is no category"),
        (lambda m: [{"tin": m.continuous("b", 0, 1)}, 0, 4], "'tin' needs a binary variable"),
        (lambda m: [{"tin": 1, "zinc": 1}, 0, 4], "exactly one of the categories"),
        (lambda m: [m.integer("k", 0, 3), 0, 4], "mapping from them to binary variables; it got k"),
        (lambda m: ["tin", 0, m.continuous("k", 3, 4)], "or an integer variable; it got k"),
        (lambda m: ["tin", {"wide": m.binary("b")}, 4], "no encoder turns the category 'wide'"),
        (lambda m: ["tin", 0], "takes a flat list of 3 inputs"),
        (lambda m: {"metal": "tin", "width": 0}, "x lacks the columns bolts"),
        (lambda m: {"a": 0}, "those of this model are metal, width, bolts"),
    ],
)
def test_an_input_that_is_no_category_is_refused(inputs, message):
    with pytest.raises(mg.ModelError, match=message):
        predict(costing(), inputs(mg.Model()))
