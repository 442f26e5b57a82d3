#include <string>

#include "workbench.hpp"

using namespace maingo;
using namespace maingo::detail;

// Each stage has one degree of freedom, from which its states follow.
TEST(a_propagated_start_meets_the_equalities_of_a_flowsheet_without_an_iteration) {
  Model model;
  Expr cost;
  for (int stage = 0; stage < 40; ++stage) {
    const std::string name = std::to_string(stage);
    const Variable pressure = model.continuous("pressure" + name);
    const Variable exponent = model.continuous("exponent" + name);
    const Variable temperature = model.continuous("temperature" + name, 330, 410);
    model.constrain(exponent * (temperature - 33) == 2100);
    model.constrain(pressure == exp(9 - exponent));
    cost += pressure;
  }
  model.minimize(cost);
  Options options;
  options.root_nlp_iterations = 0;
  Workbench bench(model, only({"propagated start"}), options);
  CHECK(bench.find_points(Timing::pause, {}) == Verdict::done);
  CHECK(bench.counts("propagated start").points == 1);
  CHECK(bench.find_points(Timing::pause, {}) == Verdict::skipped);
}
