#include <vector>

#include "harness.hpp"
#include "model/compile.hpp"
#include "model/tape_evaluator.hpp"
#include "presolve/presolve.hpp"
#include "random_model.hpp"
#include "sparse_model.hpp"
#include "util/selected.hpp"

using namespace maingo;
using namespace maingo::detail;

namespace {

// Enough variables beside those of a test that no pass can reach, so that the model is not a small one.
struct Padded {
  Padded() {
    for (int j = 0; j < 14; ++j) x.push_back(model.continuous("pad" + std::to_string(j), 0, 1));
    for (int j = 1; j < 14; ++j) objective += x[j - 1] * x[j];
  }

  // The variables and the constraints that are left beyond those.
  std::pair<int, int> left(const Expr& cost = 0, bool keeps_points = false) {
    model.minimize(objective + cost);
    reduced = presolve(compile(ModelAccess::state(model)->problem(), 1e-6), keeps_points);
    return {static_cast<int>(reduced.tape.variable_count) - 14,
            static_cast<int>(reduced.tape.constraints.size())};
  }

  Model model;
  std::vector<Variable> x;
  Expr objective;
  Substitution reduced;
};

std::vector<double> model_point(const Substitution& reduced, const std::vector<double>& kept) {
  TapeEvaluator values(reduced.tape);
  values.evaluate(kept);
  return selected(std::vector(values.values().begin(), values.values().end()), reduced.sources);
}

}  // namespace

TEST(a_row_of_one_variable_becomes_its_bound_and_rounding_takes_no_whole_value) {
  Padded padded;
  const Variable count = padded.model.integer("count", 0, 9);
  padded.model.constrain(0.1 * count <= 0.3);
  padded.model.constrain(4 * padded.x[0] >= 1);
  CHECK(padded.left(count * padded.x[1]) == std::pair(1, 0));
  CHECK(padded.reduced.tape.known_ranges[0] == Interval(0.25, 1));
  CHECK(padded.reduced.tape.known_ranges[14] == Interval(0, 3));
}

TEST(parallel_and_redundant_rows_go) {
  Padded padded;
  const Expr row = padded.x[0] + 3 * padded.x[1] + padded.x[2] * padded.x[3];
  padded.model.constrain(row <= 4);
  padded.model.constrain(-2 * row >= -6);
  padded.model.constrain(padded.x[4] - padded.x[5] <= 1);
  CHECK(padded.left() == std::pair(0, 1));
  CHECK(padded.reduced.tape.constraints[0].bounds.upper <= 3);
}

TEST(a_column_is_fixed_only_if_no_row_and_no_domain_locks_it) {
  for (const int lock : {0, 1, 2}) {
    Padded padded;
    const Variable y = padded.model.continuous("y", 0, 5);
    padded.model.constrain((lock == 1 ? -1 : 1) * y + padded.x[0] + padded.x[1] <= 1);
    CHECK(padded.left(lock == 2 ? y + 0 * log(y - 1) : Expr(y)).first == (lock == 0 ? 0 : 1), lock);
  }
}

TEST(the_dearer_of_two_parallel_columns_is_fixed_unless_points_must_be_kept) {
  for (const bool keeps_points : {false, true}) {
    Padded padded;
    const Expr supply = padded.model.continuous("cheap", 0, infinity);
    const Expr reserve = padded.model.continuous("dear", 0, infinity);
    padded.model.constrain(supply + 2 * reserve >= padded.x[0] + padded.x[1]);
    CHECK(padded.left(supply + 3 * reserve, keeps_points).first == (keeps_points ? 2 : 1));
    CHECK(padded.reduced.kept[14] == 14);
  }
}

TEST(a_variable_is_substituted_only_if_the_model_gains_no_terms) {
  for (const int uses : {1, 5}) {
    Padded padded;
    const std::vector<Variable>& x = padded.x;
    const Variable total = padded.model.continuous("total");
    padded.model.constrain(total == x[0] + x[1] + x[2] + x[3]);
    for (int k = 0; k < uses; ++k) padded.model.constrain(total + x[4 + k] <= 2);
    CHECK(padded.left().first == (uses == 1 ? 0 : 1), uses);
  }
}

TEST(reductions_map_a_feasible_point_to_one_that_is_no_worse) {
  std::size_t removed = 0;
  const int count = trials(1000);
  for (int trial = 0; trial < count; ++trial) {
    Random random(trial);
    const SparseModel built(random, 15 + random.below(30));
    const Substitution reduced = presolve(compile(ModelAccess::state(built.model)->problem(), 1e-6), true);
    removed += built.point.size() - reduced.kept.size();
    const std::vector<double> kept = selected(built.point, reduced.kept);
    for (std::size_t j = 0; j < kept.size(); ++j)
      CHECK_NEAR(reduced.tape.known_ranges[j].clamp(kept[j]), kept[j], 1e-9);
    const Evaluation mapped = built.model.evaluate(model_point(reduced, kept));
    CHECK(mapped.violation < 1e-9, trial, mapped.violation);
    CHECK(mapped.objective <= built.model.evaluate(built.point).objective + 1e-9, trial);
  }
  CHECK(removed > 5U * count, removed);
}

TEST(reductions_keep_the_optimum) {
  int proven = 0;
  const int count = trials(200);
  for (int trial = 0; trial < count; ++trial) {
    Random random(trial);
    const SparseModel built(random, 15 + random.below(15));
    Options options;
    options.node_limit = 2000;
    const Result reduced = built.model.solve(options);
    options.presolve = false;
    const Result plain = built.model.solve(options);
    const double slack = 1e-4 * (1 + std::abs(plain.objective));  // a point may use the tolerance
    CHECK(reduced.bound <= built.model.evaluate(built.point).objective + 1e-9, trial);
    CHECK(reduced.bound <= plain.objective + slack && plain.bound <= reduced.objective + slack, trial,
          reduced.bound, plain.objective);
    proven += static_cast<int>(reduced.status == Status::optimal);
  }
  CHECK(proven > 0.95 * count, proven);
}
