"""Small networks and kernel sums, written out as a trained model's would be."""

import math

import numpy as np

from hunt.structures import Structure


class Surrogate(Structure):
    def declare_inputs(self, count):
        width = self.rng.choice([0.05, 0.5, 1, 1, 2, 4])
        for _ in range(count):
            if self.chance(0.08):
                self.declare(-1, 1, self.rng.randint(-1, 1), True)
            else:
                lower = self.rng.uniform(-1, 0)
                self.declare_within(lower, lower + width * self.chance(0.97))
        return list(self.pool)

    def distance_to(self, inputs, point):
        return [self.total([x], [1.0], -c) for x, c in zip(inputs, point, strict=True)]


class Network(Surrogate):
    """Its output is the objective, or is limited while a distance is the objective."""

    def activate(self, kind, z, neighbour):
        if kind == "leaky":
            return self.total([z, self.apply("relu", z)], [0.1, 0.9])
        if kind == "silu":
            return self.times(z, self.apply("sigmoid", z))
        if kind == "gelu":
            return self.times(z, self.apply("normal_cdf", z))
        if kind == "selected":
            return self.apply("if_then_else", z, z, self.total([z], [0.25]))
        if kind == "logistic":
            return self.raised(self.one_plus(self.apply("exp", z)), -1)
        if kind == "pool":
            return self.apply("maximum", self.apply("relu", z), neighbour)
        if kind == "clip":
            return self.apply("at_most", self.apply("at_least", z, numbers=(-0.5,)), numbers=(1.0,))
        return self.apply(kind, z)

    def neuron(self, sources):
        size = self.gain / math.sqrt(len(sources))
        weights = [round(self.rng.gauss(0, size), self.digits) * self.chance(0.95) for _ in sources]
        return self.total(sources, weights, round(self.rng.gauss(0, 0.3), self.digits))

    def generate(self):
        inputs = layer = self.declare_inputs(self.rng.choice([1, 2, 3, 5, 5, 6, 8, 8, 14, 24]))
        self.gain, self.digits = self.rng.choice([0.5, 1.5, 1.5, 5]), self.rng.choice([0, 1, 12, 12, 12])
        kinds = [*["relu", "tanh"] * 5, "leaky", "silu", "pool", "clip", "abs", "softplus", "sigmoid", "sin"]
        kinds += ["gelu", "selected", "logistic", "selu"]
        kind = self.rng.choice(kinds)
        shapes = [[9], [14], [6, 5], [8, 4], [4, 4, 4], [3] * 7, [44] if len(inputs) == 8 else [10]]
        for width in self.rng.choice(shapes):
            kind = self.rng.choice(kinds) if self.chance(0.1) else kind
            sources, layer = layer + inputs * self.chance(0.1), []
            for _ in range(width):
                layer.append(self.activate(kind, self.neuron(sources), (layer or sources)[-1]))
        layer = [node for node in layer if node is not None] or inputs  # a value may have grown too large
        if self.chance(0.3):
            self.at_most(self.neuron(layer), self.rng.choice([0, 0, 0.2]))
        if self.chance(0.15):
            self.at_most(self.neuron(inputs), self.rng.choice([0, 0.2]))
        output = self.neuron(layer)
        if output is None or self.chance(0.75):
            return self.finish([self.apply("sigmoid", output) if self.chance(0.1) else output], [1.0])
        value = float(self.values[output])
        self.between(value - 1e-12, output, value + 1e-12 if self.chance(0.3) else math.inf)
        if self.chance(0.25):  # a question of feasibility, which a limit beyond the planted value makes hard
            self.between(value + self.rng.choice([0.1, 0.5, 2]), self.total([output], [1.0], 1e-3), math.inf)
            return self.finish([inputs[0]], [0.0])
        moves = self.distance_to(inputs, [self.rng.uniform(-1, 1) for _ in inputs])
        norm = self.square if self.chance(0.6) else lambda move: self.apply("abs", move)
        return self.finish([norm(move) for move in moves], [1.0] * len(moves))


class KernelSum(Surrogate):
    """The posterior of a Gaussian process, whose points may be close together."""

    def kernel(self, name, distance):
        if name == "exp":
            return self.apply("exp", self.total([distance], [-0.5]))
        if name == "rational":
            return self.raised(self.one_plus(distance, 0.25), -2.0)
        return self.apply(name, distance)

    def generate(self):
        inputs = self.declare_inputs(self.rng.choice([*[1, 2, 2, 3, 3, 4, 6] * 4, 13, 34]))
        name = self.rng.choice(["exp", "squared_exponential", "rational", "matern12", "matern32", "matern52"])
        scales = np.array([self.rng.choice([0.2, 1, 2, 5]) / math.sqrt(len(inputs)) for _ in inputs])
        points = [np.array([self.rng.uniform(-1, 1) for _ in inputs])]
        for _ in range(self.rng.randint(6, 11)):
            reach = self.rng.choice([0.02, 0.3, 1])
            points.append(
                np.array([c + self.rng.uniform(-reach, reach) * self.chance(0.9) for c in points[-1]])
            )
        terms = []
        for point in points:
            moves = self.distance_to(inputs, point.tolist())
            squares = [
                self.square(self.total([move], [s])) for move, s in zip(moves, scales.tolist(), strict=True)
            ]
            terms.append(self.kernel(name, self.plain_sum(squares)))

        # The weights are those of a Gaussian kernel, so under another the variance may be negative.
        distances = (((np.array(points)[:, None] - points) * scales) ** 2).sum(axis=-1)
        covariance = np.exp(-0.5 * distances) + self.rng.choice([1e-6, 1e-2, 1]) * np.eye(len(points))
        whitening = np.linalg.inv(np.linalg.cholesky(covariance))
        mean = self.total(terms, (whitening.T @ whitening @ np.sin(3 * np.sum(points, axis=1))).tolist())
        rows = [self.total(terms[:end], row[:end].tolist()) for end, row in enumerate(whitening, 1)]
        variance = self.total([self.square(row) for row in rows], [-1.0] * len(rows), 1.0)
        floored = self.apply("at_least", variance, numbers=(self.rng.choice([0.0, 1e-8]),))
        deviation = self.apply("sqrt", variance if self.chance(0.2) else floored)
        if deviation is None or self.chance(0.25):
            return self.finish([mean], [self.rng.choice([-1.0, 1.0])])
        if self.chance(0.25):
            self.at_most(self.total([mean, deviation], [1.0, self.rng.choice([-2.0, 2.0])]), 0.1)
        if self.chance(0.5):
            return self.finish([mean, deviation], [1.0, self.rng.choice([-2.0, -2.0, 1.0])])
        best = [None, None, self.rng.uniform(-2, 0)]
        gain = self.apply("expected_improvement", mean, deviation, numbers=(best,))
        return self.finish([gain], [self.rng.choice([-1.0, -1.0, -1.0, 1.0])])
