// Taylor models with kernel sums as wholes, against sampled points.
#include <vector>

#include "random_surrogate.hpp"
#include "relax/taylor/convex_objective.hpp"
#include "relax/taylor/drifts.hpp"

using namespace maingo;
using namespace maingo::detail;

namespace {

TaylorBox modelled_box(RandomSurrogate& built, const TaylorPlan& plan, const std::vector<Interval>& ranges) {
  std::vector<TaylorBox> boxes(1 + built.random.below(8));
  for (TaylorBox& other : boxes) other.ranges.fill({built.random.uniform(-5, 0), 1});
  TaylorBox& own = boxes[built.random.below(static_cast<int>(boxes.size()))];
  std::ranges::copy(built.box, own.ranges.begin());
  TaylorSweep(plan, built.instruction_set()).run(boxes, ranges);
  CHECK(own.verdict == TaylorBox::Verdict::modelled);
  return own;
}

Interval model_at(const TaylorBox& box, const std::vector<Interval>& values, std::size_t n) {
  const TaylorModel& model = box.models[0];
  std::vector<Interval> t;
  for (std::size_t j = 0; j < n; ++j)
    t.push_back(box.radius[j] == 0 ? 0 : (values[j] - box.middle[j]) / box.radius[j]);
  Interval sum = Interval::around(model.constant, model.remainder);
  for (std::size_t i = 0, c = 2 * n; i < n; ++i) {
    sum += model.coefficients[i] * t[i] + model.coefficients[n + i] * (2 * square(t[i]) - 1);
    for (std::size_t j = i + 1; j < n; ++j) sum += model.coefficients[c++] * t[i] * t[j];
  }
  return intersect(sum, model.range);
}

// The differences of neighbours have large weights, as in an interpolant.
Expr cancelling_sum(RandomSurrogate& built, const std::vector<Expr>& terms, std::size_t count, double size) {
  Expr sum = built.random.uniform(-1, 1) * terms[0];
  for (std::size_t i = 1; i < count; ++i) {
    const double weight = size * built.random.uniform(-1, 1);
    sum = sum + weight * terms[i] - weight * terms[i - 1];
  }
  return sum;
}

Expr explained_variance(RandomSurrogate& built, const std::vector<Expr>& terms) {
  Expr sum = 0;
  const double size = std::pow(10, built.random.uniform(-1.5, 0.5));
  for (std::size_t count = 1; count <= terms.size(); ++count)
    sum += pow(cancelling_sum(built, terms, count, size), 2);
  return sum;
}

}  // namespace

TEST(the_model_of_a_kernel_sum_encloses_it) {
  int whole = 0;
  for (int trial = 0; trial < trials(2000); ++trial) {
    RandomSurrogate built(trial, trial % 20 == 0 ? 20 : 5);
    const std::vector<Expr> terms = built.kernel_terms();
    built.model.minimize(cancelling_sum(built, terms, terms.size(), 100) + built.inputs[0]);
    const Tape tape = built.tape();
    const std::vector<Interval> ranges = built.ranges_of(tape);
    const TaylorPlan plan = TaylorPlan::of(tape, ranges).value();
    whole += static_cast<int>(plan.kernel_sums.size());
    const TaylorBox box = modelled_box(built, plan, ranges);
    for (int k = 0; k < 30; ++k) {
      const std::vector<Interval> values = built.sample(tape);
      CHECK(overlap(model_at(box, values, tape.variable_count), values[tape.objective]), trial);
    }
  }
  CHECK(whole > 0.95 * trials(2000), whole);
}

TEST(errors_cancel_within_a_kernel_sum) {
  Model model;
  const Variable x = model.continuous("x", 0.9, 1.1);
  const Variable y = model.continuous("y", 0.9, 1.1);
  Expr sum = 0;
  for (int i = 0; i < 8; ++i)
    sum += (i % 2 == 0 ? 100 : -100) * matern52(pow(x - 0.001 * i, 2) + pow(y - 0.3, 2));
  model.minimize(sum);
  const Tape tape = compile(ModelAccess::state(model)->problem(), 0);
  std::vector<Interval> ranges;
  CHECK(evaluate_ranges(tape, std::span(tape.known_ranges).first(2), ranges));
  const auto remainder = [&](const TaylorPlan& plan) {
    TaylorBox box;
    box.ranges.fill({0.9, 1.1});
    TaylorSweep(plan, InstructionSet::automatic).run({&box, 1}, ranges);
    return box.models[0].remainder;
  };
  CHECK(remainder(TaylorPlan::of(tape, ranges).value()) < 0.05 * remainder(TaylorPlan::of(tape).value()));
}

TEST(squares_of_kernel_sums_are_relaxed_only_in_the_harmless_direction) {
  int relaxed = 0;
  for (int trial = 0; trial < trials(2000); ++trial) {
    RandomSurrogate built(trial, 5);
    const std::vector<Expr> terms = built.kernel_terms();
    const Expr explained = explained_variance(built, terms);
    const Expr spread = trial % 3 == 0 ? -explained : sqrt(maximum(2 - explained, trial % 3 == 1 ? 0 : 1e-4));
    const bool rewards_spread = trial % 4 != 0;
    built.model.minimize(cancelling_sum(built, terms, terms.size(), 1) + (rewards_spread ? -2 : 2) * spread);
    const Tape tape = built.tape();
    const std::vector<Interval> ranges = built.ranges_of(tape);
    const TaylorPlan plan = TaylorPlan::of(tape, ranges).value();
    const bool has_squares =
        std::ranges::any_of(plan.kernel_sums, [](const KernelSum& sum) { return !sum.factors.empty(); });
    CHECK(rewards_spread || !has_squares, trial);
    relaxed += static_cast<int>(has_squares);
    const TaylorBox box = modelled_box(built, plan, ranges);
    for (int k = 0; k < 30; ++k) {
      const std::vector<Interval> values = built.sample(tape);
      const Interval modelled = model_at(box, values, tape.variable_count);
      CHECK(!modelled.is_empty() && modelled.lower <= values[tape.objective].upper, trial);
      if (built.box[0].width() > 0 && built.box[0].width() < 1e-4 && trial % 3 == 0)
        CHECK(modelled.lower > values[tape.objective].lower - 1e-3, trial);
    }
  }
  CHECK(relaxed > trials(2000) / 2, relaxed);
}

TEST(the_level_curves_of_expected_improvement_keep_every_point_that_beats_the_cutoff) {
  int found = 0;
  int pruned = 0;
  for (int trial = 0; trial < trials(150); ++trial) {
    RandomSurrogate built(trial, 3);
    const std::vector<Expr> terms = built.kernel_terms();
    const Expr deviation =
        0.7 * sqrt(maximum(1 - explained_variance(built, terms), trial % 2 == 0 ? 0 : 1e-6));
    const Expr gain = expected_improvement(cancelling_sum(built, terms, terms.size(), 1), deviation,
                                           built.random.uniform(-1, 0.5));
    built.model.maximize(trial % 5 == 0 ? log(gain + 1e-9) : 3 * gain);
    const Tape tape = built.tape();
    const std::vector<Interval> ranges = built.ranges_of(tape);
    const TaylorPlan plan = TaylorPlan::of(tape, ranges).value();
    if (!plan.has_convex_objective) continue;
    ++found;
    ConvexObjective objective(tape, ranges);
    Lagrangian lagrangian(tape, kernels());
    const std::vector<Interval> root = built.box;
    const double cutoff = built.sample(tape)[tape.objective].upper;
    for (int node = 0; node < 300; ++node) {  // enough for the tangents to come into use
      for (std::size_t j = 0; j < root.size(); ++j)
        built.box[j] = hull(built.random.member(root[j]), built.random.member(root[j]));
      TaylorBox box = modelled_box(built, plan, ranges);
      if (node == 0) objective.examine(lagrangian, box, kInfinity);  // as a root is, before there is a point
      const double bound = objective.examine(lagrangian, box, cutoff).bound;
      pruned += static_cast<int>(bound > cutoff);
      for (int k = 0; k < 3; ++k) {
        const std::vector<Interval> values = built.sample(tape);
        if (values[tape.objective].upper > cutoff) continue;
        CHECK(bound <= values[tape.objective].upper, trial, node, bound);
        for (std::size_t j = 0; j < root.size(); ++j) CHECK(overlap(box.ranges[j], values[j]), trial, node);
      }
    }
  }
  CHECK(found > 0.9 * trials(150) && pruned > 20 * found, found, pruned);
}

TEST(a_drift_is_harmless_only_if_every_use_agrees) {
  Model model;
  const Variable x = model.continuous("x", 1, 2);
  const Variable y = model.continuous("y", 1, 2);
  const Variable z = model.continuous("z", 1, 2);
  const Variable w = model.continuous("w", 1, 2);
  const Variable v = model.continuous("v", 1, 2);
  model.minimize(exp(x) - sqrt(y) + sqrt(z) + w + 1 / v);
  model.constrain(x - y - w <= 0);
  const Tape tape = compile(ModelAccess::state(model)->problem(), 0);
  std::vector<Interval> ranges;
  CHECK(evaluate_ranges(tape, std::span(tape.known_ranges).first(5), ranges));
  const std::vector<std::int8_t> drifts = harmless_drifts(tape, ranges);
  CHECK(drifts[0] == -1 && drifts[1] == 1 && drifts[4] == 1);
  CHECK(drifts[2] == 0);  // a smaller value may leave the domain
  CHECK(drifts[3] == 0);
}
