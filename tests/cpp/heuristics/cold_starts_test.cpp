#include <string>

#include "workbench.hpp"

using namespace maingo;
using namespace maingo::detail;

// At the origin the products have no slope, so a search must leave it by itself.
TEST(cold_starts_find_a_point_before_any_relaxation) {
  Model model;
  Expr previous = model.continuous("first");
  Expr cost = previous * previous;
  for (int j = 1; j < 800; ++j) {
    const Variable x = model.continuous(std::to_string(j));
    model.constrain(previous * x >= 1);
    cost += x * x;
    previous = x;
  }
  model.minimize(cost);
  Workbench bench(model, only({"cold starts"}));
  CHECK(bench.find_points(Timing::before_first_root, {}) == Verdict::done);
  CHECK_NEAR(bench.pool.objective(), 800, 0.01);
}
