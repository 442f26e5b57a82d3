"""Small MINLPs grown around a planted point, at which every expression is defined."""

import math
import random

import mpmath

import maingo as mg
from function_definitions import arity
from hunt.specimen import EXPRESSIONS, INTRINSICS, MPMATH, BeyondJudge, Row, Specimen, Step, Variable
from steam_definitions import DOMAINS

EXPONENTS = [-3, -2, -1.5, -1, -0.5, 0.2, 0.5, 0.6, 1.5, 1.852, 2, 2, 3, 4, 5, 8]
COMMON = ["exp", "log", "sqrt", "sin", "cos", "abs", "tanh", "relu", "maximum", "minimum"]
RARE = ["atan2", "floor", "ceil", "interp", *(name for name in INTRINSICS if "steam" in name)]
DRAWN = [name for name in INTRINSICS if name not in DOMAINS]  # the steam tables have a kind of their own
# Where the planted argument is moved, so that the range around it meets a domain's edge, a pole or a kink.
LANDMARKS = [0, 1, -1, 0.5, math.pi / 2]
TEMPERATURES = [1, 64.848, 300, 514.71, 647.096]
WHOLE_PARAMETERS = {"degree": range(12), "ramp_degree": [0, 1, 5], "gaussian": [0, 1]}
FAMILIES = {
    "library": 9,
    "algebraic": 5,
    "discrete": 3,
    "quadratic": 3,
    "linear": 1,
    "wide": 2,
    "graph": 1,
    "parts": 2,
}


class Generator:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        # Only some seeds draw these, so that the others keep the models for which tests name them.
        self.intrinsics = [name for name in DRAWN if seed % 10 == 2 or name not in RARE]
        self.family = self.rng.choices(list(FAMILIES), list(FAMILIES.values()))[0]
        self.wildness = self.rng.choice([0, 0, 0, 0.1, 0.4])  # the share of extreme numbers
        self.openness = self.rng.choice([0, 0, 0.3, 0.7])  # the share of infinite bounds
        self.wholeness = self.rng.choice([0, 0, 0.9])  # the share of whole weights
        self.specimen = Specimen()
        self.values = []  # at the planted point
        self.reach = []  # the variables that new terms may use
        self.pool = []  # nodes to build on
        self.sums = []  # of variables, to be shared

    def chance(self, probability):
        return self.rng.random() < probability

    def size(self):
        if self.chance(self.wildness):
            exponent = self.rng.uniform(-10, 10)
            return 10.0 ** (round(exponent) if self.chance(0.5) else exponent)
        return self.rng.choice([1.0, 1.0, 2.0, 3.0, 0.5, 0.1, self.rng.uniform(0.05, 4)])

    def number(self):
        return self.rng.choice([-1, 1]) * (
            self.rng.randint(1, 3) if self.chance(self.wholeness) else self.size()
        )

    def add_variable(self):
        is_integer = self.family == "discrete" or self.chance(0.3 + self.wholeness / 3)
        if is_integer and self.chance(0.5):
            lower, value, upper = 0, self.rng.randrange(2), 1
        elif self.family == "graph" and self.chance(0.9):
            is_integer = self.chance(0.6)
            lower, value, upper = 0, self.rng.randrange(2) if is_integer else self.rng.random(), 1
        else:
            lower = self.rng.choice([0, 0, -self.size(), -self.size(), self.size()])
            upper = lower + self.size() * self.rng.choice([1, 1, 3]) * self.chance(0.98)
            if is_integer:
                lower, upper = math.floor(lower), math.ceil(upper)
            value = self.rng.choice([lower, upper, *[min(self.rng.uniform(lower, upper), upper)] * 5])
            value = round(value) if is_integer else value
            if self.family != "discrete":
                lower = -math.inf if self.chance(self.openness / 2) else lower
                upper = math.inf if self.chance(self.openness) else upper
        self.specimen.variables.append(Variable(float(lower), float(upper), is_integer))
        self.specimen.planted.append(float(value))
        self.pool.append(len(self.values))
        self.values.append(mpmath.mpf(value))

    def apply(self, name, *arguments, numbers=()):
        """Return the new node, or None if it is of no use at the planted point."""
        if None in arguments:
            return None
        if name in INTRINSICS and not numbers:
            numbers = (self.operands(INTRINSICS[name]),)
        try:
            value = MPMATH[name](*(self.values[argument] for argument in arguments), *numbers)
        except BeyondJudge:
            return None
        if not abs(value) < (1e25 if self.wildness else 1e7):
            return None
        self.specimen.steps.append(Step(name, arguments, numbers))
        self.values.append(value)
        return len(self.values) - 1

    def operands(self, entry):
        """The registry's example, or other parameters that the function accepts."""

        def varied(name, operand):
            if isinstance(operand, list):
                return [varied(name, item) for item in operand]
            if not isinstance(operand, float) or self.chance(0.5):
                return operand
            if name in WHOLE_PARAMETERS:
                return float(self.rng.choice(WHOLE_PARAMETERS[name]))
            return (operand or 1) * self.rng.choice([-1, 0, 0.1, 10, self.rng.uniform(0.5, 2)])

        example = [
            None if kind.startswith("argument") else o
            for kind, o in zip(entry.kinds, entry.example, strict=True)
        ]
        if not any(example) or self.chance(0.3):
            return example
        operands = [varied(*pair) for pair in zip(entry.operand_names.split(", "), example, strict=True)]
        try:
            EXPRESSIONS[entry.name](*[0.5] * arity(entry), operands)
        except mg.ModelError:
            return example
        return operands

    def total(self, nodes, weights=None, offset=0.0):
        weights = tuple(weights or (self.number() for _ in nodes))
        return self.apply("sum", *nodes, numbers=(weights, offset))

    def variables(self, most=3):
        return self.rng.sample(self.reach, self.rng.randint(1, min(most, len(self.reach))))

    def variable(self):
        return self.variables(1)[0]

    def binary(self):
        binaries = [j for j in self.reach if self.specimen.variables[j] == (0, 1, True)]
        return self.rng.choice(binaries) if binaries else None

    def pick(self):
        return self.rng.choice(self.pool)

    def affine(self):
        if self.sums and self.chance(0.4):
            return self.rng.choice(self.sums)
        self.sums.append(self.total(self.variables(), offset=self.number() * self.chance(0.6)))
        return self.sums[-1]

    def factor(self):
        return self.variable() if self.chance(0.6) else self.affine()

    def square(self, node):
        return self.apply("power", node, numbers=(2,))

    def near(self, landmarks, stretch):
        node, weight = self.pick(), stretch * self.number()
        target = self.rng.choice(landmarks) + stretch * self.rng.choice([0, 1e-9, 0.01, 0.3, -0.3, 0.7])
        return self.total([node], [weight], float(target - weight * self.values[node]))

    def call(self):
        name = self.rng.choice(COMMON if self.chance(0.3) else self.intrinsics)
        if name == "assume_range":  # which only a row can make true
            return None
        marks = (TEMPERATURES, 40) if name.startswith("thermo") else (LANDMARKS, 1)
        for attempt in range(5):
            count = arity(INTRINSICS[name])
            arguments = [
                self.near(*marks) if attempt or self.chance(0.3) else self.pick() for _ in range(count)
            ]
            if (node := self.apply(name, *arguments)) is not None:
                size = float(abs(self.values[node]))
                return self.total([node], [1 / size]) if size > 100 and self.chance(0.8) else node
        return None

    def product(self):
        return self.apply("product", self.pick(), self.pick())

    def quotient(self):
        return self.apply("quotient", self.pick(), self.pick())

    def power(self):
        if self.chance(0.15):
            return self.apply("variable_power", self.pick(), self.pick())
        return self.apply("power", self.pick(), numbers=(self.rng.choice(EXPONENTS),))

    def combination(self):
        return self.total([self.pick() for _ in range(self.rng.randint(1, 3))], offset=self.number())

    def kink(self):
        return self.apply(self.rng.choice(["at_least", "at_most"]), self.pick(), numbers=(self.number(),))

    def selection(self):
        """One branch is undefined where it is not taken."""
        slack = self.near([0], 1)
        if slack is None:
            return None
        sign = 1.0 if self.values[slack] >= 0 else -1.0
        branch = self.apply(self.rng.choice(["sqrt", "log", "xlogx"]), self.total([slack], [sign]))
        return self.apply("if_then_else", slack, *[branch, self.pick()][:: int(sign)])

    def bilinear(self):
        return self.apply("product", self.factor(), self.factor())

    def squares(self):
        nodes = [self.square(self.factor()) for _ in range(self.rng.randint(1, 3))]
        return self.total(nodes, [self.size() for _ in nodes])

    def quadratic(self):
        """The expansion of a sum of squares: convex, or through rounding only nearly so."""
        chosen = self.variables(4)
        factors = [[self.number() for _ in chosen] for _ in range(self.rng.randint(1, len(chosen)))]
        pairs = [(a, b) for a in range(len(chosen)) for b in range(a + 1)]
        weights = [(1 + (a != b)) * sum(f[a] * f[b] for f in factors) for a, b in pairs]
        return self.total([self.apply("product", chosen[a], chosen[b]) for a, b in pairs], weights)

    def edges(self):
        """A cut of a random graph, with its weights of either sign."""
        pairs = [(a, b) for a in range(len(self.specimen.variables)) for b in range(a) if self.chance(0.6)]
        nodes, weights = [], []
        for a, b in pairs:
            weight = self.number()
            nodes += [a, b, self.apply("product", a, b)]
            weights += [weight, weight, -2 * weight]
        return self.total(nodes, weights) if nodes else None

    def monomial(self):
        powers = [self.apply("power", j, numbers=(self.rng.choice(EXPONENTS),)) for j in self.variables()]
        node = powers[0]
        for power in powers[1:]:
            node = self.apply(self.rng.choice(["product", "product", "quotient"]), node, power)
        return node

    def fraction(self):
        j = self.variable()
        return self.apply(
            "quotient", *(self.total([j], offset=self.number() * self.chance(0.8)) for _ in "ab")
        )

    def cone(self):
        if self.chance(0.4):
            return self.apply("sqrt", self.squares())
        right = self.square(self.factor()) if self.chance(0.5) else self.bilinear()
        return self.total([self.squares(), right], [1.0, -1.0])

    def perspective(self):
        switch = self.binary()
        scale = self.variable() if switch is None else self.total([switch], [1 - 1e-6], 1e-6)
        ratio = self.apply("quotient", self.variable(), scale)
        inner = self.square(ratio) if self.chance(0.5) else self.apply("log", self.total([ratio], [1.0], 1.0))
        return self.apply("product", scale, inner)

    def term(self):
        quadratic = [self.factor, self.bilinear, self.squares, self.quadratic]
        algebraic = [*quadratic, self.monomial, self.fraction, self.cone, self.perspective]
        nested = [self.product, self.quotient, self.power, self.combination]
        library = [*[self.call] * 8, *nested, self.product, self.kink, self.selection]
        kinds = {
            "linear": [self.factor],
            "quadratic": quadratic,
            "algebraic": algebraic + nested,
            "wide": [*algebraic, *[self.factor] * 6, self.call],
            "graph": [self.edges, self.edges, self.factor],
            "discrete": library + algebraic,
            "library": library,
            "parts": library + algebraic,
        }[self.family]
        for _ in range(10):
            if (node := self.rng.choice(kinds)()) is not None:
                self.pool.append(node)
                return node
        return self.variable()

    def expression(self, most_terms):
        terms = [self.term() for _ in range(self.rng.randint(1, most_terms))]
        node = self.total(terms + self.variables(2)[: self.rng.randrange(3)])
        return terms[0] if node is None or self.chance(0.15) else node

    def limit(self, body, direction):
        """A limit above or below the planted value: with slack, just kept, or just missed."""
        value = self.values[body]
        slack = self.rng.choice([0, self.size(), self.size(), self.size() / 100])
        if self.chance(0.1):
            slack = -self.rng.choice([1e-12, 1e-8, 9e-7, 1.1e-6, 1e-5, 1e-3])
        limit = float(value + direction * slack)
        is_cut_by_rounding = slack >= 0 and direction * (limit - value) < 0
        return math.nextafter(limit, direction * math.inf) if is_cut_by_rounding else limit

    def add_row(self):
        body = self.rng.choice([self.affine] * 2 + [self.pick] + [lambda: self.expression(2)] * 4)()
        if self.chance(0.4) and (switch := self.binary()) is not None:
            self.add_big_m_row(body, switch)
        elif body is not None:
            kind = self.rng.choice(["==", "<=", "<=", ">=", ">=", "range", "pair"])
            lower = -math.inf if kind == "<=" else self.limit(body, -1)
            upper = math.inf if kind == ">=" else self.limit(body, 1)
            if kind == "pair":
                self.specimen.rows += [Row(lower, body, math.inf), Row(-math.inf, body, upper)]
            elif kind == "==" or lower > upper:
                self.specimen.rows.append(Row(float(self.values[body]), body, float(self.values[body])))
            else:
                self.specimen.rows.append(Row(lower, body, upper))
                if self.chance(0.2):
                    self.promise_range(body, lower, upper)

    def promise_range(self, body, lower, upper):
        margin = self.rng.choice([1e-5, 0.4]) + 1e-9 * float(abs(self.values[body]))
        if (node := self.apply("assume_range", body, numbers=(lower - margin, upper + margin))) is not None:
            self.pool.append(node)

    def add_big_m_row(self, body, switch):
        big_m = self.rng.choice([10.0, 1e3, 1e6, 1e10 if self.wildness else 50.0])
        if self.chance(0.3):  # a variable that is off unless its binary is on
            body = self.variable()
            node = self.total([body, switch], [1.0, -big_m])
            if node is not None and self.values[node] <= 0:
                self.specimen.rows.append(Row(-math.inf, node, 0.0))
        elif body is not None:
            is_on = self.specimen.planted[switch] == 1
            is_binding_when_on = self.chance(0.5)
            weights, offset = ([1.0, big_m], -big_m) if is_binding_when_on else ([1.0, -big_m], 0.0)
            limit = self.limit(body, 1) - (is_on != is_binding_when_on) * self.rng.uniform(0, 5)
            if (node := self.total([body, switch], weights, offset)) is not None:
                self.specimen.rows.append(Row(-math.inf, node, limit))

    def add_choice_row(self):
        """At most one, or exactly one, of some binaries."""
        binaries = [j for j in self.variables(8) if self.specimen.variables[j] == (0, 1, True)]
        on = [j for j in binaries if self.specimen.planted[j] == 1][:1]
        members = on + [j for j in binaries if self.specimen.planted[j] == 0]
        if len(members) > 1:
            lower = 1.0 if on and self.chance(0.6) else -math.inf
            self.specimen.rows.append(Row(lower, self.total(members, [1.0] * len(members)), 1.0))
            self.sums.append(self.total(members))

    def variable_count(self):
        counts = {"wide": (13, 18), "linear": (2, 8), "quadratic": (2, 6), "graph": (4, 9), "parts": (4, 7)}
        return self.rng.randint(*counts.get(self.family, (1, 4)))

    def generate(self):
        for _ in range(self.variable_count()):
            self.add_variable()
        self.reach = list(self.pool)
        if self.family == "parts":
            return self.generate_parts()
        scale = 3 if self.family in ("wide", "linear") else 1
        for _ in range(self.rng.randint(0, scale)):
            self.add_choice_row()
        for _ in range(self.rng.randint(0, 3 * scale)):
            self.add_row()
        self.specimen.objective = self.expression(3 * scale)
        return self.specimen

    def generate_parts(self):
        """A sum of objectives over separate variables, each with its own rows."""
        count, objectives = self.rng.randint(2, 3), []
        for own in [self.reach[k::count] for k in range(count)]:
            self.reach, self.pool, self.sums = own, list(own), []
            for _ in range(self.rng.randint(0, 2)):
                self.add_row()
            objectives.append(self.expression(2))
        total = self.total(objectives, offset=self.number())
        self.specimen.objective = objectives[0] if total is None else total
        return self.specimen
