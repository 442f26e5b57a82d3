"""Networks and kernel sums of many inputs are proven within few nodes, however they are written."""

import itertools

import numpy as np
import pytest

import maingo as mg


def random_layers(*sizes, seed=0):
    rng = np.random.default_rng(seed)
    return [
        (rng.normal(size=(after, before)) * np.sqrt(2 / before), 0.1 * rng.normal(size=after))
        for before, after in itertools.pairwise(sizes)
    ]


def network_model(layers, activation, reach=1.0, is_full_space=False):
    m = mg.Model()
    values = m.continuous("x", -reach, reach, shape=layers[0][0].shape[1])

    def named(name, expressions):
        if not is_full_space:
            return expressions
        variables = m.continuous(name, shape=len(expressions))
        m.constrain(variables == expressions)
        return variables

    for depth, (weights, biases) in enumerate(layers):
        values = named(f"z{depth}", weights @ values + biases)
        if depth + 1 < len(layers):
            values = named(f"y{depth}", activation(values))
    return m, values


def proven(model, nodes, technique="layer bounds", **options):
    result = model.solve(node_limit=nodes, **options)
    assert result.status == "optimal"
    assert technique in str(result.statistics)
    return result


def maximum_of(layers, activation, nodes, **keywords):
    m, outputs = network_model(layers, activation, **keywords)
    m.maximize(outputs[0])
    return proven(m, nodes).objective


RELU_LAYERS = random_layers(40, 16, 16, 3)
SMOOTH_LAYERS = random_layers(13, 16, 16, 1)


def test_a_wide_relu_network_has_the_optimum_of_its_milp():
    m = mg.Model()
    values = m.continuous("x", -0.1, 0.1, shape=40)
    for depth, (weights, biases) in enumerate(RELU_LAYERS[:-1]):
        sums, values = weights @ values + biases, m.continuous(f"y{depth}", 0, 8, shape=16)
        is_on = m.binary(f"on{depth}", shape=16)
        for row in (values >= sums, values <= sums + 8 * (1 - is_on), values <= 8 * is_on):
            m.constrain(row)
    m.maximize(RELU_LAYERS[-1][0][0] @ values + RELU_LAYERS[-1][1][0])
    assert maximum_of(RELU_LAYERS, mg.relu, 3000, reach=0.1) == pytest.approx(m.solve().objective, rel=3e-4)


RELU_SPELLINGS = {
    "abs": lambda z: 0.5 * (z + abs(z)),
    "selection": lambda z: np.array([mg.if_then_else(term >= 0, term, 0) for term in z]),
    "strict selection": lambda z: np.array([mg.if_then_else(term <= 0, 0, term) for term in z]),
    "maximum of two terms": lambda z: 2 * mg.maximum(z, 0.5 * z) - z,
    "minimum of two terms": lambda z: 2 * z - 2 * mg.minimum(0.5 * z, z),
}


@pytest.mark.parametrize("spelling", RELU_SPELLINGS)
def test_each_spelling_of_relu_is_bounded_as_a_layer(spelling):
    expected = maximum_of(RELU_LAYERS, mg.relu, 3000, reach=0.1)
    assert maximum_of(RELU_LAYERS, RELU_SPELLINGS[spelling], 3000, reach=0.1) == pytest.approx(
        expected, rel=3e-4
    )


@pytest.mark.parametrize(
    "activation",
    [lambda z: 2 * mg.sigmoid(2 * z) - 1, lambda z: 1 - 2 / (mg.exp(2 * z) + 1)],
    ids=["sigmoid", "exp"],
)
def test_each_spelling_of_tanh_gets_second_order_bounds_beyond_twelve_inputs(activation):
    expected = maximum_of(SMOOTH_LAYERS, mg.tanh, 3000, reach=0.4)
    assert maximum_of(SMOOTH_LAYERS, activation, 3000, reach=0.4) == pytest.approx(expected, rel=3e-4)


@pytest.mark.parametrize(
    "activation",
    [
        lambda z: z * mg.sigmoid(z),
        lambda z: z * (0.5 + 0.5 * mg.tanh(0.5 * z)),
        lambda z: z * mg.normal_cdf(z),
        lambda z: 0.5 * z * (1 + mg.erf(z / np.sqrt(2))),
    ],
    ids=["silu", "silu by tanh", "gelu", "gelu by erf"],
)
def test_a_gated_unit_is_bounded_as_one_function(activation):
    m, outputs = network_model(random_layers(6, 10, 10, 1), activation, reach=0.5)
    m.maximize(outputs[0])
    as_written = m.solve(presolve=False)
    assert as_written.status == "optimal"
    assert proven(m, 2000, debug_point=as_written.x).objective == pytest.approx(
        as_written.objective, rel=3e-4
    )


@pytest.mark.parametrize(
    ("layers", "activation", "reach"), [(RELU_LAYERS, mg.relu, 0.1), (SMOOTH_LAYERS, mg.tanh, 0.4)]
)
def test_a_network_in_the_full_space_is_found(layers, activation, reach):
    expected = maximum_of(layers, activation, 3000, reach=reach)
    found = maximum_of(layers, activation, 3000, reach=reach, is_full_space=True)
    assert found == pytest.approx(expected, rel=3e-4)


@pytest.mark.parametrize("activation", [mg.tanh, mg.relu])
def test_thirty_layers_of_two_inputs_are_proven(activation):
    gain = 0.7 if activation is mg.tanh else 1
    layers = [(gain * weights, biases) for weights, biases in random_layers(2, *[8] * 30, 1, seed=8)]
    grid = np.stack(np.meshgrid(*[np.linspace(-1, 1, 60)] * 2)).reshape(2, -1)
    for weights, biases in layers[:-1]:
        grid = activation(weights @ grid + biases[:, None])
    sampled = (layers[-1][0] @ grid + layers[-1][1]).max()
    assert sampled - 1e-3 < maximum_of(layers, activation, 20_000) < sampled + 0.05


def test_a_probability_is_bounded_through_its_logits():
    m, scores = network_model(RELU_LAYERS, mg.relu, reach=0.1)
    m.maximize(scores[0] - scores[1])
    margin = proven(m, 3000).objective
    m.maximize(mg.sigmoid(scores[0] - scores[1]))
    assert proven(m, 3000).objective == pytest.approx(mg.sigmoid(margin), rel=3e-4)
    m.maximize(mg.softmax(scores)[0])
    assert proven(m, 3000).objective <= mg.sigmoid(margin) + 1e-4


@pytest.mark.parametrize(("excess", "status"), [(-0.01, "optimal"), (0.01, "infeasible")])
def test_a_query_without_an_objective_is_decided(excess, status):
    m, outputs = network_model(RELU_LAYERS, mg.relu, reach=0.1)
    m.constrain(outputs[0] >= maximum_of(RELU_LAYERS, mg.relu, 3000, reach=0.1) + excess)
    assert m.solve(node_limit=3000).status == status


def test_a_search_with_split_neurons_resumes_and_runs_on_threads(tmp_path):
    m, outputs = network_model(RELU_LAYERS, mg.relu, reach=0.3)
    m.maximize(outputs[0])
    whole = proven(m, 100_000)
    path = str(tmp_path / "search")
    assert m.solve(node_limit=whole.nodes // 2, checkpoint=path).status == "node_limit"
    for result in (m.solve(checkpoint=path), m.solve(threads=2)):
        assert result.status == "optimal"
        assert result.objective == pytest.approx(whole.objective, rel=3e-4)


def clustered_process(kernel):
    """Half of the points lie close to the best, as late in a Bayesian optimisation."""
    rng = np.random.default_rng(0)
    points = np.vstack([rng.uniform(0, 1, (15, 5)), 0.4 + 0.05 * rng.normal(size=(15, 5))])
    values = -3 * np.exp(-4 * ((points - 0.4) ** 2).sum(axis=1))
    return mg.surrogates.GaussianProcess(
        points, values, kernel=kernel, length_scales=0.6, noise=1e-6
    ), values.min()


@pytest.mark.parametrize("kernel", ["matern52", "matern32", "rbf"])
def test_expected_improvement_is_proven_although_the_weights_cancel(kernel):
    process, best = clustered_process(kernel)
    m = mg.Model()
    x = m.continuous("x", 0, 1, shape=5)
    m.maximize(mg.expected_improvement(process.mean(x), process.deviation(x), best=best))
    result = proven(m, 40_000, "Taylor models", rel_gap=0.01)
    termwise = m.solve(rel_gap=0.01, kernel_sums=False, node_limit=2 * result.nodes)
    assert termwise.status == "node_limit"
    assert termwise.objective <= result.bound


@pytest.mark.parametrize(("inputs", "technique"), [(30, "Taylor models"), (40, "layer bounds")])
def test_a_kernel_sum_of_many_inputs_is_proven(inputs, technique):
    rng = np.random.default_rng(0)
    points = rng.normal(size=(20, inputs))
    process = mg.surrogates.GaussianProcess(
        points, points[:, 0], kernel="rbf", length_scales=np.sqrt(inputs), noise=0.1
    )
    m = mg.Model()
    m.minimize(process.mean(m.continuous("x", 0.3, 0.5, shape=inputs)))
    result = proven(m, 2000, technique)
    assert result.bound <= m.solve_local().objective <= result.objective + 1e-3
