#include <string>
#include <vector>

#include "workbench.hpp"

using namespace maingo;
using namespace maingo::detail;

namespace {

constexpr Index kLastState = 21;

// y' = growth k y^2 under Radau's method of three stages. The rate constant is the first variable.
Model collocated_reaction(double growth, double last_at_least = 0) {
  constexpr double kSlopes[3][3] = {{3.225, 1.168, -0.253}, {-3.568, 0.775, 1.053}, {5.532, -7.532, 5}};
  Model model;
  const Variable k = model.continuous("k", 0, 5);
  Expr start = 1;
  for (Index first = 1; first < kLastState; first += 3) {
    std::vector<Expr> stages;
    for (Index j = first; j < first + 3; ++j)
      stages.push_back(
          model.continuous("y" + std::to_string(j), j == kLastState ? last_at_least : 0, infinity));
    for (std::size_t i = 0; i < 3; ++i) {
      Expr slope = 0;
      for (std::size_t j = 0; j < 3; ++j) slope = slope + kSlopes[i][j] * (stages[j] - start);
      model.constrain(slope == 0.1 * growth * k * pow(stages[i], 2));
    }
    start = stages.back();
  }
  model.minimize(pow(start - 0.5, 2));
  return model;
}

Options in_reduced_space() {
  Options options;
  options.lifting = Switch::off;
  return options;
}

}  // namespace

TEST(state_bounds_show_that_no_more_reacts_than_is_there) {
  Workbench bench(collocated_reaction(-1), only({"state bounds"}), in_reduced_space());
  CHECK(!bench.domain[kLastState].is_bounded());
  CHECK(bench.propagate(Timing::before_root) == Verdict::changed);
  for (Index j = 1; j <= kLastState; ++j) {
    CHECK(bench.domain[j].contains(1), j);  // as with k = 0
    CHECK(bench.domain[j].upper < 3, j);
  }
  CHECK(bench.domain[kLastState].upper < 1.001);
}

TEST(state_bounds_leave_a_state_that_feeds_its_own_growth) {
  Workbench bench(collocated_reaction(1), only({"state bounds"}), in_reduced_space());
  CHECK(bench.propagate(Timing::before_root) != Verdict::infeasible);
  CHECK(!bench.domain[kLastState].is_bounded());
}

TEST(state_bounds_refute_an_end_above_the_start) {
  Workbench bench(collocated_reaction(-1, 1.5), only({"state bounds"}), in_reduced_space());
  CHECK(bench.propagate(Timing::before_root) == Verdict::infeasible);
  CHECK(collocated_reaction(-1, 1.5).solve().status == Status::infeasible);
}
