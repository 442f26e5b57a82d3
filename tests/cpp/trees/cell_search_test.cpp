#include "random_trees.hpp"
#include "workbench.hpp"

using namespace maingo;
using namespace maingo::detail;

TEST(cell_search_stops_just_short_of_an_open_threshold) {
  for (const bool is_compound : {false, true}) {
    Model model;
    const std::vector<Expr> x = unit_inputs(model);
    const Expr input = is_compound ? x[0] + x[2] * x[2] : x[0];
    const Expr tree =
        if_then_else(input <= 0.5, 3, if_then_else(x[1] <= 0.25, 2, if_then_else(x[1] <= 0.75, 0, 1)));
    model.minimize(tree + x[0] + x[2] * x[2] + x[1]);
    Workbench bench(model, only({"tree bounds", "cell search"}));
    const NodeBound relaxation =
        bench.scheduler.relax(bench.scheduler.due_relaxators(Timing::node).front(), 0, Visit::root);
    bench.find_points(Timing::root, {relaxation.point.begin(), relaxation.point.end()});
    CHECK(bench.pool.objective() > 0.75 && bench.pool.objective() < 0.75 + 1e-5);
  }
}

TEST(a_solution_is_moved_to_the_middle_of_its_leaf_unless_a_constraint_holds_it) {
  Model model;
  const std::vector<Expr> x = unit_inputs(model);
  model.minimize(
      if_then_else(x[0] <= 0.5, 3, if_then_else(x[1] <= 0.25, if_then_else(x[2] <= 0.5, 0, 1), 2)));
  model.constrain(x[2] * x[2] >= 0.2401);
  const Result result = model.solve();
  CHECK(result.status == Status::optimal && result.objective == 0);
  CHECK_NEAR(result[x[0]], 0.75, 1e-9);
  CHECK_NEAR(result[x[1]], 0.125, 1e-9);
  CHECK_NEAR(result[x[2]], 0.495, 0.0051);
}
