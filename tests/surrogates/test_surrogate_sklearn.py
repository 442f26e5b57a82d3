"""scikit-learn's regressors as expressions, against their own predictions."""

import numpy as np
import pytest

import maingo as mg
from array_checks import assert_same_array
from maingo.surrogates import _sklearn, predict
from surrogate_checks import INPUTS, SAMPLES, assert_minimum_is_global, assert_predicts, values_at_samples

pytest.importorskip("sklearn")
from scipy import sparse
from sklearn import linear_model, preprocessing, svm
from sklearn.compose import TransformedTargetRegressor
from sklearn.cross_decomposition import CCA, PLSCanonical, PLSRegression
from sklearn.decomposition import PCA, TruncatedSVD
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process import kernels as k
from sklearn.kernel_ridge import KernelRidge
from sklearn.model_selection import GridSearchCV
from sklearn.multioutput import MultiOutputRegressor
from sklearn.neighbors import KNeighborsRegressor
from sklearn.neural_network import MLPClassifier, MLPRegressor
from sklearn.pipeline import make_pipeline

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")

X = np.random.default_rng(0).uniform(-1.5, 2.5, (25, INPUTS))
Y = 5 + np.sin(2 * X[:, 0]) + X[:, 1] * X[:, 2] / 2
TARGETS = {"flat": Y, "column": Y[:, None], "two": np.column_stack([Y, 3 * X[:, 0] ** 2])}
ROUNDING = 1e-10


def perceptron(**settings):
    return MLPRegressor(hidden_layer_sizes=(6, 4), max_iter=20, solver="lbfgs", random_state=0, **settings)


def process(kernel, **settings):
    return GaussianProcessRegressor(kernel, alpha=1e-3, optimizer=None, **settings)


SINGLE_TARGET = [
    *(perceptron(activation=name) for name in ("identity", "logistic", "tanh", "relu")),
    perceptron(loss="poisson"),
    *(svm.SVR(kernel=name, coef0=0.3) for name in ("rbf", "linear", "poly", "sigmoid")),
    svm.SVR(epsilon=100),
    svm.NuSVR(gamma=0.4),
    linear_model.LinearRegression(fit_intercept=False),
    GridSearchCV(make_pipeline(preprocessing.StandardScaler(), svm.SVR()), {"svr__C": [1, 9]}, cv=2),
    TransformedTargetRegressor(svm.SVR(), func=np.log, inverse_func=np.exp),
]
ANY_TARGETS = [
    perceptron(),
    linear_model.LinearRegression(),
    linear_model.Ridge(),
    process(k.RBF(), normalize_y=True),
    TransformedTargetRegressor(perceptron(), transformer=preprocessing.MinMaxScaler((-1, 2))),
]
STEPS = [
    preprocessing.StandardScaler(),
    preprocessing.StandardScaler(with_mean=False),
    preprocessing.StandardScaler(with_std=False),
    preprocessing.RobustScaler(),
    preprocessing.RobustScaler(with_centering=False, with_scaling=False),
    preprocessing.MinMaxScaler((-1, 3)),
    preprocessing.MinMaxScaler((-1, 3), clip=True),
    preprocessing.MaxAbsScaler(),
    preprocessing.MaxAbsScaler(clip=True),
    preprocessing.PolynomialFeatures(3),
    preprocessing.PolynomialFeatures(interaction_only=True, include_bias=False),
    preprocessing.FunctionTransformer(lambda x: np.hstack([x, np.sin(x[:, :1])])),
    PCA(2),
    PCA(whiten=True),
    make_pipeline(preprocessing.MinMaxScaler(), preprocessing.PolynomialFeatures()),
    "passthrough",
]
KERNELS = [
    None,
    k.RBF([0.8, 1.5, 2]),
    *(2.5 * k.Matern([0.8, 1.5, 2], nu=nu) for nu in (0.5, 1.5, 2.5, np.inf)),
    3 * k.RBF(1.2) + k.WhiteKernel(0.1) + 0.5,
    (k.Matern() + k.WhiteKernel(0.2)) * k.RBF(3),
    k.RationalQuadratic(1.3, 0.7) + k.DotProduct(0.5),
    k.ConstantKernel(2) + k.WhiteKernel(),
]


@pytest.mark.parametrize("estimator", SINGLE_TARGET, ids=str)
def test_regressor_predicts_as_in_the_library(estimator):
    assert_predicts(estimator.fit(X, Y), estimator.predict(SAMPLES), ROUNDING)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.DataConversionWarning")
@pytest.mark.parametrize("targets", TARGETS)
@pytest.mark.parametrize("estimator", ANY_TARGETS, ids=lambda estimator: type(estimator).__name__)
def test_outputs_have_the_shape_of_the_librarys(estimator, targets):
    assert_predicts(estimator.fit(X, TARGETS[targets]), estimator.predict(SAMPLES), ROUNDING)


@pytest.mark.parametrize("name", _sklearn._LINEAR_MODELS)
def test_every_listed_linear_model_is_linear(name):
    estimator = (getattr(linear_model, name, None) or getattr(svm, name))()
    estimator.set_params(**{"random_state": 0} if "random_state" in estimator.get_params() else {})
    estimator.fit(X[:10], TARGETS["two" if name.startswith("MultiTask") else "flat"][:10])
    assert_predicts(estimator, estimator.predict(SAMPLES), ROUNDING)


def test_sparse_support_vectors_and_one_regressor_per_output():
    estimator = MultiOutputRegressor(svm.SVR()).fit(sparse.csr_matrix(X), TARGETS["two"])
    assert_predicts(estimator, estimator.predict(SAMPLES), ROUNDING)


@pytest.mark.parametrize("step", STEPS, ids=lambda step: type(step).__name__)
def test_pipeline_predicts_as_in_the_library(step):
    pipeline = make_pipeline(step, linear_model.Ridge()).fit(X, Y)
    assert_predicts(pipeline, pipeline.predict(SAMPLES), ROUNDING)


@pytest.mark.parametrize(("normalize_y", "targets"), [(False, "flat"), (True, "flat"), (True, "two")])
@pytest.mark.parametrize("kernel", KERNELS, ids=str)
def test_gaussian_process_has_the_librarys_mean_and_deviation(kernel, normalize_y, targets):
    gp = make_pipeline(preprocessing.StandardScaler(), process(kernel, normalize_y=normalize_y))
    expected = gp.fit(X, TARGETS[targets]).predict(SAMPLES, return_std=True)
    found = values_at_samples(lambda x: predict(gp, x, return_std=True)).swapaxes(0, 1)
    assert_same_array(found, expected, ROUNDING, ROUNDING)
    np.testing.assert_allclose(predict(gp, SAMPLES, return_std=True), expected, ROUNDING, ROUNDING)


@pytest.mark.parametrize(
    "estimator", [perceptron(activation="logistic"), svm.SVR(), process(2 * k.Matern(nu=2.5))], ids=str
)
def test_minimum_of_a_regressor_is_global(estimator):
    pipeline = make_pipeline(preprocessing.StandardScaler(), estimator).fit(X, Y)
    assert_minimum_is_global(pipeline, pipeline.predict, ROUNDING)


def test_whitened_rounding_error_gets_a_warning():
    data = np.column_stack([X[:, :2], X[:, 0] - 0.3 * X[:, 1]])
    pipeline = make_pipeline(PCA(whiten=True, svd_solver="full"), linear_model.Ridge()).fit(data, Y)
    with pytest.warns(UserWarning, match="only rounding error"):
        predict(pipeline, data[0])


def test_whitening_survives_a_constant_feature():
    data, samples = X.copy(), SAMPLES.copy()
    data[:, 1] = samples[:, 1] = 1
    pipeline = make_pipeline(PCA(whiten=True, svd_solver="covariance_eigh"), linear_model.Ridge()).fit(
        data, Y
    )
    m = mg.Model()
    m.minimize(predict(pipeline, m.continuous("x", -2, 3, shape=INPUTS)))
    found = [m.evaluate(sample).objective for sample in samples]
    np.testing.assert_allclose(found, pipeline.predict(samples), ROUNDING)


class Shifted(linear_model.Ridge):
    def predict(self, x):
        return super().predict(x) + 1


@pytest.mark.parametrize(
    ("estimator", "message"),
    [
        (KNeighborsRegressor(), "regressor KNeighborsRegressor is not supported"),
        (KernelRidge(kernel="cosine"), "kernel 'cosine' is not supported"),
        (Shifted(), "Shifted is not supported"),
        (MLPClassifier(max_iter=1), r"MLPClassifier is a classifier.*decision_function.*predict_proba"),
        (process(k.RBF() + k.PairwiseKernel()), "kernel PairwiseKernel is not supported"),
        (process(k.Matern(nu=1.0)), r"Matern\(nu=1.0\) is not supported"),
        (svm.SVR(kernel=lambda a, b: a @ b.T), "kernel <function"),
        (make_pipeline(preprocessing.Normalizer(), svm.SVR()), "transformer Normalizer is not supported"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(estimator, message):
    with pytest.raises(mg.ModelError, match=message):
        predict(estimator.fit(X, Y.round()), SAMPLES[0])


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize(
    "estimator",
    [
        *(PLSRegression(2), PLSRegression(2, scale=False), PLSCanonical(1), CCA(1)),
        *(KernelRidge(kernel=name) for name in ("linear", "poly", "polynomial", "rbf", "laplacian")),
        KernelRidge(kernel="sigmoid", gamma=0.01, coef0=0.2, alpha=3),
        KernelRidge(kernel=2 * k.Matern() + k.WhiteKernel()),
        make_pipeline(TruncatedSVD(2), linear_model.LinearRegression()),
    ],
    ids=str,
)
def test_projections_and_kernel_ridge_predict_as_in_scikit_learn(estimator, target):
    assert_predicts(estimator.fit(X, TARGETS[target]), estimator.predict(SAMPLES), ROUNDING)


def test_partial_least_squares_is_a_step_of_a_pipeline():
    steps = make_pipeline(PLSRegression(2).fit(X, Y), svm.SVR().fit(X[:, :2], Y))
    assert_predicts(steps, steps.predict(SAMPLES), ROUNDING)


def test_misuse_is_refused_with_the_cause():
    with pytest.raises(mg.ModelError, match="GaussianProcessRegressor is not fitted"):
        predict(GaussianProcessRegressor(), [0, 0, 0])
    with pytest.raises(mg.ModelError, match=r"SVR takes a flat list of 3 inputs, not one of shape \(2,\)"):
        predict(svm.SVR().fit(X, Y), [0, 0])
    with pytest.raises(mg.ModelError, match="return_std needs a GaussianProcessRegressor, not a SVR"):
        predict(svm.SVR().fit(X, Y), [0, 0, 0], return_std=True)
    with pytest.raises(TypeError, match="cannot predict with a dict"):
        predict({}, [0, 0, 0])
