"""Maximises trained ensembles, and compares with HiGHS on the MILP with a binary per threshold.

Usage: python benchmarks/trees.py [seconds for each solve]

Needs scikit-learn and SciPy. The MILP is that of Misic (2020). Both solvers get one thread and a gap of 1e-4.
"""

import sys
import time

import numpy as np
from scipy import optimize, sparse
from sklearn import datasets, ensemble

import maingo as mg

DATA = {
    "diabetes": lambda: datasets.load_diabetes(return_X_y=True),
    "Friedman 400": lambda: datasets.make_friedman1(400, noise=1, random_state=0),
    "Friedman 5000": lambda: datasets.make_friedman1(5000, noise=1, random_state=0),
}
ENSEMBLES = {
    "boosting, depth 3": lambda: ensemble.GradientBoostingRegressor(random_state=0),
    "forest, depth 6": lambda: ensemble.RandomForestRegressor(max_depth=6, random_state=0),
}


def leaves_below(tree, node):
    if tree.children_left[node] < 0:
        return [node]
    return leaves_below(tree, tree.children_left[node]) + leaves_below(tree, tree.children_right[node])


def threshold_milp(trained):
    """A binary says that an input is at most a threshold, and each tree spreads a unit over its leaves."""
    trees = [member.tree_ for member in np.ravel(trained.estimators_)]
    splits = sorted(
        {(f, t) for tree in trees for f, t in zip(tree.feature, tree.threshold, strict=True) if f >= 0}
    )
    binary = {split: j for j, split in enumerate(splits)}
    costs = [0.0] * len(splits)
    rows = [
        ({j - 1: 1, j: -1}, -np.inf, 0) for j in range(1, len(splits)) if splits[j - 1][0] == splits[j][0]
    ]
    weight = getattr(trained, "learning_rate", 1 / len(trees))
    for tree in trees:
        column = {leaf: j for j, leaf in enumerate(leaves_below(tree, 0), len(costs))}
        costs += [-weight * tree.value[leaf, 0, 0] for leaf in column]
        rows.append((dict.fromkeys(column.values(), 1), 1, 1))
        for node in np.flatnonzero(tree.children_left >= 0):
            j = binary[tree.feature[node], tree.threshold[node]]
            for child, sign in ((tree.children_left[node], -1), (tree.children_right[node], 1)):
                terms = {column[leaf]: 1 for leaf in leaves_below(tree, child)}
                rows.append((terms | {j: sign}, -np.inf, max(sign, 0)))
    matrix = sparse.dok_array((len(rows), len(costs)))
    for i, (terms, _, _) in enumerate(rows):
        matrix[i, list(terms)] = list(terms.values())
    return {
        "c": costs,
        "integrality": np.arange(len(costs)) < len(splits),
        "bounds": (0, 1),
        "constraints": (matrix.tocsr(), [row[1] for row in rows], [row[2] for row in rows]),
    }


def timed(function, *arguments, **keywords):
    start = time.process_time()
    return function(*arguments, **keywords), time.process_time() - start


def compare(trained, inputs, seconds):
    m = mg.Model()
    x = m.continuous("x", inputs.min(axis=0), inputs.max(axis=0), shape=inputs.shape[1])
    m.maximize(mg.surrogates.predict(trained, x))
    ours, our_time = timed(m.solve, time_limit=seconds)
    options = {"time_limit": seconds, "mip_rel_gap": 1e-4}
    theirs, their_time = timed(optimize.milp, **threshold_milp(trained), options=options)
    offset = trained.init_.constant_.item() if hasattr(trained, "init_") else 0
    if theirs.x is not None and offset - theirs.fun > ours.bound + 1e-6:
        raise SystemExit(f"WRONG: HiGHS reaches {offset - theirs.fun}, beyond the bound {ours.bound}")
    mark = "" if theirs.status == 0 else "> "
    own = f"{our_time:.3f}" if ours.status == "optimal" else str(ours.status)
    return f"{own} | {ours.nodes} | {mark}{their_time:.2f} | {mark}{their_time / our_time:.0f}"


def main(seconds=20.0):
    print(
        "| Ensemble of 100 trees | Data | maingo, s | Nodes | HiGHS, s | Ratio |\n|---|---|---|---|---|---|"
    )
    for kind, make in ENSEMBLES.items():
        for name, load in DATA.items():
            inputs, outputs = load()
            print(
                f"| {kind} | {name} | {compare(make().fit(inputs, outputs), inputs, seconds)} |", flush=True
            )


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
