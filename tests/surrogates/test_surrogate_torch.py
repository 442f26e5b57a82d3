"""Convolutional networks, classifiers and modules with a forward method of their own, against PyTorch."""

from functools import partial

import numpy as np
import pytest

import maingo as mg
from maingo.surrogates import decision_function, predict, predict_proba
from surrogate_checks import SAMPLES, assert_computes, assert_predicts

torch = pytest.importorskip("torch")
nn, F = torch.nn, torch.nn.functional

pytestmark = pytest.mark.filterwarnings(
    "ignore::DeprecationWarning", "ignore:Using padding='same'", "ignore:Constant folding", "ignore:Implicit"
)

IMAGES = np.random.default_rng(0).uniform(-2, 2, (2, 2, 5, 6))
DOUBLE_ROUNDING, SINGLE_ROUNDING = 1e-12, 1e-5
WEIGHTS = torch.tensor([[1.0, -2.0], [0.5, 3.0], [-1.0, 0.25]], dtype=torch.float64)


class Function(nn.Module):
    def __init__(self, function):
        super().__init__()
        self.forward = function


def randomized(net, x):
    torch.manual_seed(0)
    for parameter in net.double().train().parameters():
        nn.init.normal_(parameter, std=0.5)
    net(torch.tensor(x))  # for the running statistics
    return net.eval()


def exported(net, inputs, path, opset=17):
    pytest.importorskip("onnx")
    names = [f"x{k}" for k in range(len(inputs))]
    examples = tuple(torch.tensor(x).float() for x in inputs)
    axes = {name: {0: "batch"} for name in names}
    torch.onnx.export(
        net.float(), examples, path, dynamo=False, input_names=names, dynamic_axes=axes, opset_version=opset
    )
    return path


def assert_runs_as_in_pytorch(net, x):
    expected = net(torch.tensor(x)).detach().numpy()
    assert_computes(partial(predict, net), x, expected, DOUBLE_ROUNDING)
    return expected


EXPORTABLE = [
    nn.Conv2d(2, 4, (2, 3), stride=(2, 1), padding=(1, 2), dilation=(1, 2), groups=2),
    nn.Conv2d(2, 3, 2, padding="same", bias=False),
    *(nn.Conv2d(2, 1, 3, padding=(1, 2), padding_mode=mode) for mode in ("reflect", "replicate", "circular")),
    nn.Sequential(nn.Flatten(2), nn.Conv1d(2, 2, 4, stride=3, padding=2), nn.BatchNorm1d(2), nn.MaxPool1d(2)),
    nn.Sequential(nn.BatchNorm2d(2), nn.PReLU(2), nn.Dropout2d(), nn.ZeroPad2d((1, 0, -1, 2))),
    *(nn.MaxPool2d(2), nn.MaxPool2d(3, 2, 1, ceil_mode=True), nn.MaxPool2d(2, 1, dilation=2)),
    *(nn.AvgPool2d(2), nn.AvgPool2d(3, 2, 1), nn.AvgPool2d(3, 2, 1, ceil_mode=True, count_include_pad=False)),
    *(nn.AdaptiveAvgPool2d(1), nn.AdaptiveMaxPool2d((1, 3))),
    *(nn.Softmax(1), nn.LogSoftmax(2), nn.Softmax(-1)),
    Function(lambda x: x.view(x.size(0), -1)[:, 3:40:7] * x.shape[1]),
    Function(lambda x: torch.maximum(*x.chunk(2, dim=1)).mean((2, 3)) + x.amin(dim=(1, 2, 3))[:, None]),
    Function(lambda x: x.max(dim=2)[0].sum(1) - x[:, 0, [4, 1], 2:].logsumexp(-1).repeat(1, 3)),
    Function(lambda x: torch.stack(x.split([1, 2, 3], -1)[1].unbind(1), -1).clamp(max=1).flip(2)),
    Function(
        lambda x: x[:, :1].expand(-1, 3, -1, -1).permute(0, 3, 1, 2).reshape(x.shape[0], x.shape[3] // 2, -1)
    ),
]


@pytest.mark.parametrize("opset", [11, 18])
@pytest.mark.parametrize("net", EXPORTABLE, ids=lambda net: type(net).__name__)
def test_images_are_treated_as_in_pytorch_by_both_routes(net, opset, tmp_path):
    expected = assert_runs_as_in_pytorch(randomized(net, IMAGES), IMAGES)
    path = exported(net, [IMAGES], tmp_path / "net.onnx", opset)
    assert_computes(partial(predict, path), IMAGES, expected, SINGLE_ROUNDING)
    np.testing.assert_allclose(
        predict(path, IMAGES[0].ravel()), expected[0], SINGLE_ROUNDING, SINGLE_ROUNDING
    )


@pytest.mark.parametrize(
    "net",
    [
        *(nn.AdaptiveAvgPool2d((3, 4)), nn.AdaptiveMaxPool2d((None, 4)), nn.AdaptiveAvgPool2d(7)),
        *(nn.AvgPool2d(2, divisor_override=3), nn.Softmax(0), nn.Softmax(), nn.LogSigmoid()),
        *(nn.Conv3d(2, 2, 2, padding="valid"), nn.AvgPool3d(2), nn.Linear(6, 2)),
    ],
    ids=str,
)
def test_layers_without_a_like_operator_in_onnx(net):
    assert_runs_as_in_pytorch(randomized(net, IMAGES), IMAGES)


def test_every_sliding_of_a_window_is_that_of_pytorch():
    x = IMAGES.reshape(2, 10, 6)
    for kernel, stride, padding, ceil_mode in np.ndindex(5, 4, 3, 2):
        settings = (kernel + 1, stride + 1, padding)
        if 2 * padding <= kernel + 1:
            for pool in (
                nn.MaxPool1d(*settings, ceil_mode=bool(ceil_mode)),
                nn.AvgPool1d(*settings, ceil_mode=bool(ceil_mode)),
                nn.AvgPool1d(*settings, ceil_mode=bool(ceil_mode), count_include_pad=False),
            ):
                np.testing.assert_allclose(predict(pool, x), pool(torch.tensor(x)), atol=DOUBLE_ROUNDING)


def writes_in_place(x):
    y = x.clone()
    column = y[:, 1]
    F.relu(y, inplace=True)
    y += x
    y[:, 0] = column * 2
    z = torch.zeros_like(x)
    z[:, 2] = 1.5
    return y.tanh_() * column[:, None] + z


@pytest.mark.parametrize(
    "function",
    [
        writes_in_place,
        lambda x: (1 - x.float().double()) / 2 + 3 / (x + 5) + 2**x - x.square(),
        lambda x: (
            WEIGHTS[:, 0] / (x + 5) - WEIGHTS[:, 1] * x + (WEIGHTS[:, 0] - x) + WEIGHTS[:, 0].abs() ** x
        ),
        lambda x: x @ WEIGHTS + (WEIGHTS.T @ x.T).T + torch.add(x, x.exp(), alpha=3)[:, :2],
        lambda x: torch.cat(tensors=[x, torch.ones(len(x), 1, dtype=torch.int64)], dim=1),
        lambda x: torch.min(x, -x).min(1).values + sum(column for column in x.T) + x.max(),
    ],
)
def test_a_forward_method_is_followed(function):
    net = Function(function)
    expected = net(torch.tensor(SAMPLES))
    assert_computes(partial(predict, net), SAMPLES, expected, SINGLE_ROUNDING)


def test_a_flat_input_is_a_vector_if_the_module_takes_one():
    for net in (nn.Softmax(0), nn.Softmax(1), nn.Softmax(-1)):
        np.testing.assert_allclose(predict(net, SAMPLES[0]), mg.softmax(SAMPLES[0]))
    assert predict(Function(lambda x: x[0] * x[1]), [2, 3]) == 6
    assert predict(Function(lambda x: x[:, 0] * x[:, 1]), [2, 3]) == 6


class TwoHeads(nn.Module):
    def __init__(self):
        super().__init__()
        self.image, self.state = nn.Conv2d(2, 1, 5), nn.Linear(3, 2)

    def forward(self, image, state):
        hidden = self.image(image).flatten(1) * self.state(state)
        return hidden.tanh(), hidden.sum(1)


def test_several_inputs_and_outputs_are_tuples(tmp_path):
    net, inputs = TwoHeads().double(), (IMAGES, SAMPLES[:2])
    expected = [y.detach() for y in net(*map(torch.tensor, inputs))]
    path = exported(net, inputs, tmp_path / "net.onnx")
    for trained in (net, path):
        for k in range(2):
            head = partial(lambda *given: predict(given[0], (IMAGES, given[2]))[given[1]], trained, k)
            assert_computes(head, SAMPLES[:2], expected[k], SINGLE_ROUNDING)
        with pytest.raises(mg.ModelError, match="give a tuple"):
            predict(trained, IMAGES)
    by_name = predict(path, {"x1": SAMPLES[0], "x0": IMAGES[0].ravel()})
    np.testing.assert_allclose(by_name[0], expected[0][0], atol=SINGLE_ROUNDING)


@pytest.mark.parametrize(
    ("last", "link"),
    [
        (nn.Softmax(1), partial(torch.softmax, dim=1)),
        (nn.LogSoftmax(1), partial(torch.softmax, dim=1)),
        (nn.Sequential(nn.Sigmoid(), nn.Flatten()), torch.sigmoid),
        (nn.Identity(), None),
    ],
)
def test_scores_are_the_logits_and_probabilities_need_a_last_layer(last, link, tmp_path):
    net = nn.Sequential(nn.Linear(3, 4), nn.Sigmoid(), nn.Linear(4, 3), last).double()
    logits = net[:3](torch.tensor(SAMPLES)).detach()
    for trained in (net, exported(net, [SAMPLES], tmp_path / "net.onnx")):
        assert_predicts(trained, logits, SINGLE_ROUNDING, decision_function)
        if link:
            assert_predicts(trained, link(logits), SINGLE_ROUNDING, predict_proba)
        else:
            with pytest.raises(mg.ModelError, match=r"ends in no softmax.*mg\.softmax"):
                predict_proba(trained, SAMPLES)


def test_the_worst_margin_of_a_convolutional_network_is_global(tmp_path):
    layers = nn.Conv2d(2, 2, 3, stride=2), nn.ReLU(), nn.MaxPool2d(2), nn.Flatten(), nn.Linear(2, 2)
    net = randomized(nn.Sequential(*layers, nn.Softmax(1)), IMAGES)
    lower, upper = IMAGES[:1].copy(), IMAGES[:1].copy()
    upper[0, 0, 1:3, 1:3] += 2
    cloud = np.random.default_rng(1).uniform(lower, upper, (2000, *lower.shape[1:]))
    for trained in (net, exported(net, [IMAGES], tmp_path / "net.onnx")):
        m = mg.Model()
        x = m.continuous("x", lower, upper, shape=lower.shape)
        m.minimize(decision_function(trained, x)[0] @ [1, -1])
        r = m.solve()
        margins = net[:-1](torch.tensor(np.concatenate([r[x], cloud])).float()).detach().numpy() @ [1, -1]
        assert r.status == "optimal"
        assert r.objective == pytest.approx(margins[0], abs=SINGLE_ROUNDING)
        assert r.bound <= margins.min() + SINGLE_ROUNDING


def adds_to_a_constant(x):
    total = torch.zeros(x.shape)
    total += x
    return total


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda x: x if x.sum() else -x, "branches on the value"),
        (lambda x: x * (x > 0), "function gt is not supported"),
        (lambda x: x * float(x[0, 0]), "function item is not supported"),
        (lambda x: torch.tensor([x[0, 0], x[0, 1]]), "Function fails on x|item is not supported"),
        (lambda x: x + torch.randn(3), "draws random numbers"),
        (lambda x: x.max(1)[1], "index of a maximum"),
        (lambda x: x.argmax(1), "function argmax is not supported"),
        (lambda x: x.to(torch.int64), "cast to torch.int64"),
        (lambda x: x.div(2, rounding_mode="floor"), "rounding_mode"),
        (lambda x: F.dropout(x), "training mode"),
        (lambda x: F.max_pool1d(x, 2, return_indices=True), "indices"),
        (adds_to_a_constant, "writes into a constant tensor"),
    ],
)
def test_what_is_no_expression_is_refused(function, message):
    with pytest.raises(mg.ModelError, match=message):
        predict(Function(function), SAMPLES)
