"""Imported trees predict what their libraries do, also at and next to their thresholds."""

import itertools
import pickle

import numpy as np
import pytest

import maingo as mg
from maingo.surrogates import decision_function, predict, predict_proba

pytest.importorskip("sklearn")
from sklearn import ensemble, linear_model, preprocessing, tree
from sklearn.decomposition import PCA
from sklearn.pipeline import make_pipeline

RNG = np.random.default_rng(0)
X = RNG.uniform(-2, 2, (120, 3))
X[:, 2] = 2 * np.round(X[:, 2])  # leaves odd numbers, and zero, on thresholds
Y = np.sin(2 * X[:, 0]) + X[:, 1] * X[:, 2] / 3
TARGETS = {
    "real": Y,
    "positive": np.exp(Y / 2),
    "share": 1 / (1 + np.exp(-Y)),
    "pair": np.column_stack([Y, X[:, 0] ** 2]),
    "two": (Y > 0).astype(int),
    "three": np.digitize(Y, [-0.5, 0.5]),
    "labels": np.column_stack([Y > 0, X[:, 0] > 1]).astype(int),
}
SMALL = {"n_estimators": 4, "max_depth": 3, "random_state": 0}


def xgb(name="XGBRegressor", **settings):
    return lambda: getattr(pytest.importorskip("xgboost"), name)(**SMALL | {"n_jobs": 1} | settings)


def lgb(name="LGBMRegressor", **settings):
    quiet = {"n_jobs": 1, "verbose": -1, "min_child_samples": 5}
    return lambda: getattr(pytest.importorskip("lightgbm"), name)(**SMALL | quiet | settings)


def skl(name, **settings):
    if name.startswith("Hist"):
        return lambda: getattr(ensemble, name)(max_iter=4, max_depth=3, min_samples_leaf=5, **settings)
    if hasattr(tree, name):
        return lambda: getattr(tree, name)(max_depth=4, random_state=0, **settings)
    return lambda: getattr(ensemble, name)(**SMALL | settings)


FOREST_MODE = {"boosting_type": "rf", "subsample": 0.7, "subsample_freq": 1}
MODELS = {
    "tree": (skl("DecisionTreeRegressor"), "real"),
    "extra tree": (skl("ExtraTreeRegressor"), "pair"),
    "forest": (skl("RandomForestRegressor"), "pair"),
    "extra trees": (skl("ExtraTreesRegressor"), "real"),
    "boosting": (skl("GradientBoostingRegressor"), "real"),
    "boosting from zero": (skl("GradientBoostingRegressor", init="zero", loss="huber"), "real"),
    "boosting from a tree": (
        skl("GradientBoostingRegressor", init=tree.DecisionTreeRegressor(max_depth=2)),
        "real",
    ),
    "histogram": (skl("HistGradientBoostingRegressor"), "real"),
    "histogram poisson": (skl("HistGradientBoostingRegressor", loss="poisson"), "positive"),
    "tree of classes": (skl("DecisionTreeClassifier", class_weight="balanced"), "three"),
    "extra tree of classes": (skl("ExtraTreeClassifier"), "two"),
    "forest of labels": (skl("RandomForestClassifier"), "labels"),
    "extra trees of classes": (skl("ExtraTreesClassifier"), "three"),
    "boosting of two": (skl("GradientBoostingClassifier"), "two"),
    "boosting exponential": (skl("GradientBoostingClassifier", loss="exponential"), "two"),
    "boosting of three": (skl("GradientBoostingClassifier"), "three"),
    "histogram of two": (skl("HistGradientBoostingClassifier"), "two"),
    "histogram of three": (skl("HistGradientBoostingClassifier"), "three"),
    **{
        f"xgb {objective}": (xgb(objective=objective), target)
        for target, objectives in {
            "real": ["reg:squarederror", "reg:pseudohubererror", "reg:absoluteerror"],
            "positive": ["reg:squaredlogerror", "count:poisson", "reg:gamma", "reg:tweedie", "survival:cox"],
            "share": ["reg:logistic", "binary:logitraw"],
        }.items()
        for objective in objectives
    },
    "xgb quantiles": (xgb(objective="reg:quantileerror", quantile_alpha=[0.2, 0.8]), "real"),
    "xgb pair": (xgb(), "pair"),
    "xgb pruned": (xgb(tree_method="exact", gamma=3, base_score=0.3), "real"),
    "xgb dart": (xgb(booster="dart", rate_drop=0.5), "real"),
    "xgb forest": (xgb("XGBRFRegressor"), "real"),
    "xgb two": (xgb("XGBClassifier"), "two"),
    "xgb three": (xgb("XGBClassifier", num_parallel_tree=2), "three"),
    "xgb softmax": (xgb("XGBClassifier", objective="multi:softmax"), "three"),
    "xgb labels": (xgb("XGBClassifier"), "labels"),
    "xgb forest of classes": (xgb("XGBRFClassifier"), "three"),
    **{
        f"lgb {objective}": (lgb(objective=objective), target)
        for target, objectives in {
            "real": ["regression", "regression_l1", "huber", "fair", "quantile", "mape"],
            "positive": ["poisson", "gamma", "tweedie"],
            "share": ["cross_entropy", "cross_entropy_lambda"],
        }.items()
        for objective in objectives
    },
    "lgb custom": (lgb(objective=lambda y, raw: (raw - y, np.ones_like(y))), "real"),
    "lgb sqrt": (lgb(reg_sqrt=True), "real"),
    "lgb dart": (lgb(boosting_type="dart", drop_rate=0.5, skip_drop=0), "real"),
    "lgb forest": (lgb(**FOREST_MODE), "real"),
    "lgb without splits": (lgb(min_child_samples=100), "real"),
    "lgb two": (lgb("LGBMClassifier", sigmoid=0.7), "two"),
    "lgb three": (lgb("LGBMClassifier"), "three"),
    "lgb one against all": (lgb("LGBMClassifier", objective="multiclassova", sigmoid=2), "three"),
    "lgb forest of classes": (lgb("LGBMClassifier", **FOREST_MODE), "three"),
}
REGRESSORS = ["tree", "boosting", "histogram", "xgb reg:squarederror", "lgb regression"]

pytestmark = pytest.mark.filterwarnings("ignore:X does not have valid feature names")


def fitted(name, *steps):
    make, target = MODELS[name]
    return (make_pipeline(*steps, make()) if steps else make()).fit(X, TARGETS[target])


def accuracy(name):
    return 2e-6 if name.startswith("xgb") else 1e-12  # XGBoost adds in single precision


def design():
    m = mg.Model()
    return m, [m.continuous("a", -2, 2), m.continuous("b", -2, 2), m.integer("n", -4, 4)]


def assert_agrees(method, trained, reference, points, tolerance):
    """Both on numbers, and as an expression."""
    m = mg.Model()
    expression = method(trained, m.continuous("x", shape=3))
    expected = np.array(reference(points))
    np.testing.assert_allclose(method(trained, points), expected, rtol=tolerance, atol=tolerance)
    if isinstance(expression, list):
        expression, expected = np.array(expression), expected.swapaxes(0, 1)
    assert np.shape(expression) == expected.shape[1:]
    m.output("y", expression)
    found = [m.evaluate(point).outputs["y"] for point in points]
    np.testing.assert_allclose(found, expected, rtol=tolerance, atol=tolerance)


def raw_scores(trained):
    library = type(trained).__module__.partition(".")[0]
    if library == "sklearn":
        return getattr(trained, "decision_function", None)
    return lambda x: trained.predict(x, **{"output_margin" if library == "xgboost" else "raw_score": True})


@pytest.mark.parametrize("name", MODELS)
def test_each_method_agrees_with_the_library(name):
    trained, points = fitted(name), np.vstack([X[:15], RNG.uniform(-3, 3, (15, 3))])
    if not hasattr(trained, "predict_proba"):
        assert_agrees(predict, trained, trained.predict, points, accuracy(name))
        return
    assert_agrees(predict_proba, trained, trained.predict_proba, points, accuracy(name))
    if scores := raw_scores(trained):
        assert_agrees(decision_function, trained, scores, points, accuracy(name))
    with pytest.raises(mg.ModelError, match="predict_proba"):
        predict(trained, X[0])


def points_at_jumps(function, count=12):
    """Bisects one input at a time, down to the two doubles between which the library jumps."""
    low, high = X[: 3 * count].copy(), X[: 3 * count].copy()
    for k in range(3):
        low[k::3, k], high[k::3, k] = RNG.uniform(-4, 0, count), RNG.uniform(0, 4, count)
    first = function(low)
    assert (first != function(high)).sum() >= count
    for _ in range(180):
        middle = (low + high) / 2
        stays = (function(middle) == first)[:, None]
        low, high = np.where(stays, middle, low), np.where(stays, high, middle)
    return np.vstack([low, high])


@pytest.mark.parametrize("scaler", [None, "StandardScaler", "MinMaxScaler", "RobustScaler"])
@pytest.mark.parametrize("name", REGRESSORS)
def test_both_doubles_at_a_threshold_take_the_side_of_the_library(name, scaler):
    trained = fitted(name, *([getattr(preprocessing, scaler)()] if scaler else []))
    assert_agrees(predict, trained, trained.predict, points_at_jumps(trained.predict), accuracy(name))


@pytest.mark.parametrize("name", REGRESSORS)
@pytest.mark.parametrize(
    "steps", [[], [preprocessing.MinMaxScaler()], [PCA()]], ids=["bare", "scaled", "rotated"]
)
def test_the_library_predicts_the_reported_value(name, steps):
    """The tilt pushes the optimum against thresholds, from either side."""
    trained = fitted(name, *steps)
    samples = np.column_stack([RNG.uniform(-2, 2, (3000, 2)), RNG.integers(-4, 5, 3000)])
    for tilt in (0, 0.01, -0.01):
        m, x = design()
        m.maximize(predict(trained, x) + tilt * sum(x))
        r = m.solve()
        assert r.status == "optimal"
        assert r.certified
        assert trained.predict([r.x])[0] + tilt * r.x.sum() == pytest.approx(
            r.objective, abs=5 * accuracy(name)
        )
        assert (trained.predict(samples) + tilt * samples.sum(axis=1)).max() <= r.bound + 5 * accuracy(name)


@pytest.mark.parametrize("name", REGRESSORS)
def test_a_point_lies_well_inside_its_leaves_if_nothing_pushes_it(name):
    trained = fitted(name)
    m, x = design()
    m.minimize(predict(trained, x))
    r = m.solve()
    around = r.x + 1e-5 * np.array([[a, b, 0] for a in (-1, 1) for b in (-1, 1)])
    assert trained.predict(around) == pytest.approx(r.objective, abs=accuracy(name))


def test_the_maximum_is_that_of_all_cells():
    trained = ensemble.GradientBoostingRegressor(n_estimators=25, random_state=0).fit(X, Y)
    trees = [member.tree_ for member in trained.estimators_.ravel()]
    axes = []
    for k in range(2):
        ends = np.unique(np.concatenate([[-2, 2], *(t.threshold[t.feature == k] for t in trees)]))
        axes.append((ends[1:] + ends[:-1]) / 2)
    values = trained.predict(np.array(list(itertools.product(*axes, range(-4, 5)))))
    m, x = design()
    for set_objective, best in ((m.maximize, values.max()), (m.minimize, values.min())):
        set_objective(predict(trained, x))
        r = m.solve(rel_gap=1e-9, abs_gap=1e-9)
        assert r.status == "optimal"
        assert r.objective == pytest.approx(best, abs=1e-9)


def test_a_large_forest_needs_few_nodes():
    data = RNG.uniform(0, 1, (400, 10))
    measured = np.sin(5 * data).sum(axis=1)
    trained = ensemble.RandomForestRegressor(60, max_depth=6, random_state=0).fit(data, measured)
    m = mg.Model()
    m.maximize(predict(trained, m.continuous("x", 0, 1, shape=10)))
    r = m.solve(node_limit=2000)
    assert r.status == "optimal"
    assert trained.predict([r.x])[0] == pytest.approx(r.objective, abs=1e-10)


@pytest.mark.parametrize("name", ["boosting of three", "extra trees of classes", "xgb three", "lgb three"])
def test_the_nearest_point_of_another_class(name):
    trained, start = fitted(name), X[np.argmin(Y)]
    level = np.quantile(trained.predict_proba(X)[:, 2], 0.8) - 1e-4
    m, x = design()
    m.constrain(predict_proba(trained, x)[2] >= level)
    m.minimize(((np.array(x) - start) ** 2).sum())
    r = m.solve()
    assert r.status == "optimal"
    assert trained.predict_proba([r.x])[0, 2] >= level - 2e-6
    others = X[trained.predict_proba(X)[:, 2] >= level]
    assert r.bound <= ((others - start) ** 2).sum(axis=1).min()


@pytest.mark.parametrize("library", ["xgboost", "lightgbm"])
def test_early_stopping_counts_as_in_the_library(library):
    module, noise = pytest.importorskip(library), RNG.normal(size=len(Y))
    check = [(X, Y + noise)]
    if library == "xgboost":
        trained = xgb(n_estimators=40, early_stopping_rounds=2, learning_rate=0.8)()
        booster = trained.fit(X, Y - noise, eval_set=check, verbose=False).get_booster()
        assert trained.best_iteration + 1 < booster.num_boosted_rounds()
        of_booster = lambda x: booster.predict(module.DMatrix(x))  # noqa: E731
    else:
        data = module.Dataset(X, Y - noise)
        settings = {"learning_rate": 0.8, "early_stopping_round": 2, "verbose": -1, "num_threads": 1}
        trained = booster = module.train(
            settings, data, 40, [data.create_valid(*check[0])], keep_training_booster=True
        )
        assert booster.best_iteration < booster.num_trees()
        of_booster = booster.predict
    assert_agrees(predict, trained, trained.predict, X[:10], 2e-6)
    assert_agrees(predict, booster, of_booster, X[:10], 2e-6)


def test_rankers_and_survival_times():
    groups = {"group": [40, 80]}
    for trained in (xgb("XGBRanker")(), xgb("XGBRanker", objective="rank:pairwise")(), lgb("LGBMRanker")()):
        assert_agrees(predict, trained.fit(X, TARGETS["three"], **groups), trained.predict, X[:10], 2e-6)
    xgboost = pytest.importorskip("xgboost")
    data = xgboost.DMatrix(X, label_lower_bound=TARGETS["positive"], label_upper_bound=TARGETS["positive"])
    booster = xgboost.train({"objective": "survival:aft", "nthread": 1}, data, 3)
    assert_agrees(predict, booster, lambda x: booster.predict(xgboost.DMatrix(x)), X[:10], 2e-6)


@pytest.mark.parametrize("name", ["tree", "histogram", "xgb reg:squarederror", "lgb regression"])
def test_missing_values_in_the_training_data_do_no_harm(name):
    trained = MODELS[name][0]().fit(np.where((Y > 1)[:, None] & [True, False, False], np.nan, X), Y)
    assert_agrees(predict, trained, trained.predict, X[:30], accuracy(name))
    with pytest.raises(mg.ModelError, match="NaN"):
        predict(trained, [np.nan, 0, 0])


CATEGORIES = np.column_stack([X[:, :2], TARGETS["three"]])
REFUSED = [
    ("categorical", skl("HistGradientBoostingRegressor", categorical_features=[2]), Y),
    ("init estimator", skl("GradientBoostingRegressor", init=linear_model.LinearRegression()), Y),
    ("categorical", xgb(feature_types=["q", "q", "c"], enable_categorical=True), Y),
    ("gblinear", xgb(booster="gblinear", max_depth=None), Y),
    ("missing=0", xgb(missing=0), Y),
    ("multi_output_tree", xgb(multi_strategy="multi_output_tree"), TARGETS["pair"]),
    ("labels", xgb(objective="binary:hinge"), TARGETS["two"]),
    ("categorical", lgb(categorical_column=[2], min_data_per_group=1), Y),
    ("linear_tree", lgb(linear_tree=True), Y),
    ("zero_as_missing", lgb(zero_as_missing=True), Y),
]


@pytest.mark.filterwarnings("ignore:categorical_column")
@pytest.mark.parametrize(("cause", "make", "target"), REFUSED, ids=[case[0] for case in REFUSED])
def test_what_is_not_followed_is_refused_by_name(cause, make, target):
    with pytest.raises(mg.ModelError, match=cause):
        predict(make().fit(CATEGORIES, target), design()[1])


@pytest.mark.parametrize("name", REGRESSORS)
def test_misuse_is_named(name):
    with pytest.raises(mg.ModelError, match="not fitted"):
        predict(MODELS[name][0](), X[0])
    with pytest.raises(mg.ModelError, match="3 inputs"):
        predict(fitted(name), X[0, :2])
    with pytest.raises(mg.ModelError, match="no predict_proba"):
        predict_proba(fitted(name), X[0])


def constrained_design():
    data = np.random.default_rng(1).uniform(-1, 1, (200, 6))
    trained = skl("RandomForestRegressor", max_depth=4, n_estimators=20)().fit(
        data, np.sin(9 * data).sum(axis=1)
    )
    m = mg.Model()
    x = m.continuous("x", -1, 1, shape=6)
    m.maximize(predict(trained, x))
    m.constrain((x**2).sum() <= 1)
    return m


def test_a_model_with_trees_is_printed_pickled_and_resumed(tmp_path):
    m = constrained_design()
    best = m.solve()
    assert "if_then_else" in str(m)
    assert m.evaluate(best.x).objective == best.objective
    assert pickle.loads(pickle.dumps(m)).solve().objective == best.objective
    assert m.solve(node_limit=3, checkpoint=tmp_path / "saved").status == "node_limit"
    for options in ({"checkpoint": tmp_path / "saved"}, {"threads": 2}):
        r = m.solve(**options)
        assert r.status == "optimal"
        assert r.objective == pytest.approx(best.objective, rel=2e-4)


def test_trees_survive_a_file(tmp_path):
    m = constrained_design()
    m.write(tmp_path / "trees.nl")
    r = mg.read(tmp_path / "trees.nl").solve()
    assert r.status == "optimal"
    assert r.objective == pytest.approx(m.solve().objective, rel=2e-4)
    assert "tree bounds" in str(r.statistics)
