#include "workbench.hpp"

using namespace maingo;
using namespace maingo::detail;

TEST(approach_closes_in_on_an_optimum_that_is_a_limit) {
  Model model;
  const Variable x = model.continuous("x", 0, 1);
  model.minimize(x * x / x);
  Options options;
  options.nlp_solver = NlpSolverChoice::none;
  Workbench bench(model, only({"approach"}), options);
  bench.offer({1});
  CHECK(bench.find_points(Timing::stuck, {0}) == Verdict::done);
  CHECK(bench.pool.objective() < 1e-6);
}
