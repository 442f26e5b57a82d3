#include <vector>

#include "random_surrogate.hpp"
#include "workbench.hpp"

using namespace maingo;
using namespace maingo::detail;

// The debug check raises at any step that loses the optimum which the other bounds have found.
TEST(layer_bounds_agree_with_the_other_bounds) {
  int compared = 0;
  for (int trial = 0; trial < trials(150); ++trial) {
    RandomSurrogate built(trial, 5);
    const auto hidden = built.hidden_layers(trial % 2 == 0 ? RandomSurrogate::Activations::any
                                                           : RandomSurrogate::Activations::smooth);
    built.model.minimize(built.weighted_sum(hidden, 1));
    if (trial % 3 == 0) built.model.constrain(built.weighted_sum(hidden, 1) <= 0.3);
    Options options;
    options.node_limit = 2000;
    options.layer_bounds = Switch::off;
    const Result plain = built.model.solve(options);
    if (plain.status != Status::optimal) continue;
    options.layer_bounds = Switch::on;
    options.nlp_solver = trial % 4 < 2 ? NlpSolverChoice::none : NlpSolverChoice::automatic;
    if (trial % 3 != 0) options.debug_point = plain.x.value();
    const Result layered = built.model.solve(options);
    CHECK(layered.bound <= plain.objective + 1e-5 && plain.bound <= layered.objective + 1e-5, trial);
    compared += static_cast<int>(layered.status == Status::optimal);
  }
  CHECK(compared > 0.8 * trials(150), compared);
}

TEST(layer_bounds_propose_the_kinks_of_neurons_and_hand_on_their_ranges) {
  Model model;
  const Variable x = model.continuous("x", -1, 1);
  const Variable y = model.continuous("y", -1, 1);
  model.minimize(relu(x + 2 * y) - relu(x + y - 0.5));
  Options options;
  options.layer_bounds = Switch::on;
  Workbench bench(model, only({"layer bounds"}), options);
  const Scheduler::Id id = bench.scheduler.due_relaxators(Timing::root).front();
  const NodeBound found = bench.scheduler.relax(id, 0, Visit::root);
  CHECK_NEAR(found.bound, -0.9375, 1e-9);  // the chord at (1, -0.5)
  CHECK(found.splits.size() == 3 && found.splits.back().point == 0);
  CHECK_NEAR(bench.domain[found.splits.back().entry].upper, 1.5, 1e-9);  // the concave one
  CHECK(bench.scheduler.relaxator(id).inherited_entries().size() == 2);
}
