#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "workbench.hpp"

using namespace maingo;
using namespace maingo::detail;

namespace {

// Tanks for A -> B -> C, each of which may be left out. Each balance is two rows under a big M.
Model optional_tanks(int count) {
  Model model;
  Expr a = 1;
  Expr b = 0;
  Expr cost = 0;
  for (int k = 0; k < count; ++k) {
    const std::string unit = std::to_string(k);
    const Variable left = model.continuous("a" + unit, 0, 1);
    const Variable made = model.continuous("b" + unit, 0, 1);
    const Variable size = model.continuous("V" + unit, 0, 4);
    const Variable rate = model.continuous("k" + unit, 0.2, 2);
    const Variable on = model.binary("on" + unit);
    const auto hold = [&](const Expr& balance, const Expr& off) {
      model.constrain(balance <= 9.1 * off);
      model.constrain(-0.3 * balance <= 9.1 * off);
    };
    hold(a - left - rate * size * left, 1 - on);
    hold(made - b - rate * size * left + 0.3 * pow(rate, 2) * size * made, 1 - on);
    for (const Expr& balance : {left - a, made - b, Expr(size)}) hold(balance, on);
    a = left;
    b = made;
    cost += 0.005 * on + 0.01 * size;
  }
  model.minimize(cost - b);
  return model;
}

TechniqueStatistics counts_of(const Result& result, const std::string& name) {
  for (const TechniqueStatistics& row : result.statistics) {
    if (row.name == name) return row;
  }
  return {};
}

}  // namespace

TEST(a_structure_keeps_only_its_degrees_of_freedom) {
  Workbench bench(optional_tanks(2), only({}));
  bench.options.presolve = true;
  const auto open = [&](double first, double second) {
    return bench.workspace.subsolver.open_structure(std::vector<BoundChange>{{4, first}, {9, second}});
  };
  CHECK(open(1, 1)->variable_count() == 4 && open(0, 1)->variable_count() == 2);
  CHECK(open(0, 0)->variable_count() == 0);
}

TEST(structures_reach_the_optimum_of_the_tree) {
  const Model model = optional_tanks(2);
  Options options;
  const Result result = model.solve(options);
  CHECK(result.status == Status::optimal && counts_of(result, "structures").work > 0);

  options.presolve = false;
  const Result plain = model.solve(options);
  CHECK(plain.status == Status::optimal && counts_of(plain, "structures").work == 0);
  CHECK_NEAR(result.objective, plain.objective, 1e-4);
  CHECK(result.bound <= plain.objective);
}

TEST(structures_close_a_gap_with_fewer_lps) {
  Options options;
  options.rel_gap = 0.03;
  const auto lps = [&](bool presolve) {
    options.presolve = presolve;
    const Result result = optional_tanks(3).solve(options);
    CHECK(result.status == Status::optimal);
    return counts_of(result, "LP").calls;
  };
  const auto [with, without] = std::pair(lps(true), lps(false));
  CHECK(2 * with < without, with, without);
}
