"""ONNX's operators for images, shapes and classifiers, against ONNX Runtime."""

from functools import partial

import numpy as np
import pytest

import maingo as mg
from maingo.surrogates import decision_function, predict, predict_proba
from surrogate_checks import INPUTS, SAMPLES, assert_computes, assert_predicts

onnx = pytest.importorskip("onnx")
onnxruntime = pytest.importorskip("onnxruntime")

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")

RNG = np.random.default_rng(0)
IMAGE = RNG.uniform(-2, 2, (1, 2, 5, 6))
CONSTANTS = {
    "w": RNG.normal(size=(4, 2, 2, 3)).astype(np.float32),
    "b": RNG.normal(size=4).astype(np.float32),
    "half": np.float32(0.5),
}
ROUNDING = 1e-5


def parsed(opset, body, **whole):
    header = f'<ir_version: 8, opset_import: ["": {opset}]>'
    model = onnx.parser.parse_model(f"{header} g (float[N, 2, 5, 6] x) => (float[] y) {{ {body} }}")
    used = {name for node in model.graph.node for name in node.input}
    for name, value in (CONSTANTS | whole).items():
        if name in used:
            model.graph.initializer.append(onnx.numpy_helper.from_array(np.asarray(value), name))
    return model


def run(model, x):
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    session = onnxruntime.InferenceSession(model.SerializeToString(), options, ["CPUExecutionProvider"])
    return session.run(None, {session.get_inputs()[0].name: x.astype(np.float32)})


SLIDINGS = [
    *(f'auto_pad = "{mode}", strides = [2, 2]' for mode in ("SAME_UPPER", "SAME_LOWER", "VALID")),
    "pads = [1, 0, 0, 2], strides = [1, 2], dilations = [2, 1]",
]
POOLINGS = [
    *SLIDINGS,
    "pads = [1, 1, 1, 1], strides = [2, 2], ceil_mode = 1",
    "strides = [2, 4], ceil_mode = 1",
]
POOLS = ("MaxPool<", "AveragePool<", "AveragePool<count_include_pad = 1, ")
REDUCTIONS = ("Sum", "Mean", "Prod", "Max", "Min", "SumSquare", "L1", "L2", "LogSumExp")
CASES = [
    *((11, f"y = Conv<{sliding}>(x, w, b)", {}) for sliding in SLIDINGS),
    *((19, f"y = {pool}kernel_shape = [2, 3], {sliding}>(x)", {}) for pool in POOLS for sliding in POOLINGS),
    *((11, f"y = {kind}(x)", {}) for kind in ("GlobalMaxPool", "GlobalAveragePool")),
    *(
        (opset, f"y = {kind}{axis}(x)", {})
        for opset in (11, 13)
        for kind in ("Softmax", "LogSoftmax")
        for axis in ("", "<axis = -2>")
    ),
    *((11, f"y = Reduce{kind}<axes = [1, -1], keepdims = 0>(x)", {}) for kind in REDUCTIONS),
    *((18, f"y = Reduce{kind}(x, axes)", {"axes": [2]}) for kind in REDUCTIONS),
    (18, "y = ReduceMax(x)", {}),
    (18, "y = ReduceSum<noop_with_empty_axes = 1>(x)", {}),
    *((13, f"n = Sin(x) y = {kind}(x, n, half)", {}) for kind in ("Max", "Min", "Sum", "Mean")),
    *(
        (16, f"n = Min(x, half) c = {kind}(x, n) d = Not(c) f = Cast<to = 1>(d) y = Where(c, x, f)", {})
        for kind in ("Less", "LessOrEqual", "Greater", "GreaterOrEqual", "Equal")
    ),
    (9, "y = Slice<starts = [1, -4], ends = [99, -1], axes = [2, 3]>(x)", {}),
    (13, "y = Slice(x, s, e, a, d)", {"s": [-99, 99], "e": [-99, 0], "a": [2, -1], "d": [-1, -2]}),
    (13, "y = Gather<axis = 2>(x, k)", {"k": [[0, -1], [3, 3]]}),
    (11, "p, y = Split<axis = 3, split = [2, 4]>(x)", {}),
    (13, "p, y, q = Split<axis = -1>(x)", {}),
    (18, "p, y = Split<axis = 2, num_outputs = 2>(x)", {}),
    (10, "y = Pad<pads = [0, 0, 1, -1, 0, 1, 0, 2], value = 3.0>(x)", {}),
    *(
        (19, f'y = Pad<mode = "{mode}">(x, p, half, a)', {"p": [1, 0, 2, 3], "a": [-1, 2]})
        for mode in ("constant", "reflect", "edge", "wrap")
    ),
    (13, "y = Tile(x, r)", {"r": [1, 2, 1, 2]}),
    (
        15,
        "s = Shape<start = 1>(x) q = Div(s, k) f = Cast<to = 1>(q) g = ReduceSum(f) y = Mul(x, g)",
        {"k": -2},
    ),
]


@pytest.mark.parametrize(("opset", "body", "whole"), CASES, ids=[f"{case[0]}: {case[1]}" for case in CASES])
def test_node_computes_as_in_onnx_runtime(opset, body, whole):
    model = parsed(opset, body, **whole)
    assert_computes(partial(predict, model), IMAGE, run(model, IMAGE)[0], ROUNDING)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("p, k = MaxPool<kernel_shape = [2, 2]>(x) y = Cast<to = 1>(k)", "'k' is no supported output"),
        ("y = MaxPool<kernel_shape = [9, 9]>(x)", "kernel is larger"),
        ("y = MaxPool<kernel_shape = [2]>(x)", "do not fit an image"),
        ("y = MaxPool<kernel_shape = [2, 2], strides = [0, 1]>(x)", "must be positive"),
        ("y = MaxPool<kernel_shape = [1, 1], pads = [1, 1, 1, 1]>(x)", "only padding"),
        ('y = MaxPool<kernel_shape = [2, 2], auto_pad = "VALID", ceil_mode = 1>(x)', "auto_pad"),
        ('y = MaxPool<kernel_shape = [2, 2], auto_pad = "SAME_UPPER", dilations = [2, 2]>(x)', "dilations"),
        ('y = MaxPool<kernel_shape = [1, 1], auto_pad = "SAME_UPPER", strides = [3, 3]>(x)', "skip the end"),
        ("y = Conv<group = 2>(x, w)", "in 2 groups do not fit 2 channels"),
        ("y = Gather(b, x)", "do not depend on x"),
        ("k = ArgMax(x) y = Cast<to = 1>(k)", "is a classifier"),
    ],
)
def test_a_node_that_cannot_be_stated_is_refused(body, message):
    with pytest.raises(mg.ModelError, match=message):
        predict(parsed(13, body), IMAGE)


def test_a_graph_that_mixes_its_rows_gets_them_together():
    model, images = parsed(13, "y = Softmax<axis = 0>(x)"), np.concatenate([IMAGE, -IMAGE, IMAGE / 2])
    assert_computes(partial(predict, model), images, run(model, images)[0], ROUNDING)
    model.graph.input[0].type.tensor_type.shape.dim[0].dim_value = 3
    assert_computes(partial(predict, model), images, run(model, images)[0], ROUNDING)
    with pytest.raises(mg.ModelError, match="mixes the 3 rows"):
        predict(model, IMAGE.ravel())


def test_a_tensor_with_more_numbers_than_its_shape_is_refused():
    model = parsed(13, "y = Conv(x, w)")
    model.graph.initializer[0].dims[0] = 3
    with pytest.raises(mg.ModelError, match="tensor 'w' is damaged"):
        predict(model, IMAGE)


def test_an_image_of_another_shape_is_refused():
    with pytest.raises(mg.ModelError, match=r"samples of shape \(2, 5, 6\), not \(2, 6, 5\)"):
        predict(parsed(13, "y = Relu(x)"), IMAGE.swapaxes(2, 3))


def converted(model, classes):
    data = np.random.default_rng(3).uniform(-2, 3, (40, INPUTS))
    model.fit(data, np.argsort(np.argsort(data @ [1, -1, 0.5])) * classes // len(data))
    return pytest.importorskip("skl2onnx").to_onnx(model, data.astype(np.float32))


@pytest.mark.filterwarnings("ignore:lbfgs failed")
@pytest.mark.parametrize("classes", [2, 3])
def test_the_probabilities_of_skl2onnx_are_those_of_scikit_learn(classes):
    pytest.importorskip("sklearn")
    from sklearn import compose, linear_model, neural_network, pipeline, preprocessing

    columns = compose.make_column_transformer((preprocessing.StandardScaler(), [2, 0]))
    for model in (
        pipeline.make_pipeline(columns, linear_model.LogisticRegression()),
        neural_network.MLPClassifier(4, solver="lbfgs", max_iter=5, random_state=0),
    ):
        graph = converted(model, classes)
        assert_predicts(graph, model.predict_proba(SAMPLES), ROUNDING, predict_proba)
        logits = decision_function(model, SAMPLES).reshape(len(SAMPLES), -1)
        np.testing.assert_allclose(
            decision_function(graph, SAMPLES)[:, -logits.shape[1] :], logits, atol=ROUNDING
        )
        with pytest.raises(mg.ModelError, match="ONNX graph is a classifier"):
            predict(graph, SAMPLES)


@pytest.mark.parametrize("classes", [2, 3])
def test_support_vector_machines_of_skl2onnx_score_as_in_onnx_runtime(classes):
    svm = pytest.importorskip("sklearn.svm")
    kernels = ("linear", "poly", "rbf", "sigmoid")
    for model in (
        svm.LinearSVC(),
        svm.SVC(decision_function_shape="ovo"),
        *(svm.SVC(kernel=k) for k in kernels),
    ):
        graph = converted(model, classes)
        scores = [list(row.values()) if isinstance(row, dict) else row for row in run(graph, SAMPLES)[1]]
        assert_predicts(graph, scores, ROUNDING, decision_function)
        with pytest.raises(mg.ModelError, match="ends in no softmax"):
            predict_proba(graph, SAMPLES)
    graph = converted(svm.SVR(), classes)
    assert_predicts(graph, run(graph, SAMPLES)[0], ROUNDING)
