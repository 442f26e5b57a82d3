"""PyTorch and ONNX networks as expressions, against PyTorch and ONNX Runtime."""

import numpy as np
import pytest

import maingo as mg
from maingo.surrogates import predict
from surrogate_checks import INPUTS, SAMPLES, assert_minimum_is_global, assert_predicts

torch = pytest.importorskip("torch")
onnx = pytest.importorskip("onnx")
onnxruntime = pytest.importorskip("onnxruntime")
nn = torch.nn

pytestmark = pytest.mark.filterwarnings(
    "ignore::DeprecationWarning", "ignore::sklearn.exceptions.ConvergenceWarning"
)

WIDTH = 5
DOUBLE_ROUNDING, SINGLE_ROUNDING = 1e-12, 1e-5
LAYERS = [
    *(nn.Tanh(), nn.Sigmoid(), nn.ReLU(), nn.ReLU6(), nn.LeakyReLU(0.2), nn.PReLU(WIDTH), nn.PReLU()),
    *(nn.Hardtanh(-0.5, 2), nn.ELU(0.7), nn.SELU(), nn.GELU(), nn.GELU("tanh"), nn.SiLU()),
    *(nn.Softplus(), nn.Softplus(0.5), nn.Identity(), nn.Flatten(), nn.Dropout()),
    *(nn.BatchNorm1d(WIDTH), nn.BatchNorm1d(WIDTH, affine=False)),
    nn.Sequential(nn.Tanh(), nn.Linear(WIDTH, WIDTH, bias=False)),
]


def sequential(layer, outputs=2):
    torch.manual_seed(0)
    net = nn.Sequential(nn.Linear(INPUTS, WIDTH), layer, nn.Linear(WIDTH, outputs)).float().train()
    for parameter in net.parameters():
        nn.init.normal_(parameter)
    net(torch.randn(20, INPUTS))  # for the running statistics
    return net.eval()


def exported(net, path, **settings):
    shape = {"input_names": ["x"], "dynamic_axes": {"x": {0: "batch"}}}
    torch.onnx.export(net, torch.zeros(1, INPUTS), path, dynamo=False, **shape, **settings)
    return path


def run(model, x):
    session = onnxruntime.InferenceSession(model, providers=["CPUExecutionProvider"])
    return session.run(None, {session.get_inputs()[0].name: x.astype(np.float32)})[0]


def parsed(body, signature="(float[N, 3] x) => (float[N, ?] y)"):
    header = '<ir_version: 8, opset_import: ["": 17, "other": 1]>'
    return onnx.parser.parse_model(f"{header} graph {signature} {{ {body} }}")


@pytest.mark.parametrize("layer", LAYERS, ids=str)
def test_sequential_predicts_as_in_pytorch(layer):
    net = sequential(layer).double()
    assert_predicts(net, net(torch.tensor(SAMPLES)).detach(), DOUBLE_ROUNDING)


@pytest.mark.parametrize("opset", [10, 20])
@pytest.mark.parametrize("layer", LAYERS, ids=str)
def test_exported_network_predicts_as_in_onnx_runtime(layer, opset, tmp_path):
    path = exported(sequential(layer), tmp_path / "réseau 1.ONNX", opset_version=opset)
    assert_predicts(path, run(path, SAMPLES), SINGLE_ROUNDING)


@pytest.mark.parametrize(
    "body",
    [
        "s = Softplus(x) c = Greater(x, top) y = Where(c, x, s)",
        "t = Mul(x, beta) p = Softplus(t) s = Div(p, beta) c = Greater(t, top) y = Where(c, x, s)",
        "c = Greater(x, x) s = Softplus(x) y = Where(c, x, s)",
    ],
)
def test_softplus_is_read_as_the_newer_exporter_writes_it(body):
    model = parsed(body, "(float[N, 3] x) => (float[N, 3] y) <float top = {20}, float beta = {9}>")
    assert_predicts(model, run(model.SerializeToString(), SAMPLES), SINGLE_ROUNDING)


def test_minimum_of_a_network_is_global_by_both_routes(tmp_path):
    net = sequential(nn.Tanh(), outputs=1)
    path = exported(net, tmp_path / "net.onnx")
    for trained in (net, str(path), onnx.load(path)):
        assert_minimum_is_global(trained, lambda x: run(path, x), SINGLE_ROUNDING)


def test_network_with_its_own_forward_method_is_read_by_both_routes(tmp_path):
    class Residual(nn.Sequential):
        def forward(self, x):
            hidden = torch.cat([x + super().forward(x), torch.sin(x) ** 2, -x.abs() / 3], dim=1)
            return (hidden.unsqueeze(2).transpose(1, 2).squeeze(1) - 1).reshape(-1, 9).exp()

    net = Residual(sequential(nn.Tanh(), outputs=INPUTS))
    path = exported(net, tmp_path / "net.onnx")
    assert_predicts(path, run(path, SAMPLES), SINGLE_ROUNDING)
    assert_predicts(net.double(), net(torch.tensor(SAMPLES)).detach(), DOUBLE_ROUNDING)


def test_scikit_learn_pipelines_arrive_through_onnx():
    skl2onnx = pytest.importorskip("skl2onnx")
    from sklearn import linear_model, neural_network, pipeline, preprocessing

    for regressor in (linear_model.Ridge(), neural_network.MLPRegressor(max_iter=5, random_state=0)):
        steps = pipeline.make_pipeline(preprocessing.StandardScaler(), regressor).fit(SAMPLES, range(6))
        model = skl2onnx.to_onnx(steps, SAMPLES.astype(np.float32))
        assert_predicts(model, run(model.SerializeToString(), SAMPLES), SINGLE_ROUNDING)


def test_attributes_and_optional_inputs_follow_the_specification():
    model = parsed("""
        w = Constant<value = float[3, 2] {1, -2, 3, 0.5, 0.25, -1}>()
        c = Constant<value_floats = [4.0, 9.0]>()
        top = Constant<value_float = 20.0>()
        t = Transpose(x)
        g = Gemm<alpha = 0.5, beta = 2.0, transA = 1>(t, w, c)
        d = Dropout(g)
        k = Clip(d, , top)
        r = Sqrt(k)
        l = Log(r)
        y = Cos(l)""")
    assert_predicts(model, run(model.SerializeToString(), SAMPLES), SINGLE_ROUNDING)


def test_reparametrised_weights_are_read_as_they_act():
    net = sequential(nn.utils.parametrizations.weight_norm(nn.Linear(WIDTH, WIDTH))).double()
    assert_predicts(net, net(torch.tensor(SAMPLES)).detach(), DOUBLE_ROUNDING)


def test_a_forward_hook_has_its_effect():
    net = sequential(nn.Tanh())
    net[0].register_forward_hook(lambda module, inputs, output: 2 * output)
    assert_predicts(net.double(), net(torch.tensor(SAMPLES)).detach(), DOUBLE_ROUNDING)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: sequential(nn.LayerNorm(WIDTH)), "function layer_norm is not supported"),
        (lambda: sequential(nn.Dropout()).train(), r"Dropout is in training mode; call \.eval\(\)"),
        (lambda: sequential(nn.BatchNorm1d(WIDTH, track_running_stats=False)), "depends on the batch"),
        (lambda: sequential(nn.Softplus(threshold=2)), "Softplus jumps"),
        (lambda: nn.LSTM(INPUTS, 1), "layer LSTM is not supported"),
        (lambda: nn.Linear(2, 1), r"Linear fails on x of shape \(3,\)"),
        (lambda: sequential(nn.BatchNorm1d(WIDTH)).train(), "BatchNorm1d is in training mode"),
        (lambda: parsed("y = Hardmax(x)"), "operator 'Hardmax' is not supported"),
        (lambda: parsed("y = other.Relu(x)"), "operator 'other.Relu' is not supported"),
        (lambda: parsed("y = Cast<to = 7>(x)"), "Cast node '': only a cast to float"),
        (lambda: parsed("y = Add<broadcast = 1>(x, x)"), "cannot apply the ONNX Add node"),
        (lambda: parsed("z = Relu(x)"), "no node of this ONNX graph yields its output 'y'"),
        (lambda: parsed("y = Add(a, b)", "(float[1] a, float[1] b) => (float[1] y)"), "has 2 inputs"),
        (lambda: parsed("y = Relu(x)", "(float[1, 9] x) => (float[1, 9] y)"), "a flat list of 9 inputs"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(build, message):
    with pytest.raises(mg.ModelError, match=message):
        predict(build(), SAMPLES[0])


def test_damaged_onnx_file_is_refused(tmp_path):
    path = exported(sequential(nn.Tanh()), tmp_path / "net.onnx")
    whole = path.read_bytes()
    for damaged in (b"", b"not a network", whole[: len(whole) // 2], b"\xef\xbb\xbf" + whole):
        path.write_bytes(damaged)
        with pytest.raises(mg.FileError, match=r"net\.onnx' is no valid ONNX model"):
            predict(path, SAMPLES[0])
