// A model with two links and blocks of two variables, and a search that decomposes it.
#pragma once

#include <random>
#include <string>

#include "linked/linked_blocks.hpp"
#include "workbench.hpp"

namespace maingo::detail {

// The links are variables 0 and 1. Each block has several local optima, and a row that may bind.
inline Model linked_waves(int blocks, unsigned seed) {
  std::mt19937_64 random(seed);
  std::uniform_real_distribution<double> shift(-1, 1);
  Model model;
  const Variable x = model.continuous("x", -2, 2);
  const Variable w = model.continuous("w", 0.5, 2);
  Expr cost = 0.2 * x * x + sqrt(w);
  for (int s = 0; s < blocks; ++s) {
    const Variable y = model.continuous("y" + std::to_string(s), -2, 2);
    const Variable u = model.continuous("u" + std::to_string(s), 0, 1);
    model.constrain(u * w + 0.2 * y <= 1);
    cost = cost + sin(3 * w * y + shift(random)) + pow(y - x - shift(random), 2) - u * exp(0.3 * x);
  }
  model.minimize(cost);
  return model;
}

struct LinkedBench {
  explicit LinkedBench(const Model& model)
      : plain(model, only({})),
        structure(find_links(plain.formulation.presolved().tape, plain.formulation.root().box()).value()),
        blocks({plain.formulation.presolved().tape, plain.formulation.root().box(), 1e-3, true}, structure,
               plain.options, plain.watch, 1, nullptr),
        worker(plain.formulation, plain.options, plain.pool, plain.monitor, decomposition_plugins(), &blocks),
        workspace(worker.context(), ColumnMap(plain.tape(), true)) {}

  // Of the node with these ranges of the links.
  NodeBound bound(Interval x, Interval w, double parent_bound) {
    const TreeNode node{{.bound = parent_bound}, {{0, x}, {1, w}}};
    workspace.domain.backtrack_to_root();
    CHECK(workspace.domain.apply(node.ranges));
    const Scheduler::Id id = workspace.scheduler.due_relaxators(Timing::node).front();
    workspace.scheduler.prepare(id, {&node, 1});
    return workspace.scheduler.relax(id, 0, Visit::elsewhere);
  }

  Workbench plain;
  LinkStructure structure;
  LinkedBlocks blocks;
  Worker worker;
  Workspace workspace;
};

}  // namespace maingo::detail
