"""Kinds of model with a structure that one of the solver's techniques looks for, some of them just not."""

import itertools
import math

from hunt.kinds import Kind
from hunt.specimen import Row

LIFTED_SIZE = 13  # the fewest variables for which presolve rewrites a model for the lifted space


class Structure(Kind):
    def between(self, lower, body, upper):
        if body is not None:
            self.specimen.rows.append(Row(float(lower), body, float(upper)))

    def at_most(self, body, room=0.0):
        """Limit the body to its planted value, and this much more."""
        self.between(-math.inf, body, float(self.values[body]) + room + 1e-9)

    def plain_sum(self, nodes):
        return self.total(nodes, [1.0] * len(nodes))

    def switch(self, is_on):
        return self.declare(0, 1, int(is_on), True)


class Symmetric(Structure):
    """Equal units on a ring or all linked, of which one may differ a little."""

    def generate(self):
        count, is_integer = self.rng.randint(3, 5), self.chance(0.6)
        levels = [self.declare(0, 3, self.rng.randint(0, 3), is_integer) for _ in range(count)]
        switches = [self.switch(self.chance(0.5)) for _ in range(count)]
        pairs = list(itertools.combinations(range(count), 2))
        if self.chance(0.5):
            pairs = [(k, (k + 1) % count) for k in range(count)]
        shape, rate = self.rng.choice(["sin", "cos", "exp", "abs"]), self.number()
        terms, weights = [], []
        for a, b in pairs:
            gap = self.total([levels[a], levels[b]], [1.0, -1.0])
            terms.append(self.apply(shape, self.total([self.square(gap)], [-0.7]) if shape == "exp" else gap))
            weights.append(rate)
        gain, cost = self.number(), self.number()
        for level, switch in zip(levels, switches, strict=True):
            terms += [self.times(self.apply("cos", self.total([level], [2.5])), switch), level]
            weights += [gain, cost * 0.2]
        if self.chance(0.3):
            weights[self.rng.randrange(len(weights))] *= self.rng.choice([1.01, 1 + 1e-12, -1])
        for group in (levels, switches):
            total = self.plain_sum(group)
            self.between(self.values[total], total, self.values[total] + self.rng.choice([0, 0, 1]))
        if self.chance(0.2):
            self.at_most(self.total(levels[:2], [1.0, -1.0]))
        return self.finish(terms, weights)


class Layout(Structure):
    """Boxes that must not overlap, with four binaries for a pair or two."""

    def generate(self):
        count, big_m = self.rng.randint(2, 4), self.rng.choice([12.0, 12.0, 6.0, 1e4])
        sizes = [[self.rng.randint(2, 8) / 4 for _ in range(2)] for _ in range(count)]
        places = [
            [self.declare(0, 8, 2 * k), self.declare(0, 8, self.rng.randint(0, 3))] for k in range(count)
        ]
        choices = {
            pair: [self.switch(is_on) for is_on in self.rng.choice([(1, 0, 0, 0), (0, 0)])]
            for pair in itertools.combinations(range(count), 2)
        }
        for (a, b), chosen in choices.items():
            if len(chosen) == 4:
                self.between(1, self.plain_sum(chosen), self.rng.choice([1, 1, 4]))
                released = [([z], [big_m], big_m) for z in chosen]
            else:
                signs = itertools.product([-big_m, big_m], repeat=2)
                released = [(chosen, list(s), sum(max(m, 0) for m in s)) for s in signs]
            sides = [(a, b, 0), (b, a, 0), (a, b, 1), (b, a, 1)]
            for (low, high, axis), (binaries, weights, limit) in zip(sides, released, strict=True):
                body = self.total([places[low][axis], places[high][axis], *binaries], [1.0, -1.0, *weights])
                self.between(-math.inf, body, limit - sizes[low][axis])
        pulls = [self.total([x], [1.0], -self.rng.uniform(2, 3)) for place in places for x in place]
        terms = [self.square(pull) if self.chance(0.7) else self.apply("abs", pull) for pull in pulls]
        return self.finish(terms, [self.size() for _ in terms])


class Portfolio(Structure):
    """A dense covariance, multiplied out, on a few held assets or on whole lots."""

    def generate(self):
        count, has_lots = self.rng.choice([7, 8, LIFTED_SIZE]), self.chance(0.3)
        held = self.rng.sample(range(count), 2)
        if has_lots:
            amounts = [self.declare(0, 2, k in held, True) for k in range(count)]
        else:
            amounts = [self.declare(0, 1, 0.5 * (k in held)) for k in range(count)]
            switches = [self.switch(k in held) for k in range(count)]
            for pair in zip(amounts, switches, strict=True):
                self.between(-math.inf, self.total(pair, [1.0, -1.0]), 0)
            self.between(0, self.plain_sum(switches), self.rng.randint(2, 3))
        self.between(1 + has_lots, self.plain_sum(amounts), 1 + has_lots)
        loads = [[self.rng.uniform(-1, 1) for _ in amounts] for _ in range(self.rng.choice([1, 2, count]))]
        own = self.rng.choice([1, 1, 1, 1e-6, 0, -0.05])
        terms, weights = list(amounts), [-self.rng.random() for _ in amounts]
        for a, b in itertools.combinations_with_replacement(range(count), 2):
            terms.append(self.times(amounts[a], amounts[b]))
            shared = sum(load[a] * load[b] for load in loads)
            weights.append(shared + own * self.rng.uniform(0.2, 1) if a == b else 2 * shared)
        return self.finish(terms, weights)


class PowerFlow(Structure):
    """Two to four buses in polar or rectangular form, with a line that may be switched."""

    def polar(self, count):
        sizes = [self.declare_within(0.9, 1.1) for _ in range(count)]
        angles = [self.declare(-1, 1, self.rng.uniform(-0.1, 0.1)) if k else None for k in range(count)]

        def products(a, b):
            angle = (
                self.total([angles[b]], [-1.0]) if a == 0 else self.total([angles[a], angles[b]], [1.0, -1.0])
            )
            return [self.times(sizes[a], sizes[b], self.apply(wave, angle)) for wave in ("cos", "sin")]

        return [self.square(size) for size in sizes], products

    def rectangular(self, count):
        real = [self.declare(0, 1.1, self.rng.uniform(0.92, 1.08)) for _ in range(count)]
        imaginary = [self.declare(-k, k, self.rng.uniform(-0.1, 0.1) * k) for k in (0, *[1] * (count - 1))]
        squares = [
            self.plain_sum([self.square(e), self.square(f)]) for e, f in zip(real, imaginary, strict=True)
        ]
        for square in squares:
            self.between(0.81, square, 1.21)

        def products(a, b):
            inner = [self.times(real[a], real[b]), self.times(imaginary[a], imaginary[b])]
            cross = [self.times(imaginary[a], real[b]), self.times(real[a], imaginary[b])]
            return self.plain_sum(inner), self.total(cross, [1.0, -1.0])

        return squares, products

    def generate(self):
        count = self.rng.randint(2, 4)
        switch = self.switch(True) if self.chance(0.3) else None
        squares, products = self.rng.choice([self.polar, self.rectangular])(count)
        outflows = [[] for _ in squares]
        for a, b in itertools.combinations(range(count), 2):
            if b > a + 1 and self.chance(0.5):
                continue
            inner, cross = products(a, b)
            loss, reactance = self.rng.uniform(0.5, 2), self.rng.uniform(2, 8)
            for end, sign in ((a, 1), (b, -1)):
                flow = self.total([squares[end], inner, cross], [loss, -loss, sign * reactance])
                outflows[end].append(
                    self.times(flow, switch) if switch is not None and b == count - 1 else flow
                )
        injections = [self.plain_sum(flows) for flows in outflows]
        for injection in injections[1:]:
            value = float(self.values[injection])
            self.between(value - self.rng.choice([1e-9, 0.3]), injection, value + 1e-9)
        return self.finish(injections, [self.rng.choice([1, 1, 1, -1]) * self.size() for _ in injections])


class Banded(Structure):
    """Integers whose terms and rows overlap as in a band, with a row whose weights have a common divisor."""

    def generate(self):
        count = self.rng.randint(4, 9)
        x = [
            self.declare(-1, top, self.rng.randint(-1, top), True)
            for top in self.rng.choices([0, 1], k=count)
        ]
        terms = []
        for k in range(count - 2):
            band = x[k : k + 3]
            terms.append(self.times(*band) if self.chance(0.5) else self.apply("sin", self.total(band)))
            if self.chance(0.2):
                terms.append(self.apply("log", self.total(band, offset=3.0)))
            if self.chance(0.2):
                self.at_most(self.total([terms[-1] or band[0], band[1]]))
        if self.chance(0.5):
            weights = [float(self.rng.choice([6, -6, 9, 15, 2])) for _ in range(3)]
            body = self.total(self.rng.sample(x, 3), weights)
            self.between(self.values[body], body, self.values[body] + self.rng.choice([0, 0.5, 2]))
        return self.finish(terms, [self.number() for _ in terms])


class Separable(Structure):
    """Several functions of each single variable, queues, and a ratio as the objective."""

    def curves(self, x):
        shifted = self.total([x], [1.0], self.rng.choice([1e-8, 1e-3, 1]))
        kinds = [
            lambda: self.raised(self.total([x], [1.0], -1.0), self.rng.choice([2, 3, 4, 5])),
            lambda: self.times(x, self.apply("log", shifted)),
            lambda: self.times(x, self.apply("exp", self.total([x], [-1.0]))),
            lambda: self.apply("quotient", self.square(x), self.one_plus(self.raised(x, 3))),
            lambda: self.raised(shifted, 0.6),
        ]
        return [kind() for kind in self.rng.sample(kinds, self.rng.randint(1, 3))]

    def queue(self):
        """Add delay (capacity - load) >= load, perhaps with a switch, and return its terms and costs."""
        capacity = self.rng.uniform(1, 2)
        load, delay, switch = self.loads.pop(), self.delays.pop(), self.switches.pop()
        nodes = [self.times(load, delay), load, delay]
        if self.chance(0.5):
            nodes[1:] = self.times(load, switch), self.times(delay, switch)
            if self.chance(0.8):
                self.between(-math.inf, self.total([load, switch], [1.0, -1.0]), 0)
        self.between(-math.inf, self.total(nodes, [1.0, 1.0, -capacity]), 0)
        return [delay, load, switch], [self.size(), -4 * self.size(), self.size()]

    def generate(self):
        queues = self.rng.randint(0, 3)
        x = [self.declare_within(0, self.rng.choice([1, 2, 3])) for _ in range(LIFTED_SIZE + 1 - 3 * queues)]
        self.loads = [self.declare(0, 1, 0.4) for _ in range(queues)]
        self.delays = [self.declare(0, self.rng.choice([5, math.inf]), 1) for _ in range(queues)]
        self.switches = [self.switch(True) for _ in range(queues)]
        body = self.total([*x, *self.loads], [self.size() for _ in [*x, *self.loads]])
        self.between(float(self.values[body]) - 0.5, body, float(self.values[body]) + 1e-9)
        terms = [curve for j in x[:4] for curve in self.curves(j)] + [self.square(j) for j in x[4:]]
        weights = [self.size() * (-1 if self.chance(0.3) else 1) for _ in terms]
        for _ in range(queues):
            nodes, costs = self.queue()
            terms, weights = terms + nodes, weights + costs
        if self.chance(0.4):
            divisor = self.total(x[:3], [self.size() for _ in range(3)], self.size())
            return self.finish([self.apply("quotient", self.total(terms, weights), divisor)], [1.0])
        return self.finish(terms, weights)


class Superstructure(Structure):
    """Reactors in a row, whose kinds binaries choose, with each balance as two rows under a big M."""

    def generate(self):
        rng, units, a, b = self.rng, [], 1.0, 0.0
        for _ in range(rng.choice([2, 2, 3])):
            kinds = rng.sample(["tank", "tube", "bypass"], rng.choice([2, 3]))
            chosen, loss, price = rng.choice(kinds), rng.uniform(0.1, 0.6), rng.uniform(0.005, 0.03)
            size, rate = 0.0 if chosen == "bypass" else rng.uniform(0.1, 4), rng.uniform(0.2, 2)
            left = a / (1 + rate * size) if chosen == "tank" else a * math.exp(-rate * size)
            decay = loss * rate**2 * size
            a, b = left, (b + a - left) * (1 / (1 + decay) if chosen == "tank" else math.exp(-decay))
            nodes = [self.declare(0, 1, a), self.declare(0, rng.choice([1, 1, math.inf]), b)]
            nodes += [self.declare(0, 4, size), self.declare(0.2, 2, rate)]
            units.append((nodes, {kind: self.switch(kind == chosen) for kind in kinds}, loss, price))
        a, b = self.declare(1, 1, 1), self.declare(0, 0, 0)
        terms, weights = [], []
        for nodes, switches, loss, price in units:
            self.between(1, self.plain_sum(list(switches.values())), 1)
            for kind, switch in switches.items():
                for balance in self.balances(kind, a, b, *nodes, loss):
                    self.hold_if(switch, balance)
                terms.append(switch)
                weights.append(0.0 if kind == "bypass" else rng.uniform(0, 0.04))
            a, b, size, _ = nodes
            terms.append(size)
            weights.append(price)
        if self.chance(0.3):
            self.at_most(a, rng.choice([0, 0.1]))
        return self.finish([*terms, b], [*weights, -1.0])

    def balances(self, kind, a, b, left, made, size, rate, loss):
        if kind == "bypass":
            return [self.total([left, a], [1.0, -1.0]), self.total([made, b], [1.0, -1.0]), size]
        extent, decay = self.times(rate, size), self.times(self.square(rate), size)
        if kind == "tank":
            converted = self.times(extent, left)
            return [
                self.total([a, left, converted], [1.0, -1.0, -1.0]),
                self.total([made, b, converted, self.times(decay, made)], [1.0, -1.0, -1.0, loss]),
            ]
        kept = self.times(a, self.apply("exp", self.total([extent], [-1.0])))
        gross = self.total([b, a, left], [1.0, 1.0, -1.0])
        net = self.times(gross, self.apply("exp", self.total([decay], [-loss])))
        return [self.total([left, kept], [1.0, -1.0]), self.total([made, net], [1.0, -1.0])]

    def hold_if(self, switch, balance):
        """Some pairs are scaled apart, and some leave a little room, so that they are no equality."""
        big_m = self.rng.choice([20.0, 20.0, 20.1, 1e3])
        room = self.rng.choice([0.0] * 12 + [1e-12, 1e-7, 1e-2])
        for scale in (1.0, -self.rng.choice([1.0, 1.0, 0.3])):
            body = self.total([balance, switch], [scale, big_m])
            self.between(-math.inf, body, big_m + room)
