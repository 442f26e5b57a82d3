#include <string>

#include "random_model.hpp"
#include "sparse_model.hpp"
#include "workbench.hpp"

using namespace maingo;
using namespace maingo::detail;

namespace {

double convex_bound(Workbench& bench) {
  bench.propagate(Timing::before_root_lp);
  const auto due = bench.scheduler.due_relaxators(Timing::before_root_lp);
  CHECK(due.size() == 2);
  return bench.scheduler.relax(due.front(), 0, Visit::root).bound;
}

}  // namespace

TEST(the_convex_relaxation_proves_the_optimum_of_a_convex_model_without_an_lp) {
  constexpr int kSize = 400;
  Model model;
  Expr sum;
  Expr cost;
  for (int j = 0; j < kSize; ++j) {
    const Variable x = model.continuous(std::to_string(j), -5, 5);
    sum += x;
    cost += exp(x);
  }
  model.constrain(sum >= kSize);
  model.minimize(cost);
  Workbench bench(model, only({"convex relaxation"}));
  const double bound = convex_bound(bench);
  CHECK(bound <= kSize * std::exp(1.0) && bound > kSize * std::exp(1.0) - 1e-3, bound);
  CHECK(bench.workspace.lp.solver().work() == 0);
}

// A unit is cheapest at a load of 1, where it costs 2. Without its perspective it would seem to cost 0.75.
TEST(the_convex_relaxation_takes_the_perspective_of_a_switched_square) {
  constexpr int kUnits = 400;
  Model model;
  Expr supply;
  Expr cost;
  for (int j = 0; j < kUnits; ++j) {
    const Variable load = model.continuous("load" + std::to_string(j), 0, 4);
    const Variable on = model.binary("on" + std::to_string(j));
    model.constrain(load <= 4 * on);
    supply += load;
    cost += load * load + on;
  }
  model.constrain(supply >= kUnits / 2);
  model.minimize(cost);
  Workbench bench(model, only({"binary probing", "convex relaxation"}));
  const double bound = convex_bound(bench);
  CHECK(bound <= kUnits && bound > kUnits - 0.01, bound);
}

TEST(the_root_of_a_large_model_keeps_its_planted_point_and_its_best) {
  for (int trial = 0; trial < trials(3); ++trial) {
    Random random(trial);
    const SparseModel built(random, trial % 2 == 0 ? 200 : 800);
    Options options;
    options.node_limit = 2;
    options.independent_parts = false;
    options.debug_point = built.point;
    const Result result = built.model.solve(options);
    CHECK(result.bound <= built.model.evaluate(built.point).objective && result.bound > -kInfinity, trial);
    CHECK(std::ranges::count(result.statistics, "convex relaxation", &TechniqueStatistics::name) == 1, trial);
    // The planted point is far from optimal, so a narrow gap would not show a cut that is too deep.
    options.debug_point.clear();
    options.presolve = options.convex_relaxation = options.binary_probing = false;
    const Result plain = built.model.solve(options);
    CHECK(result.bound <= plain.objective + 1e-4 * std::abs(plain.objective), trial);
  }
}
