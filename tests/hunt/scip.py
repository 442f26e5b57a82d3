"""SCIP's best point. Its claims are not used: the judge decides what the point is worth."""

import math
import operator

from hunt.specimen import INTRINSICS, weighted_sum

NODE_LIMIT = 200
TIME_LIMIT = 2  # seconds; on wild numbers it can stall within a node


def functions(ps):
    own = {name: getattr(ps, name) for name in ("exp", "log", "sqrt", "sin", "cos")}
    return own | {
        "sum": weighted_sum,
        "product": operator.mul,
        "quotient": operator.truediv,
        "power": operator.pow,
        "variable_power": lambda x, y: ps.exp(y * ps.log(x)),
        "abs": abs,
        "relu": lambda x: (x + abs(x)) / 2,
        "maximum": lambda x, y: (x + y + abs(x - y)) / 2,
        "minimum": lambda x, y: (x + y - abs(x - y)) / 2,
        "tanh": lambda x: 1 - 2 / (ps.exp(2 * x) + 1),
    }


def best_point(specimen):
    """None if SCIP lacks one of the functions, fails, or finds no point."""
    import pyscipopt as ps

    known, needed, count = functions(ps), specimen.needed_nodes(), len(specimen.variables)
    if any(specimen.steps[node - count].name not in known for node in needed if node >= count):
        return None
    model = ps.Model()
    model.hideOutput()
    model.setParams({"limits/totalnodes": NODE_LIMIT, "limits/time": TIME_LIMIT, "limits/gap": 1e-6})
    values = [
        model.addVar(lb=max(v.lower, -1e20), ub=min(v.upper, 1e20), vtype="I" if v.is_integer else "C")
        for v in specimen.variables
    ]
    try:
        for node, step in enumerate(specimen.steps, count):
            values.append(model.addVar(lb=None) if node in needed else None)
            if node in needed:
                operands = [values[argument] for argument in step.arguments]
                numbers = () if step.name in INTRINSICS else step.numbers  # SCIP's have no parameters
                model.addCons(values[node] == known[step.name](*operands, *numbers))
        for lower, body, upper in specimen.rows:
            model.addCons(
                ps.ExprCons(1 * values[body], None if lower == -math.inf else lower, min(upper, 1e20))
            )
        model.setObjective(values[specimen.objective])
        model.optimize()
    except Exception:  # PySCIPOpt raises nothing more specific
        return None
    if not model.getNSols():
        return None
    point = [model.getVal(variable) for variable in values[:count]]
    return [
        max(v.lower, min(v.upper, round(x) if v.is_integer else x))
        for v, x in zip(specimen.variables, point, strict=True)
    ]
