"""Small ensembles of trees among other terms and constraints, judged by enumerating their cells in NumPy.

Thresholds are multiples of 1/4 and the grid has steps of 1/8, so it holds each threshold and a point between
any two. Its arithmetic is exact.
"""

import collections
import itertools
import math
import pickle
import random
from types import SimpleNamespace

import numpy as np

import maingo as mg
from hunt.logic import Row
from hunt.statement import TECHNIQUES, TOLERANCE
from hunt.trial import Fault

NODE_LIMIT = 5000
NUDGE = 2.0**-30  # to the open side of a threshold

ARRAYS = SimpleNamespace(
    if_then_else=np.where,
    sigmoid=lambda x: 1 / (1 + np.exp(-x)),
    softmax=lambda terms: np.exp(terms - np.logaddexp.reduce(terms)),
    maximum=np.maximum,
    sin=np.sin,
    sqrt=np.sqrt,
)


class Specimen:
    """Minimises. Each term is a function of an arithmetic and the variables."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.variables = []
        for _ in range(rng.choice([1, 2, 2, 3, 3, 4])):
            lower = rng.choice([0, 0, -1, 0.25])
            is_integer = rng.random() < 0.2
            self.variables.append((lower, lower + rng.choice([1, 1.5, 3 if is_integer else 2]), is_integer))
        self.is_open = rng.random() < 0.08  # the model leaves the upper bounds to rows
        self.is_plain = rng.random() < 0.6  # each input is one variable, rescaled at most
        members = rng.sample(range(len(self.variables)), rng.randint(1, len(self.variables)))
        self.inputs = [self.scaled(j) for j in members]
        if not self.is_plain:
            self.inputs += [self.compound() for _ in range(rng.randint(1, 2))]
        self.has_both_comparisons = rng.random() < 0.4
        self.ensembles = [self.ensemble() for _ in range(rng.choice([1, 1, 2, 3]))]
        terms = [self.of_trees(), *(self.term() for _ in range(rng.choice([0, 1, 2])))]
        self.rows = [self.row() for _ in range(rng.choice([0, 0, 1, 1, 2]))]
        if self.rows and rng.random() < 0.3:
            terms = [self.smooth(), self.smooth()]
        self.objective = lambda f, x: sum((term(f, x) for term in terms), 0 * x[0])

    def quarter(self, lower, upper):
        return self.rng.randint(round(4 * lower), round(4 * upper)) / 4

    def scaled(self, j):
        scale, offset = self.rng.choice([(1, 0), (1, 0), (-1, 1), (0.5, 0), (-0.5, 0.5)])
        return lambda f, x: x[j] if scale == 1 else scale * x[j] + offset

    def pair(self):
        return (self.rng.randrange(len(self.variables)) for _ in range(2))

    def compound(self):
        (i, j), tree = self.pair(), self.tree(2, self.rng.random() < 0.5)
        forms = [
            lambda f, x: x[i] + x[j],
            lambda f, x: x[i] - x[j] / 2,
            lambda f, x: x[i] * x[j],
            lambda f, x: abs(x[i] - 0.5),
            lambda f, x: tree(f, x) / 2 + x[j],
        ]
        return self.rng.choice(forms)

    def tree(self, depth, has_both_comparisons):
        rng = self.rng
        feature, threshold = rng.choice(self.inputs), self.quarter(-0.5, 1.75)
        is_at_most = not has_both_comparisons or rng.random() < 0.5
        left, right = (
            self.tree(depth - 1, has_both_comparisons) if depth > 1 and rng.random() < 0.8 else self.leaf()
            for _ in range(2)
        )

        def value(f, x):
            u = feature(f, x)
            return f.if_then_else(u <= threshold if is_at_most else u >= threshold, left(f, x), right(f, x))

        return value

    def leaf(self):
        value = self.rng.randint(-64, 64) / 32
        return lambda f, x: value

    def ensemble(self):
        rng = self.rng
        trees = [
            self.tree(rng.randint(1, 4), self.has_both_comparisons) for _ in range(rng.choice([1, 2, 5, 12]))
        ]
        weights = [rng.choice([1, -0.5, 2]) for _ in trees] if rng.random() < 0.2 else None
        if weights:
            return lambda f, x: sum(w * tree(f, x) for w, tree in zip(weights, trees, strict=True))
        return lambda f, x: sum((tree(f, x) for tree in trees[1:]), trees[0](f, x))

    def of_trees(self):
        a, b = self.rng.choice(self.ensembles), self.rng.choice(self.ensembles)
        (i, j), target, sign = self.pair(), self.quarter(-2, 2), self.rng.choice([1, -1])
        forms = [
            *[a] * 6,
            lambda f, x: 4 * f.sigmoid(a(f, x)),
            lambda f, x: 4 * f.softmax([a(f, x), b(f, x) / 2, x[i]])[0],
            lambda f, x: (a(f, x) - target) ** 2 / 4,
            lambda f, x: a(f, x) * x[i],
            lambda f, x: a(f, x) * b(f, x) / 4,
            lambda f, x: f.maximum(a(f, x), b(f, x) + x[j]),
            lambda f, x: f.sqrt(a(f, x) + 1),
            lambda f, x: f.if_then_else(x[i] >= 0.3, a(f, x), x[j]),
        ]
        form = self.rng.choice(forms)
        return lambda f, x: sign * form(f, x)

    def smooth(self):
        (i, j), center, weight = self.pair(), self.quarter(-1, 2), self.rng.choice([1, 1, -1, 3, -0.25])
        forms = [
            lambda f, x: x[i],
            lambda f, x: x[i] + x[j],
            lambda f, x: (x[i] - center) ** 2 + x[j] ** 2,
            lambda f, x: abs(x[i] - center),
            lambda f, x: x[i] * x[j],
            lambda f, x: f.sin(3 * x[i] + x[j]),
        ]
        form = self.rng.choice(forms)
        return lambda f, x: weight * form(f, x)

    def term(self):
        return self.of_trees() if self.rng.random() < 0.4 else self.smooth()

    def row(self):
        terms, side = [self.term() for _ in range(self.rng.choice([1, 1, 2]))], self.quarter(-1, 2)
        lower, upper = self.rng.choice(
            [(-math.inf, side), (side - 1, math.inf)] * 2 + [(side, side), (side - 1, side)]
        )
        return Row(lower, lambda f, x: sum((term(f, x) for term in terms), 0 * x[0]), upper)

    def grid(self):
        """With few variables, also the points next to those of the grid."""
        nudges = [0, NUDGE, -NUDGE] if len(self.variables) < 3 else [0]
        axes = [
            np.arange(math.ceil(lower), math.floor(upper) + 1.0)
            if is_integer
            else np.add.outer(np.arange(lower, upper + 0.01, 0.125), nudges).ravel().clip(lower, upper)
            for lower, upper, is_integer in self.variables
        ]
        return np.array(list(itertools.product(*axes))).T

    def violation(self, x):
        misses = [np.where(np.isnan(self.objective(ARRAYS, x)), np.inf, 0)]
        for value, (lower, upper, is_integer) in zip(x, self.variables, strict=True):
            excess = np.maximum(lower - value, value - upper)
            misses += [np.where(is_integer & (value != np.round(value)), np.inf, excess)]
        for row in self.rows:
            value = row.body(ARRAYS, x)
            misses.append(np.where(np.isnan(value), np.inf, np.maximum(row.lower - value, value - row.upper)))
        return np.max(misses, axis=0)

    def build(self, sense=1, functions=mg):
        m, x = mg.Model(), []
        for j, (lower, upper, is_integer) in enumerate(self.variables):
            x.append(
                (m.integer if is_integer else m.continuous)(
                    f"x{j}", lower, math.inf if self.is_open else upper
                )
            )
            if self.is_open:
                m.constrain(x[j] <= upper)
        m.constrain([row.stated(x) for row in self.rows])
        (m.minimize if sense > 0 else m.maximize)(sense * self.objective(functions, x))
        return m


class TreeHunt:
    """`functions` may replace one of the objective's, to plant a fault."""

    def __init__(self, variations=2, functions=mg):
        self.variations, self.functions = variations, functions
        self.counts = collections.Counter()

    def examine(self, seed):
        with np.errstate(all="ignore"):
            specimen, rng = Specimen(seed), random.Random(-seed)
            grid = specimen.grid()
            points = grid[:, specimen.violation(grid) <= 0]
            costs = specimen.objective(ARRAYS, points)
            for variation in range(1 + self.variations):
                sense, options = (rng.choice([1, -1]), self.options(rng)) if variation else (1, {})
                if costs.size and variation and rng.random() < 0.5:
                    options[rng.choice(["debug_point"] * 3 + ["start"])] = points[:, costs.argmin()].tolist()
                model = specimen.build(sense, self.functions)
                model = pickle.loads(pickle.dumps(model)) if rng.random() < 0.1 else model
                try:
                    result = model.solve(node_limit=NODE_LIMIT, time_limit=20, **options)
                    self.judge(specimen, result, sense, costs)
                    if not variation:
                        self.judge_ending(specimen, result)
                except (Fault, RuntimeError, mg.OptionError) as fault:
                    if str(fault).startswith("debug_point must"):
                        continue  # intervals cannot place a rounded value at a threshold or an edge
                    raise Fault(f"{fault}\n{options}\n{model}") from None
                self.counts.update(["solves", f"status {result.status}"])
        self.counts["models"] += 1

    def options(self, rng):
        names = rng.sample(list(TECHNIQUES), rng.randint(0, 2))
        extras = [{"nlp_solver": "none"}, {"threads": 2}, {"rel_gap": 1e-8, "abs_gap": 1e-8}, {}, {}]
        return {name: rng.choice(TECHNIQUES[name]) for name in names} | rng.choice(extras)

    def judge(self, specimen, result, sense, costs):
        if result.status in ("time_limit", "unbounded"):
            raise Fault(result.status)
        if costs.size and sense * result.bound > costs.min() + 1e-12 * (1 + abs(costs.min())):
            raise Fault(f"{result.status} with the bound {result.bound}, but {costs.min()} is met")
        if result.x is None:
            return
        x = result.x[:, None]
        if not specimen.violation(x)[0] <= TOLERANCE * (1 + 1e-6):
            raise Fault(f"the point {result.x} misses by {specimen.violation(x)}")
        cost = specimen.objective(ARRAYS, x)[0]
        if not abs(cost - sense * result.objective) <= 1e-9 * (1 + abs(cost)):
            raise Fault(f"the point {result.x} is worth {cost}, not {result.objective}")

    def judge_ending(self, specimen, result):
        """Only the open cells of different inputs that share a variable can touch without meeting."""
        has_ensemble = "tree bounds" in str(result.statistics)  # a step or two stay selections
        if specimen.is_plain and has_ensemble and result.status not in ("optimal", "infeasible"):
            raise Fault(f"it ends as {result.status}, between {result.bound} and {result.objective}")
        self.counts[f"default status {result.status}"] += 1
