#include <string>
#include <vector>

#include "api/model_state.hpp"
#include "harness.hpp"
#include "maingo/maingo.hpp"
#include "model/compile.hpp"
#include "nlp/interior_point.hpp"
#include "nlp/slp.hpp"
#include "nlp/tape_program.hpp"

using namespace maingo;
using namespace maingo::detail;

namespace {

struct BarrierRun {
  explicit BarrierRun(const Model& model)
      : tape(compile(ModelAccess::state(model)->problem(), 1e-6)), program(tape, options, counter) {
    CHECK(program.restrict_to(std::span(tape.known_ranges).first(tape.variable_count)));
  }

  BarrierEnd from(const std::vector<double>& start, const BarrierSettings& settings = {}) {
    solution = {};
    return solver.solve(program, start, {300, 1e-6}, settings, solution);
  }

  Options options;
  WorkCounter counter;
  Tape tape;
  TapeProgram program;
  InteriorPoint solver{counter};
  NlpSolution solution;
};

// Number 71 of Hock and Schittkowski (1981).
Model hock_schittkowski_71() {
  Model model;
  std::vector<Expr> x;
  for (int j = 0; j < 4; ++j) x.emplace_back(model.continuous(std::to_string(j), 1, 5));
  model.constrain(x[0] * x[1] * x[2] * x[3] >= 25);
  model.constrain(x[0] * x[0] + x[1] * x[1] + x[2] * x[2] + x[3] * x[3] == 40);
  model.minimize(x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]);
  return model;
}

}  // namespace

TEST(the_interior_point_method_gives_the_known_point_and_multipliers) {
  BarrierRun run(hock_schittkowski_71());
  CHECK(run.from({1, 5, 5, 1}) == BarrierEnd::converged);
  CHECK_NEAR(run.solution.x[1], 4.7429996, 1e-5);
  CHECK_NEAR(run.solution.multipliers[0], -0.5522937, 1e-5);
  CHECK_NEAR(run.solution.multipliers[1], 0.1614686, 1e-5);

  const NlpSolution cold = run.solution;
  CHECK(run.from(cold.x, {.first_barrier = 1e-6, .multipliers = cold.multipliers}) == BarrierEnd::converged);
  CHECK(run.solution.iterations < cold.iterations, run.solution.iterations, cold.iterations);
}

// Steps that meet the linearised rows cannot leave this start (Waechter and Biegler, Failure of global
// convergence for a class of interior point methods for nonlinear programming, 2000).
TEST(restoration_frees_a_search_that_the_bounds_have_jammed) {
  Model model;
  const Variable x = model.continuous("x");
  model.constrain(x * x - model.continuous("y", 0, infinity) == 1);
  model.constrain(x - model.continuous("z", 0, infinity) == 0.5);
  model.minimize(x);
  BarrierRun run(model);
  CHECK(run.from({-0.5, 3, 1}) == BarrierEnd::converged);
  CHECK_NEAR(run.solution.x[0], 1, 1e-5);
}

TEST(the_interior_point_method_leaves_a_saddle_and_copes_with_dependent_rows) {
  Model model;
  const Variable x = model.continuous("x", -1, 2);
  const Variable y = model.continuous("y", -1, 2);
  model.constrain(x + y == 1);
  model.constrain(3 * x + 3 * y == 3);
  model.minimize(x * y);
  BarrierRun run(model);
  CHECK(run.from({0.6, 0.4}) == BarrierEnd::converged);
  CHECK_NEAR(run.solution.x[0], 2, 1e-5);
}

TEST(the_interior_point_method_ends_on_an_infeasible_program_and_at_its_work_limit) {
  Model model = hock_schittkowski_71();
  BarrierRun limited(model);
  CHECK(limited.from({1, 5, 5, 1}, {.max_work = 1}) == BarrierEnd::failed &&
        limited.solution.iterations <= 1);

  model.constrain(model.variables()[0] + model.variables()[1] >= 9.5);
  BarrierRun run(model);
  CHECK(run.from({1, 5, 5, 1}) == BarrierEnd::failed && !run.solver.has_feasible_point());
  CHECK(run.solution.iterations < 200, run.solution.iterations);
}

TEST(successive_lps_reach_the_same_point) {
  BarrierRun run(hock_schittkowski_71());
  StopWatch watch(run.options);
  NlpPoint start;
  start.x = {1, 5, 5, 1};
  CHECK(start.evaluate(run.program));
  Slp(run.options, watch, run.counter).solve(run.program, start, {200, 1e-6}, std::nullopt, run.solution);
  CHECK(run.solution.converged);
  CHECK_NEAR(run.solution.x[1], 4.7429996, 1e-2);
}
