"""The attributes of ONNX's operators in each opset, against the formulas of its specification."""

import numpy as np
import pytest

import maingo as mg
from array_checks import assert_same_array
from maingo.surrogates import predict
from maingo.surrogates._onnx_operators import OPERATORS

onnx = pytest.importorskip("onnx")
helper = onnx.helper

X = np.array([[[-1.5, 0.5], [2.0, -0.25]]])  # a batch of one, with two channels
PAIR, SQUARE = np.array([2.0, -4.0]), np.array([[1.0, 4.0], [0.25, 16.0]])
FLOAT, INT64 = onnx.TensorProto.FLOAT, onnx.TensorProto.INT64


def graph(opset, kind, constants=(), outputs=("y",), input_type=FLOAT, inputs=None, before=(), **attributes):
    tensors = [onnx.numpy_helper.from_array(np.asarray(v), f"c{k}") for k, v in enumerate(constants)]
    node = helper.make_node(
        kind, inputs or ["x", *(tensor.name for tensor in tensors)], outputs, **attributes
    )
    x, y = (helper.make_tensor_value_info(name, input_type, ["N", 2, 2]) for name in "xy")
    made = helper.make_graph([*before, node], "g", [x], [y], tensors)
    return helper.make_model(made, opset_imports=[helper.make_opsetid("", opset)])


def sparse_square(indices):
    values = onnx.numpy_helper.from_array(np.array([3.0, 5.0]), "s")
    return helper.make_sparse_tensor(values, onnx.numpy_helper.from_array(np.array(indices)), [2, 2])


def with_sparse_constant(indices):
    constant = helper.make_node("Constant", [], ["s"], sparse_value=sparse_square(indices))
    return graph(13, "Add", inputs=["x", "s"], before=[constant])


BY_CHANNEL = PAIR[:, None]
NORMALIZED = (X - BY_CHANNEL) / np.sqrt([[4], [16]]) * BY_CHANNEL + BY_CHANNEL
STATISTICS = [PAIR, PAIR, PAIR, PAIR**2]
CASES = {
    "add from an axis": (graph(6, "Add", [PAIR], broadcast=1, axis=1), X + BY_CHANNEL),
    "divide at the end": (graph(1, "Div", [PAIR], broadcast=1, consumed_inputs=[0]), X / PAIR),
    "slopes by channel": (graph(6, "PRelu", [PAIR]), np.where(X < 0, BY_CHANNEL * X, X)),
    "slopes at the end": (graph(7, "PRelu", [PAIR]), np.where(X < 0, PAIR * X, X)),
    "first selu": (graph(1, "Selu"), 1.0507 * np.where(X < 0, 1.6732 * np.expm1(X), X)),
    "first concat": (graph(1, "Concat", inputs=["x", "x"]), np.concatenate([X, X], 1)),
    "first reshape": (graph(1, "Reshape", shape=[0, -1]), X.reshape(1, 4)),
    "first cast": (graph(1, "Cast", to="DOUBLE"), X),
    "last cast": (graph(24, "Cast", to=FLOAT, round_mode="nearest", saturate=0), X),
    "clip by attributes": (graph(6, "Clip", min=-1.0, max=np.inf), np.maximum(X, -1)),
    "clip without a floor": (graph(13, "Clip", [-np.inf, 1.0]), np.minimum(X, 1)),
    "clip with crossed ends": (graph(13, "Clip", [2.0, 1.0]), np.ones_like(X)),
    "dropout in a test": (graph(6, "Dropout", is_test=1, ratio=0.3), X),
    "dropout with a mask": (graph(10, "Dropout", outputs=["y", "mask"], ratio=0.3), X),
    "normalisation in a test": (
        graph(6, "BatchNormalization", STATISTICS, is_test=1, epsilon=0.0),
        NORMALIZED,
    ),
    "spatial normalisation": (graph(7, "BatchNormalization", STATISTICS, spatial=1, epsilon=0.0), NORMALIZED),
    "normalisation by entry": (
        graph(7, "BatchNormalization", [SQUARE] * 4, spatial=0, epsilon=0.0),
        (X - SQUARE) * np.sqrt(SQUARE) + SQUARE,
    ),
    "sparse by position": (with_sparse_constant([1, 2]), X + np.array([[0, 3], [5, 0]])),
    "sparse by coordinates": (with_sparse_constant([[0, 0], [1, 0]]), X + np.array([[3, 0], [5, 0]])),
    "power of a negative base": (
        graph(
            15,
            "Pow",
            [-SQUARE, 4.0],
            inputs=["c0", "n"],
            before=[helper.make_node("Mul", ["x", "c1"], ["n"])],
        ),
        (-SQUARE) ** (4 * X),
    ),
}


@pytest.mark.parametrize(("model", "expected"), CASES.values(), ids=CASES)
def test_node_follows_the_specification_of_its_opset(model, expected):
    m = mg.Model()
    m.output("y", predict(model, m.continuous("x", -3, 3, shape=X.size)))
    for found in (m.evaluate(X.ravel()).outputs["y"], predict(model, X.ravel())):
        assert_same_array(found, expected[0], rtol=1e-12)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (graph(6, "Dropout"), "training mode"),
        (graph(6, "BatchNormalization", STATISTICS), "training mode"),
        (graph(9, "BatchNormalization", STATISTICS, outputs=["y", *"abcd"]), "training mode"),
        (graph(15, "BatchNormalization", STATISTICS, training_mode=1), "training mode"),
        (graph(20, "Gelu", approximate="sigmoid"), "approximation b'sigmoid'"),
        (graph(13, "Add", [np.inf]), "'c0' hold NaN or an infinity"),
        (graph(13, "Clip", [np.nan]), "'c0' hold NaN"),
        (graph(13, "Div", [2], input_type=INT64), "division of whole numbers"),
        (graph(13, "Pow", [-1], input_type=INT64), "power of whole numbers"),
    ],
)
def test_a_node_that_means_something_else_is_refused(model, message):
    with pytest.raises(mg.ModelError, match=message):
        predict(model, mg.Model().continuous("x", -3, 3, shape=X.size))


def test_every_attribute_that_an_opset_defines_is_known():
    schemas = [schema for schema in onnx.defs.get_all_schemas_with_history() if schema.name in OPERATORS]
    samples = {"INT": 1, "FLOAT": 1.0, "INTS": [0], "FLOATS": [1.0], "STRING": "none", "STRINGS": ["a"]}
    samples["TENSOR"] = onnx.numpy_helper.from_array(np.ones(1))
    unknown = set()
    for schema in schemas:
        for name, attribute in schema.attributes.items() if schema.name != "Constant" else ():
            settings = {name: samples[attribute.type.name]}
            model = graph(
                schema.since_version, schema.name, [abs(PAIR)] * (len(schema.inputs) - 1), **settings
            )
            if schema.domain:
                model.opset_import[0].version = 13
            try:
                predict(model, X.ravel())
            except mg.ModelError as error:
                if "keyword" in str(error):
                    unknown.add((schema.name, schema.since_version, name))
    assert not unknown
