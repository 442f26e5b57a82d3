"""The scores and probabilities of scikit-learn's classifiers, against its own."""

import numpy as np
import pytest

import maingo as mg
from maingo.surrogates import decision_function, predict, predict_proba
from surrogate_checks import INPUTS, SAMPLES, assert_predicts

pytest.importorskip("sklearn")
from scipy import sparse, special
from sklearn import linear_model, svm
from sklearn.base import clone
from sklearn.calibration import CalibratedClassifierCV
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import GradientBoostingClassifier, RandomForestClassifier
from sklearn.model_selection import GridSearchCV
from sklearn.multiclass import OneVsRestClassifier
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

pytestmark = pytest.mark.filterwarnings(
    "ignore::sklearn.exceptions.ConvergenceWarning", "ignore::FutureWarning"
)

X = np.random.default_rng(0).uniform(-2, 3, (60, INPUTS))
LEVEL = X[:, 0] + np.sin(2 * X[:, 1]) - X[:, 2] / 2
LABELS = {
    "two": np.where(LEVEL < 0, "low", "high"),
    "four": np.array([7, 2, 9, 4])[np.argsort(np.argsort(LEVEL)) // 15],
}
MULTILABEL = (X > 0.5).astype(int)
ROUNDING = 1e-10


def perceptron(activation="relu"):
    return MLPClassifier((5, 4), activation=activation, solver="lbfgs", max_iter=10, random_state=0)


CLASSIFIERS = [
    *(perceptron(activation) for activation in ("relu", "logistic")),
    linear_model.LogisticRegression(),
    linear_model.LogisticRegression(fit_intercept=False),
    linear_model.LogisticRegressionCV(Cs=2, cv=2),
    *(linear_model.SGDClassifier(loss, alpha=0.1, random_state=0) for loss in ("hinge", "log_loss")),
    linear_model.SGDClassifier("modified_huber", random_state=0),
    linear_model.SGDClassifier("modified_huber", alpha=1, random_state=0),
    *(linear_model.RidgeClassifier(), linear_model.RidgeClassifierCV(), linear_model.Perceptron()),
    LinearDiscriminantAnalysis(),
    svm.LinearSVC(),
    *(svm.SVC(kernel=kernel, coef0=0.3) for kernel in ("linear", "poly", "rbf", "sigmoid")),
    *(svm.SVC(decision_function_shape="ovo"), svm.NuSVC(nu=0.3)),
    OneVsRestClassifier(linear_model.LogisticRegression()),
    CalibratedClassifierCV(svm.SVC(), cv=2, ensemble=False),
    CalibratedClassifierCV(make_pipeline(StandardScaler(), perceptron()), cv=2),
    CalibratedClassifierCV(svm.LinearSVC(), method="isotonic", cv=2),
    make_pipeline(StandardScaler(), GradientBoostingClassifier(n_estimators=3, max_depth=2)),
    GridSearchCV(RandomForestClassifier(3, random_state=0), {"max_depth": [2, 3]}, cv=2),
    GridSearchCV(make_pipeline(StandardScaler(), svm.SVC()), {"svc__C": [1, 5]}, cv=2),
]


def assert_has_the_same_methods(model):
    for method in (decision_function, predict_proba):
        if hasattr(model, method.__name__):
            assert_predicts(model, getattr(model, method.__name__)(SAMPLES), ROUNDING, method)
        elif not isinstance(model, MLPClassifier):
            with pytest.raises(mg.ModelError, match=method.__name__):
                method(model, SAMPLES)
    with pytest.raises(mg.ModelError, match=r"decision_function.*predict_proba"):
        predict(model, SAMPLES)


@pytest.mark.parametrize("labels", LABELS)
@pytest.mark.parametrize("classifier", CLASSIFIERS, ids=lambda model: type(model).__name__)
def test_scores_and_probabilities_are_those_of_scikit_learn(classifier, labels):
    assert_has_the_same_methods(clone(classifier).fit(X, LABELS[labels]))


@pytest.mark.parametrize(
    "classifier",
    [perceptron(), OneVsRestClassifier(linear_model.LogisticRegression()), linear_model.RidgeClassifier()],
)
def test_each_of_several_labels_has_its_own_score(classifier):
    assert_has_the_same_methods(classifier.fit(X, MULTILABEL))


def test_a_forest_with_several_outputs_gives_a_list():
    forest = RandomForestClassifier(3, max_depth=2).fit(X, MULTILABEL)
    found = predict_proba(forest, SAMPLES)
    assert isinstance(found, list)
    np.testing.assert_allclose(found, forest.predict_proba(SAMPLES), atol=ROUNDING)


def test_sparse_training_data_and_one_class_have_scores():
    for model in (svm.SVC().fit(sparse.csr_matrix(X), LABELS["four"]), svm.OneClassSVM().fit(X)):
        assert_predicts(model, model.decision_function(SAMPLES), ROUNDING, decision_function)


@pytest.mark.parametrize(
    ("labels", "link"),
    [
        (LABELS["two"], lambda logits: special.expit(np.column_stack([-logits, logits]))),
        (LABELS["four"], lambda logits: special.softmax(logits, axis=1)),
        (MULTILABEL, special.expit),
    ],
)
def test_the_scores_of_a_network_are_its_logits(labels, link):
    model = perceptron().fit(X, labels)
    np.testing.assert_allclose(
        link(decision_function(model, SAMPLES)), model.predict_proba(SAMPLES), 0, ROUNDING
    )


@pytest.mark.parametrize(
    ("classifier", "method"),
    [
        (perceptron("tanh"), predict_proba),
        (linear_model.LogisticRegression(), predict_proba),
        (CalibratedClassifierCV(svm.SVC(), cv=2, ensemble=False), predict_proba),
        (svm.SVC(kernel="linear"), decision_function),
    ],
)
def test_the_highest_score_of_a_class_is_global(classifier, method):
    library = getattr(classifier.fit(X, LABELS["four"]), method.__name__)
    m = mg.Model()
    m.maximize(method(classifier, [*m.continuous("x", -1, 1, shape=2), 0.5])[0])
    r = m.solve()
    assert r.status == "optimal"
    assert r.objective == pytest.approx(library([[*r.x, 0.5]])[0, 0], abs=1e-9)
    cloud = np.random.default_rng(2).uniform([-1, -1, 0.5], [1, 1, 0.5], (5000, INPUTS))
    assert r.bound >= library(cloud)[:, 0].max() - 1e-9


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (svm.SVC(probability=True), "libsvm finds them by an iteration.*CalibratedClassifierCV"),
        (KNeighborsClassifier(), "classifier KNeighborsClassifier is not supported"),
        (linear_model.Ridge(), "Ridge is no classifier; use mg.surrogates.predict"),
    ],
)
def test_what_has_no_probabilities_is_refused_by_name(model, message):
    with pytest.raises(mg.ModelError, match=message):
        predict_proba(model.fit(X, LABELS["four"]), SAMPLES)


def test_a_classifier_must_be_fitted():
    with pytest.raises(mg.ModelError, match="LogisticRegression is not fitted"):
        predict_proba(linear_model.LogisticRegression(), SAMPLES)
