"""Kinds of model with implicit states, recursions and many residuals."""

import math

from hunt.kinds import Kind
from hunt.specimen import Row


class Planted(Kind):
    """Its equalities hold at the planted point, which is often the best one, so that losing it shows."""

    def equate(self, body):
        if body is not None:
            self.specimen.rows.append(Row(float(self.values[body]), body, float(self.values[body])))

    def miss(self, node, noise=0.0):
        """The square of a node's distance from about its planted value."""
        if node is None:
            return None
        target = float(self.values[node]) + noise * self.rng.gauss(0, 1)
        return self.square(self.total([node], [1.0], -target))

    def parameters(self, most):
        lowers = self.rng.choices([0, 0, 0.1, 0.5, -1], k=self.rng.randint(1, most))
        return [self.declare_within(low, low + self.rng.choice([0.1, 1, 3, 10])) for low in lowers]


class Fit(Planted):
    """Least squares through an integrator or of a rate law, which may have poles."""

    def rate_law(self, parameters):
        a, b, c = (self.rng.choice(parameters) for _ in range(3))
        form = self.rng.randrange(4)

        def rate(u, v):
            if form == 0:
                return self.times(a, self.apply("exp", self.total([b, c], [-u, 0.1 * v])))
            if form == 1:
                return self.apply("quotient", self.total([a], [u]), self.total([b, c], [u, v], 1.0))
            if form == 2:
                return self.apply("quotient", a, self.total([a, b], [u, v], 0.1))
            return self.times(a, self.apply("sin", self.total([b, c], [u, 1.0])))

        count = self.rng.choice([6, 20, 20, 40, 140])
        return [rate(self.rng.uniform(0.1, 2), self.rng.uniform(0.1, 2)) for _ in range(count)]

    def trajectory(self, parameters):
        states = [
            self.total([parameters[0]], [0.0], self.rng.random()) for _ in range(self.rng.randint(1, 3))
        ]
        places = range(len(states))
        reactions = [
            (
                self.rng.choice(parameters),
                self.rng.choices(places, k=self.rng.randint(1, 2)),
                self.rng.choice(places),
            )
            for _ in range(self.rng.randint(1, 3))
        ]
        step, seen = self.rng.choice([0.01, 0.05, 0.2]), []
        for _ in range(self.rng.choice([8, 20, 40])):
            rates = [self.times(k, *(states[i] for i in inputs)) for k, inputs, _ in reactions]
            weights = [
                [step * ((i == made) - (i == used[0]) * 1.25) for _, used, made in reactions] for i in places
            ]
            states = [self.total([states[i], *rates], [1.0, *weights[i]]) for i in places]
            seen += [state for state in states if self.chance(0.5)]
        return seen

    def generate(self):
        parameters = self.parameters(4)
        seen = (self.rate_law if self.chance(0.5) else self.trajectory)(parameters)
        seen = [node for node in seen if node is not None]
        noise = self.rng.choice([0, 0.01, 0.3])
        terms = [self.miss(node, noise) for node in seen]
        weights = [self.rng.choice([1.0, 1.0, 1.0, 30.0, -0.01 if self.chance(0.1) else 0.1]) for _ in terms]
        if self.chance(0.3):
            terms.append(self.rng.choice([self.affine, lambda: self.times(parameters[0], parameters[-1])])())
            weights.append(0.01 * self.number())
        if seen and self.chance(0.3):
            body = self.rng.choice(seen + parameters)
            self.specimen.rows.append(Row(-math.inf, body, self.limit(body, 1)))
        self.finish(terms, weights)
        if self.chance(0.3):
            inner = self.total([self.specimen.objective], [self.rng.choice([1.0, 0.1, -1.0])], 1e-3)
            outer = self.apply(self.rng.choice(["sqrt", "log", "tanh"]), inner)
            if outer is not None:
                self.finish([outer], [self.rng.choice([1.0, 1.0, 5.0, -1.0])])
        return self.specimen


class Collocation(Planted):
    """Reactions under Radau's method of three stages. Most concentrations have no upper bound."""

    # At each stage, from the start and the stages.
    SLOPES = ((-4.14, 3.225, 1.168, -0.253), (1.74, -3.568, 0.775, 1.053), (-3.0, 5.532, -7.532, 5.0))

    def concentration(self, value):
        lower = self.rng.choice([0] * 8 + [-1, -math.inf]) if self.chance(0.1) else 0
        return self.declare(lower, 3 if self.chance(0.1) else math.inf, value * self.rng.uniform(0.99, 1))

    def generate(self):
        parameters = self.parameters(3)
        species = range(self.rng.randint(1, 3))
        elements = [
            [[self.concentration(0.9 ** (3 * k + stage)) for _ in species] for stage in range(3)]
            for k in range(self.rng.randint(6, 8))
        ]
        reactions = [
            (self.rng.choice(parameters), self.rng.choices(species, k=2), self.rng.choice(species))
            for _ in range(self.rng.randint(1, 3))
        ]
        step = self.rng.choice([0.05, 0.3])
        start = [self.total([parameters[0]], [0.0], 1.0) for _ in species]
        for stages in elements:
            for stage, slopes in zip(stages, self.SLOPES, strict=True):
                rates = [self.times(k, *(stage[i] for i in used)) for k, used, _ in reactions]
                for i in species:
                    uses = [step * (used.count(i) - (i == made)) for _, used, made in reactions]
                    self.equate(self.total([start[i], *(y[i] for y in stages), *rates], [*slopes, *uses]))
            start = stages[-1]
        noise = self.rng.choice([0, 0.01, 0.3])
        terms = [self.miss(self.rng.choice(self.rng.choice(stages)), noise) for stages in elements]
        return self.finish([*terms, start[0]], [1.0] * len(terms) + [self.rng.choice([0.0, -0.1])])


class Implicit(Planted):
    """A chain of square blocks, many of which have several solutions; it may be closed to a loop."""

    def state(self, is_affine):
        value = self.rng.uniform(-1, 1)
        if is_affine and self.chance(0.4):
            return self.declare(self.rng.choice([-math.inf, -1]), math.inf, value)
        reach = self.rng.choice([0.1, 1, 3])
        return self.declare(value - reach * self.rng.random(), value + reach * self.rng.random(), value)

    def equation(self, own, others, parameter, is_affine):
        coupling = self.total(others, [self.rng.uniform(-0.5, 0.5) for _ in others])
        if is_affine:
            return self.total([own, self.times(parameter, own), coupling], [1.0, 0.1, 1.0])
        form = self.rng.randrange(4)
        if form == 0:
            gap = self.rng.choice([1e-3, 0.1, 0.5, -0.3]) - float(self.values[own])
            root = self.total([own], [1.0], -float(self.values[own]))
            return self.total(
                [self.times(root, self.total([own], [1.0], gap)), coupling, parameter], [1.0, 0.1, 0.1]
            )
        if form == 1:
            return self.total([self.raised(own, 3), self.times(parameter, own), coupling], [1.0, -0.5, 1.0])
        if form == 2:
            return self.total([self.apply("sin", self.total([own, parameter], [4.0, 1.0])), coupling])
        return self.total(
            [own, self.times(parameter, self.apply("exp", self.total([own, coupling])))], [1.0, -0.2]
        )

    def generate(self):
        parameters = self.parameters(3)
        curved = self.rng.choice([0, 0.1, 0.4])
        blocks = []
        while len(self.values) < 15:
            is_affine = not self.chance(curved)
            blocks.append(([self.state(is_affine) for _ in range(self.rng.choice([1, 1, 2, 3]))], is_affine))
        earlier = blocks[-1][0][:1] if self.chance(0.2) else parameters[:1]
        for states, is_affine in blocks:
            for own in states:
                others = [*earlier, *(state for state in states if state != own)]
                self.equate(self.equation(own, others, self.rng.choice(parameters), is_affine))
            earlier = states
        states = [state for block, _ in blocks for state in block]
        seen = self.rng.sample(states, self.rng.choice([1, 3, 8, 12]))
        terms = [self.miss(state, self.rng.choice([0, 0.01])) for state in seen]
        if self.chance(0.3):
            body = self.times(self.rng.choice(states), self.rng.choice(parameters))
            self.specimen.rows.append(Row(self.limit(body, -1), body, math.inf))
        terms.append(self.rng.choice(states))
        return self.finish(terms, [1.0] * len(seen) + [self.rng.choice([0.0, 0.0, 0.01, 1.0])])


class Flowsheet(Planted):
    """A tank, a flash and a recycle, whose equalities are affine in most of their variables."""

    def fractions(self, values):
        return [self.declare(self.rng.choice([0, 1e-4]), 1, value) for value in values]

    def generate(self):
        first = self.rng.randint(1, 15) / 16
        liquid = self.fractions([first, 1 - first])
        feed = self.fractions([first := self.rng.randint(1, 15) / 16, 1 - first])
        heat, volume = self.declare_within(0.5, 2), self.declare_within(self.rng.choice([0, 1]), 5)
        vapour = self.declare_within(self.rng.choice([0, 0.01]), 0.9)
        flow, purge = self.declare_within(1, 5), self.declare_within(0.05, 0.5)
        volatilities = []
        for x, z in zip(liquid, feed, strict=True):
            activity = self.times(self.square(self.one_plus(x, -1.0)), self.raised(heat, -1))
            growth = self.apply("exp", self.total([activity, self.raised(heat, -1)], [self.number(), -1.0]))
            wanted = 1 + (self.values[z] / self.values[x] - 1) / self.values[vapour]
            volatilities.append(self.total([growth], [float(wanted / self.values[growth])]))
            factor = self.one_plus(self.times(vapour, self.total([volatilities[-1]], [1.0], -1.0)))
            self.specimen.rows.append(Row(0.0, self.total([self.times(x, factor), z], [1.0, -1.0]), 0.0))
        self.specimen.rows += [Row(1.0, self.total(part, [1.0, 1.0]), 1.0) for part in (liquid, feed)]
        recycle = self.times(self.one_plus(purge, -1.0), flow, self.one_plus(vapour, -1.0))
        self.equate(self.total([flow, recycle], [1.0, -1.0]))
        rate = self.times(volume, self.apply("exp", self.total([self.raised(heat, -1)], [-2.0])))
        left = self.apply("quotient", feed[0], self.one_plus(rate))
        used = self.times(rate, left if self.chance(0.5) else feed[0])
        self.equate(
            self.total([self.times(flow, feed[0]), self.times(recycle, liquid[0]), used], [1.0, -1.0, 1.0])
        )
        made = self.times(flow, vapour, volatilities[0], liquid[0])
        terms = [made, self.raised(self.one_plus(volume), 0.6), self.miss(heat), self.miss(vapour)]
        return self.finish(terms, [self.rng.choice([0.0, -1.0]), self.rng.choice([0.0, 0.2]), 1.0, 1.0])
