"""Blocks that a few variables link, to be solved by decomposition."""

import math

from hunt.kinds import Kind
from hunt.specimen import Row, Variable


class Linked(Kind):
    """Each block draws its own terms and rows, over its variables and some of the links."""

    def __init__(self, seed):
        super().__init__(seed)
        self.family = self.rng.choice(["library", "library", "algebraic", "algebraic", "quadratic"])
        self.openness = 0
        self.specimen.options = {"decomposition": "on", "node_limit": 25}

    def new_variables(self, count):
        first = len(self.values)
        for _ in range(count):
            self.add_variable()
        return list(range(first, first + count))

    def focus(self, variables, shared=()):
        self.reach, self.pool, self.sums = list(variables), [*variables, *shared], []

    def define(self, variable, node, is_equal=True):
        """Tie the variable to the node, by an equality or from above."""
        value = float(self.values[node])
        value = value if is_equal else math.nextafter(value, math.inf)
        below, above = (self.rng.choice([math.inf, 0.1, 2, 50]) for _ in "ab")
        self.specimen.variables[variable] = Variable(value - below, value + above, False)
        self.specimen.planted[variable] = value
        self.values[variable] += value
        excess = self.total([variable, node], [1.0, -1.0])
        self.specimen.rows.append(Row(0.0, excess, 0.0 if is_equal else math.inf))

    def block_cost(self, links, shared, own, state):
        used = self.rng.sample(links, self.rng.randint(1, len(links)))
        self.focus([*used, *own], shared if len(used) == len(links) else ())
        if state is not None:
            self.define(state, self.expression(2))
            self.pool += [state, state]
        for _ in range(self.rng.choice([0, 0, 1, 1, 2])):
            self.add_row()
        coupling = self.times(self.rng.choice(used), self.rng.choice(own))
        return self.total([coupling, self.expression(2)])

    def generate(self):
        links = self.new_variables(self.rng.choice([1, 1, 2, 2, 3]))
        count = self.rng.choice([3, 3, 4, 5, 8])
        blocks = [self.new_variables(self.rng.choice([1, 1, 2, 3])) for _ in range(count)]
        states = [self.declare(0, 0, 0) if self.chance(0.25) else None for _ in blocks]
        objective_variable = self.declare(0, 0, 0) if self.chance(0.3) else None

        self.focus(links)
        costs = [self.expression(2)]
        if self.chance(0.3):
            self.add_row()
        shared = self.pool[len(links) :][:2]
        costs += [self.block_cost(links, shared, *block) for block in zip(blocks, states, strict=True)]
        self.finish(costs, [self.size() for _ in costs])
        if objective_variable is not None:
            self.define(objective_variable, self.specimen.objective, self.chance(0.5))
            self.specimen.objective = objective_variable
        return self.specimen
