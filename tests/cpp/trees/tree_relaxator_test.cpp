#include <algorithm>

#include "random_trees.hpp"
#include "workbench.hpp"

using namespace maingo;
using namespace maingo::detail;

namespace {

double bound_of_trees(Workbench& bench) {
  return bench.scheduler.relax(bench.scheduler.due_relaxators(Timing::node).front(), 0, Visit::root).bound;
}

}  // namespace

TEST(tree_bounds_keep_every_point_that_beats_the_cutoff) {
  std::mt19937_64 random(2);  // NOLINT(bugprone-random-generator-seed)
  for (int trial = 0; trial < 12; ++trial) {
    Model model;
    const std::vector<Expr> x = unit_inputs(model);
    model.minimize(random_ensemble(x, 8, 3, random) + (trial % 2) * (x[0] * x[1] - 2 * x[2] * x[2]));
    if (trial % 3 > 0) model.constrain(random_ensemble(x, 4, 2, random) + x[1] <= 1.5);
    Workbench bench(model, only({"tree bounds"}));
    Checker checker(bench.problem, 1e-6);
    std::vector<std::pair<double, std::vector<double>>> points;
    for_each_cell_point([&](const std::vector<double>& point) {
      if (const double value = checker.objective_if_feasible(point); !std::isnan(value))
        points.emplace_back(value, point);
    });
    std::ranges::sort(points);
    bench.offer(points.at(200).second);
    CHECK(bound_of_trees(bench) <= points.front().first || bench.pool.prunes(points.front().first));
    for (const auto& [value, point] : points) {
      for (Index j = 0; j < 3 && !bench.pool.prunes(value); ++j) CHECK(bench.domain[j].contains(point[j]));
    }
  }
}

TEST(tree_bounds_see_that_trees_cancel) {
  Model model;
  const std::vector<Expr> x = unit_inputs(model);
  const auto tree = [&](double a, double b, double c) {
    return if_then_else(x[0] <= 0.5, if_then_else(x[1] <= 0.5, a, b), c);
  };
  model.minimize(tree(-4, -3, 2) + tree(3, 3.5, -1) + tree(1, 2, -0.5));
  Workbench bench(model, only({"tree bounds"}));
  CHECK(bench.domain[bench.tape().objective].lower < -5);
  CHECK_NEAR(bound_of_trees(bench), 0, 0.1);
}

TEST(tree_bounds_price_a_constraint) {
  Model model;
  const std::vector<Expr> x = unit_inputs(model);
  Expr reward = if_then_else(x[0] <= 0.8, 0, 1);
  for (const Expr& input : {x[1], x[2]}) reward += if_then_else(input <= 0.8, 0, 1);
  model.minimize(-reward);
  model.constrain(x[0] + x[1] + x[2] <= 1);
  Workbench bench(model, only({"tree bounds"}));
  const double bound = bound_of_trees(bench);
  CHECK(bound > -1.5 && bound <= -1.25);
}
