"""The ways to state and to solve one specimen, none of which may move its optimum."""

import itertools
import math
from dataclasses import dataclass, field

import maingo as mg
from hunt.specimen import EXPRESSIONS, weighted_sum

TOLERANCE = 1e-6
NODE_LIMIT = 150
TECHNIQUES = {
    "lifting": ["on", "off"],
    "taylor_models": ["on", "off"],
    "layer_bounds": ["on", "on", "off"],
    "kernel_sums": [False],
    "decomposition": ["on", "off"],
    "propagation": [False],
    "presolve": [False],
    "integer_cuts": [False],
    "independent_parts": [False],
    "binary_probing": [False],
    "semidefinite_cuts": [False],
    "quotient_cuts": [False],
    "disjunction_branching": [False],
    "diagonal_split": [False],
    "convex_hyperbolas": [False],
    "univariate_envelopes": [False],
    "symmetry": [False],
    "dynamic_programming": [False],
    "subgradient_tightening": [False],
    "dbbt": [False],
    "obbt": ["on", "off"],
    "obbt_root_rounds": [0],
    "probing": ["on"],
    "node_selection": ["depth_first", "breadth_first"],
    "branching": ["relative_diameter", "absolute_diameter"],
    "branching_point": ["midpoint", "relaxation", "incumbent"],
    "linearization": ["midpoint", "incumbent", "kelley", "simplex", "random"],
    "root_starts": [0],
    "abs_gap": [1e-9, 0.1],
    "rel_gap": [0, 0.1],
}


@dataclass
class Statement:
    """Scales are powers of two, so that the problem stays exactly the same."""

    change: str = "plain"
    options: dict = field(default_factory=dict)
    variable_scales: dict = field(default_factory=dict)
    row_scales: dict = field(default_factory=dict)
    objective_scale: float = 1  # the model maximises if it is negative
    order: list = field(default_factory=list)  # of the nodes that are variables
    lifted: dict = field(default_factory=dict)  # node to its weight in the equality that defines it
    has_parameters: bool = False
    repeats_rows: bool = False
    reverses_rows: bool = False


def rescale(statement, specimen, rng):
    def scale():
        return 2.0 ** rng.choice([rng.randint(-4, 4), rng.randint(-30, 30)])

    statement.variable_scales = {j: scale() for j, v in enumerate(specimen.variables) if not v.is_integer}
    statement.row_scales = {k: scale() for k in range(len(specimen.rows))}
    statement.objective_scale = rng.choice([-1, 1]) * scale()


def reorder(statement, specimen, rng):
    rng.shuffle(statement.order)
    statement.reverses_rows = True
    statement.objective_scale = -1


def repeat_rows(statement, specimen, rng):
    statement.repeats_rows = True


def use_parameters(statement, specimen, rng):
    statement.has_parameters = True


def lift(statement, specimen, rng):
    share = rng.choice([0.3, 1])
    for node in sorted(specimen.needed_nodes(through_branches=False) - set(statement.order)):
        if rng.random() < (0.8 if node == specimen.objective else share):
            statement.lifted[node] = rng.choice([1.0, 1.0, -1.0, rng.uniform(0.1, 10)])
    statement.order += statement.lifted


def switch_techniques(statement, specimen, rng):
    for name in rng.sample(list(TECHNIQUES), rng.randint(1, 4)):
        statement.options[name] = rng.choice(TECHNIQUES[name])


def changes(backends):
    """Return {name: (weight, change)}. `backends` lists options that this machine can run."""

    def setting(**options):
        return lambda statement, specimen, rng: statement.options.update(options)

    table = {change.__name__: (30, change) for change in (rescale, lift, switch_techniques)}
    table |= {change.__name__: (8, change) for change in (reorder, repeat_rows, use_parameters)}
    table["long search"] = (1, setting(node_limit=30 * NODE_LIMIT, abs_gap=1e-9, rel_gap=1e-9))
    table |= {f"threads={count}": (2, setting(threads=count)) for count in (2, 3)}
    weights = {"lp_solver": 6, "nlp_solver": 0.5, "instruction_set": 3}  # the slow ones rarely
    return table | {f"{key}={value}": (weights[key], setting(**{key: value})) for key, value in backends}


def plain(specimen):
    return Statement(order=list(range(len(specimen.variables))))


def varied(specimen, rng, table):
    statement = plain(specimen)
    if rng.random() < 0.5:
        statement.options["nlp_solver"] = "none"  # keeps the optimum in the tree for longer
    if rng.random() < 0.3:
        switch_techniques(statement, specimen, rng)
    statement.change = rng.choices(list(table), [weight for weight, _ in table.values()])[0]
    table[statement.change][1](statement, specimen, rng)
    return statement


def add_redundant_rows(model, specimen, values):
    """Each is implied, also within the tolerance."""
    for first, second in zip(specimen.rows, specimen.rows[1:] + specimen.rows[:1], strict=True):
        model.constrain(mg.Constraint(first.lower, values[first.body], first.upper))
        lower = math.nextafter(first.lower + second.lower, -math.inf)
        upper = math.nextafter(first.upper + second.upper, math.inf)
        both = mg.Constraint(lower, values[first.body] + values[second.body], upper)
        if upper - lower < math.inf:
            model.constrain(both, relaxation_only=True, tolerance=2 * TOLERANCE)
        elif lower > -math.inf or upper < math.inf:
            model.constrain(both, tolerance=2 * TOLERANCE)
    for value, variable in zip(values, specimen.variables, strict=False):
        if variable.upper < math.inf:
            model.constrain(value <= variable.upper)


def build(specimen, statement, functions=EXPRESSIONS):
    model, declared, serial = mg.Model(), {}, itertools.count()
    for node in statement.order:
        if node in statement.lifted:
            declared[node] = model.continuous(f"v{node}")
            continue
        lower, upper, is_integer = specimen.variables[node]
        scale = statement.variable_scales.get(node, 1)
        variable = (model.integer if is_integer else model.continuous)(
            f"v{node}", lower / scale, upper / scale
        )
        declared[node] = variable if scale == 1 else scale * variable

    def define(node, value):
        if node not in statement.lifted:
            return value
        weight = statement.lifted[node]
        model.constrain(weight * declared[node] == weight * value, tolerance=abs(weight) * TOLERANCE)
        return declared[node]

    def parametric_sum(*operands):
        *terms, weights, offset = operands
        weight, offset = (model.parameter(f"p{next(serial)}", number) for number in (weights[0], offset))
        return weighted_sum(*terms, (weight, *weights[1:]), offset)

    if statement.has_parameters:
        functions = functions | {"sum": parametric_sum}
    values = specimen.values(functions, [declared[j] for j in range(len(specimen.variables))], define)
    for k, row in list(enumerate(specimen.rows))[:: -1 if statement.reverses_rows else 1]:
        scale = statement.row_scales.get(k, 1)
        scaled = mg.Constraint(scale * row.lower, scale * values[row.body], scale * row.upper)
        model.constrain(scaled, tolerance=None if scale == 1 else scale * TOLERANCE)
    if statement.repeats_rows:
        add_redundant_rows(model, specimen, values)
    aim = model.minimize if statement.objective_scale > 0 else model.maximize
    aim(statement.objective_scale * values[specimen.objective])
    return model
