"""Small models in the style of maingopy, for either `api`: the layer or the real one."""

import itertools

from maingo.compat import maingopy as layer


def model(evaluate, *ranges, api=layer, start=()):
    """`evaluate(result, *variables)` fills the container. A range is (lower, upper), then more arguments."""

    class Model(api.MAiNGOmodel):
        def get_variables(self):
            return [api.OptimizationVariable(api.Bounds(*row[:2]), *row[2:]) for row in ranges]

        def get_initial_point(self):
            return list(start)

        def evaluate(self, variables):
            result = api.EvaluationContainer()
            evaluate(result, *variables)
            return result

    return Model()


def minimizing(objective, *ranges, api=layer):
    return model(lambda result, *x: setattr(result, "objective", objective(*x)), *ranges, api=api)


def solver(built, api=layer, **options):
    made = api.MAiNGO(built)
    for name, value in {"loggingDestination": 0, **options}.items():
        assert made.set_option(name, value)
    return made


def solved(built, api=layer, **options):
    made = solver(built, api, **options)
    made.solve()
    return made


def mixed(api=layer):
    """Has every kind of variable, constraint and name."""

    def evaluate(result, x, n, b, _):
        result.objective = api.sin(3 * x) + (n - 0.375) ** 2 + b * x + 5
        result.ineq.push_back(x * n - 1, "product")
        result.inequalities.push_back([x - 3, n - 3], "cap")
        result.eq = [x * x - 2 + n + b / 2]
        result.ineqRO.append(x - 5)
        result.eqRO = [2 * x * x - 4 + 2 * n + b]
        result.ineqSquash = x - 4
        result.output = [api.OutputVariable("sum", x + n), api.OutputVariable((2 * x, "sum"))]

    ranges = (0, 2, "x"), (-2.5, 2.5, api.VT_INTEGER, 2), (-1, 4, api.VT_BINARY, "x"), (1, 4, "unused")
    return model(evaluate, *ranges, api=api, start=[1, 1, 0, 1])


def rugged(size=4):
    """Takes more than a few nodes."""
    return minimizing(
        lambda *x: sum(layer.sin(7 * a * b) + layer.cos(5 * a) for a, b in itertools.pairwise(x)),
        *[(-3, 3)] * size,
    )
