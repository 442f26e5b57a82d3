// What the tests of Taylor models share: sweeping one box among others, and a model's value at a point.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "api/model_state.hpp"
#include "harness.hpp"
#include "maingo/maingo.hpp"
#include "model/compile.hpp"
#include "model/entry_range.hpp"
#include "random.hpp"
#include "relax/taylor/sweep.hpp"

namespace maingo::detail {

inline Tape tape_of(const Model& model) { return compile(ModelAccess::state(model)->problem(), 1e-9); }

// The range of every entry at a point, a few roundings wide.
inline std::vector<Interval> ranges_at(const Tape& tape, std::span<const double> x) {
  std::vector<Interval> ranges;
  CHECK(evaluate_ranges(tape, std::vector<Interval>(x.begin(), x.end()), ranges));
  return ranges;
}

// The box has the tape's bounds. It lies in a random lane, beside boxes that are wider or unbounded.
inline TaylorBox sweep_bounds(const Tape& tape, const TaylorPlan& plan, Random& random,
                              double cutoff = kInfinity) {
  TaylorBox own;
  for (std::size_t k = 0; k < plan.inputs.size(); ++k) own.ranges[k] = tape.known_ranges[plan.inputs[k]];
  for (const Index j : plan.states) own.states.push_back({tape.known_ranges[j]});
  std::vector<TaylorBox> boxes(1 + random.below(8), own);
  const int lane = random.below(static_cast<int>(boxes.size()));
  for (TaylorBox& other : boxes)
    other.ranges[0].upper += random.chance(0.2) ? kInfinity : random.uniform(0, 1);
  boxes[lane] = own;
  InstructionSet set =
      std::array{InstructionSet::portable, InstructionSet::avx2, InstructionSet::avx512}[random.below(3)];
  if (!is_supported(set)) set = InstructionSet::automatic;
  TaylorSweep(plan, set).run(boxes, tape.known_ranges, cutoff);
  return boxes[lane];
}

// With its remainder, at a value for each variable of the tape.
inline Interval model_at(const TaylorModel& model, const TaylorPlan& plan, const TaylorBox& box,
                         std::span<const double> x) {
  const std::size_t n = plan.inputs.size();
  std::vector<Interval> t(n);
  for (std::size_t k = 0; k < n; ++k)
    t[k] = box.radius[k] == 0 ? 0 : (Interval(x[plan.inputs[k]]) - box.middle[k]) / box.radius[k];
  Interval sum = Interval::around(model.constant, model.remainder);
  for (std::size_t i = 0, c = 2 * n; i < n; ++i) {
    sum += model.coefficients[i] * t[i] + model.coefficients[n + i] * (2 * square(t[i]) - 1);
    for (std::size_t j = i + 1; j < n; ++j) sum += model.coefficients[c++] * t[i] * t[j];
  }
  return sum;
}

inline bool share_a_point(Interval a, Interval b) { return !intersect(a, b).is_empty(); }

}  // namespace maingo::detail
