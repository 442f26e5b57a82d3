"""The built-in simplex against HiGHS on node LPs: `python benchmarks/node_lp.py`."""

import numpy as np

import maingo as mg

NODES = 60
LIMIT = 8  # seconds


def bilinear_program(variables: int) -> mg.Model:
    """Sparse and nonconvex, with two lifted products for each variable."""
    random = np.random.default_rng(0)
    model = mg.Model()
    x = model.continuous("x", 0, 1, shape=variables)
    for _ in range(variables // 2):
        model.constrain(random.uniform(0.5, 2, 4) @ x[random.choice(variables, 4, replace=False)] <= 2)
    first, second = random.integers(variables, size=(2, 2 * variables))
    model.minimize(random.normal(0, 1, 2 * variables) @ (x[first] * x[second]) - 0.2 * x.sum())
    return model


def main() -> None:
    bilinear_program(10).solve(lp_solver="highs", node_limit=1)  # imports highspy
    print("| LP columns | Built-in, ms per node | HiGHS, ms per node |\n|---|---|---|")
    for variables in (50, 150, 300, 500, 1000):
        model = bilinear_program(variables)
        plain = {"lifting": "on", "nlp_solver": "none", "obbt": "off", "obbt_root_rounds": 0}
        plain |= {"convex_relaxation": False, "neighborhood_search": False}
        results = [
            model.solve(lp_solver=name, node_limit=NODES, time_limit=LIMIT, **plain)
            for name in ("builtin", "highs")
        ]
        print(f"| {3 * variables} |", *(f"{1e3 * r.seconds / r.nodes:.2f} |" for r in results), flush=True)


if __name__ == "__main__":
    main()
