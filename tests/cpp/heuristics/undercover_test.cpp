#include <string>
#include <vector>

#include "workbench.hpp"

using namespace maingo;
using namespace maingo::detail;

// A pool sends one quality to four outlets. Once that is fixed, the flows follow from an LP.
TEST(undercover_finds_a_point_of_a_bilinear_model_without_a_local_solver) {
  Model model;
  Expr profit;
  for (int pool = 0; pool < 15; ++pool) {
    const std::string name = std::to_string(pool);
    const Variable quality = model.continuous("quality" + name, 0.1, 1);
    Expr impurity;
    for (int outlet = 0; outlet < 4; ++outlet) {
      const Variable flow = model.continuous("flow" + name + "_" + std::to_string(outlet), 0, 5);
      const Variable load = model.continuous("load" + name + "_" + std::to_string(outlet), 0, 5);
      model.constrain(load == quality * flow);
      impurity += load;
      profit += (1 + outlet) * flow + 3 * quality;
    }
    model.constrain(impurity <= 4);
  }
  model.minimize(-profit);
  Options options;
  options.nlp_solver = NlpSolverChoice::none;
  Workbench bench(model, only({"propagation", "relaxed point", "undercover"}), options);
  bench.solve_lp();
  CHECK(bench.scheduler.find_points(Timing::pause, bench.node()) == Verdict::done);
  CHECK(bench.pool.objective() < 0.5 * bench.bound, bench.pool.objective(), bench.bound);
  CHECK(bench.counts("undercover").points > 0);
}
