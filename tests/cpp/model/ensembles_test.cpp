#include "functions/ensemble.hpp"

#include <cmath>
#include <limits>

#include "model/scaling.hpp"
#include "model/tape_evaluator.hpp"
#include "random_trees.hpp"
#include "workbench.hpp"

using namespace maingo;
using namespace maingo::detail;

namespace {

Tape tape_with_trees(const Model& model) { return compile(ModelAccess::state(model)->problem(), 1e-6); }

}  // namespace

TEST(ensembles_have_the_values_of_their_selections_also_at_thresholds) {
  std::mt19937_64 random(1);  // NOLINT(bugprone-random-generator-seed)
  Model model;
  std::vector<Expr> inputs = unit_inputs(model);
  inputs.insert(inputs.end(), {1 - inputs[0], inputs[1] / 2 + 0.25, inputs[0] * inputs[2]});
  const Expr first = random_ensemble(inputs, 6, 3, random);
  model.minimize(first * inputs[0] - 3 * (first + random_ensemble(inputs, 6, 4, random)));
  const Problem problem = ModelAccess::state(model)->problem();
  const Tape tape = tape_with_trees(model);
  CHECK(std::ranges::count_if(tape.entries, [](const Entry& e) { return as_cell(e.function) != nullptr; }) ==
        4);
  CHECK(std::ranges::none_of(tape.entries,
                             [](const Entry& e) { return e.function && e.function->is_selection(); }));
  TapeEvaluator values(tape);
  Checker checker(problem, 1e-6);
  for_each_cell_point([&](const std::vector<double>& point) {
    CHECK(values.evaluate(point));
    CHECK_NEAR(values.values()[tape.objective], checker.objective_if_feasible(point), 1e-12);
  });
}

TEST(an_input_that_is_undefined_off_its_path_stays_in_its_branch) {
  Model model;
  const Variable x = model.continuous("x", -1, 3);
  const Expr of_log = if_then_else(log(x) <= 0, if_then_else(x <= 0.5, 1, 2), if_then_else(x <= 2, 3, 4));
  model.minimize(if_then_else(x <= 0, if_then_else(x <= -0.5, if_then_else(x <= -0.75, 7, -5), 6), of_log));
  const Result result = model.solve();
  CHECK(result.status == Status::optimal && result.objective == -5);
}

TEST(steps_and_the_tariffs_of_a_larger_model_keep_their_envelopes) {
  Model model;
  Expr cost = 0;
  for (int j = 0; j < 20; ++j) {
    const Variable x = model.continuous("x" + std::to_string(j), 0, 4);
    cost += if_then_else(x <= 1, 0, if_then_else(x <= 2, 1, if_then_else(x <= 3, 2, 3))) + step(x - 0.1);
  }
  model.minimize(cost);
  CHECK(!has_ensemble(tape_with_trees(model).functions));
}

TEST(a_rounded_slack_changes_its_sign_between_the_same_doubles_as_the_input) {
  for (const double scale : {0.3, -7.1}) {
    Model model;
    const Variable x = model.continuous("x");
    model.minimize(rounded_slack((x - 1.7) / scale + 0.2, 0.9));
    const Problem problem = ModelAccess::state(model)->problem();
    Checker checker(problem, 1e-6);
    double value = 0.7 * scale + 1.7 - 1e-14;
    int passes = 0;
    for (int k = 0; k < 200; ++k, value = std::nextafter(value, kInfinity)) {
      const bool is_at_most = (value - 1.7) / scale + 0.2 <= 0.9;
      CHECK((checker.objective_if_feasible(std::vector{value}) >= 0) == is_at_most);
      passes += is_at_most ? 1 : 0;
    }
    CHECK(passes > 0 && passes < 200);
  }
}

TEST(an_equality_opens_no_cell_beyond_the_bounds_of_an_input) {
  Model model;
  const std::vector<Expr> x = unit_inputs(model);
  model.constrain(x[0] + x[1] * x[2] == 0.25);
  model.minimize(if_then_else(x[0] >= 0, if_then_else(x[1] <= 0.5, 1, if_then_else(x[2] <= 0.75, 2, 3)), -9));
  const Result result = model.solve();
  CHECK(result.status == Status::optimal && result.objective == 1);
}
