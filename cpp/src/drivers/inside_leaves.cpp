#include "drivers/inside_leaves.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "functions/ensemble.hpp"
#include "model/checker.hpp"
#include "model/tape_evaluator.hpp"

namespace maingo::detail {
namespace {

constexpr int kLeafBisections = 44;
constexpr std::array kSharesOfWayInside{1.0, 1e-2, 1e-4, 1e-6};
constexpr std::int64_t kMaxWorkInsideLeaves = 50'000'000;

// A variable keeps this relative distance from a threshold, even at a slight cost.
constexpr double kThresholdClearance = 1e-11;
constexpr double kCostOfClearance = 1e-9;

class LeafCenterer {
 public:
  LeafCenterer(const Tape& tape, std::vector<double> point)
      : tape_(tape), values_(tape), point_(std::move(point)), is_input_(tape.size()) {
    for (Index i = tape.size(); i-- > tape.variable_count;) {
      const Entry& entry = tape.entries[i];
      const bool is_sum = as_ensemble(entry.function) != nullptr;
      if (is_sum) sums_.push_back(i);
      if (is_sum || (!is_input_[i] && as_cell(entry.function) == nullptr)) continue;
      for (const Index argument : tape.arguments(entry)) is_input_[argument] = true;
    }
    values_.evaluate(point_);
    first_.assign(values_.values().begin(), values_.values().end());
  }

  const std::vector<double>& run(bool may_cost) {
    for (Index j = 0; j < tape_.variable_count && work_ < kMaxWorkInsideLeaves; ++j) {
      if (is_input_[j] && !tape_.entries[j].is_integer) center(j, may_cost);
    }
    return point_;
  }

 private:
  bool keeps_leaves(Index j, double x) {
    const double before = std::exchange(point_[j], x);
    const bool is_defined = values_.evaluate(point_);
    point_[j] = before;
    work_ += values_.cost();
    return is_defined && std::ranges::all_of(sums_, [&](Index i) {
             return values_.values()[i] == first_[i] || std::isnan(first_[i]);
           });
  }

  bool is_no_worse(Index j, double x, double slack) {
    const auto holds = [&](const TapeConstraint& row) {
      const auto miss = [&](double value) { return std::abs(row.bounds.clamp(value) - value); };
      return miss(values_.values()[row.entry]) <= miss(first_[row.entry]) + slack;
    };
    const double objective = first_[tape_.objective];
    return keeps_leaves(j, x) &&
           values_.values()[tape_.objective] <= objective + slack * (1 + std::abs(objective)) &&
           std::ranges::all_of(tape_.constraints, holds);
  }

  double edge_towards(Index j, double outside) {
    if (keeps_leaves(j, outside)) return outside;
    double inside = point_[j];
    for (int k = 0; k < kLeafBisections; ++k) {
      const double middle = 0.5 * inside + 0.5 * outside;
      (keeps_leaves(j, middle) ? inside : outside) = middle;
    }
    return inside;
  }

  void center(Index j, bool may_cost) {
    const double x = point_[j];
    const double size = 1 + std::abs(x);
    const Interval reach = intersect(tape_.known_ranges[j], Interval::around(x, size));
    const Interval level(edge_towards(j, reach.lower), edge_towards(j, reach.upper));
    const double way = level.midpoint() - x;
    const double clearance = std::min(kThresholdClearance * size, std::abs(way));
    const bool is_on_threshold = way > 0 ? level.lower > reach.lower && x - level.lower < clearance
                                         : level.upper < reach.upper && level.upper - x < clearance;
    for (const double share : kSharesOfWayInside) {
      if (share < 1 && !is_on_threshold) break;
      if (!is_no_worse(j, x + share * way, 0)) continue;
      point_[j] = x + share * way;
      return;
    }
    const double cleared = x + std::copysign(clearance, way);
    if (may_cost && is_on_threshold && is_no_worse(j, cleared, kCostOfClearance)) point_[j] = cleared;
  }

  const Tape& tape_;
  TapeEvaluator values_;
  std::vector<double> point_;
  std::vector<bool> is_input_;  // some cell depends on the entry
  std::vector<Index> sums_;
  std::vector<double> first_;
  std::int64_t work_ = 0;
};

}  // namespace

void move_inside_leaves(const Problem& problem, const Tape& tape, const Options& options, Outcome& outcome) {
  if (!outcome.point || outcome.status == Status::unbounded || !has_ensemble(tape.functions)) return;
  const double sense = problem.maximize ? -1 : 1;
  const std::vector<double> found = *outcome.point;
  for (const bool may_cost : {outcome.status == Status::optimal, false}) {
    Outcome moved;
    moved.point = LeafCenterer(tape, found).run(may_cost);
    moved.objective = Checker(problem, options.feasibility_tol).objective_if_feasible(*moved.point);
    moved.bound = sense * std::min(sense * outcome.bound, sense * moved.objective);
    if (!(sense * moved.objective <= sense * outcome.objective) &&
        !(may_cost && is_within_gap(moved, options)))
      continue;
    outcome.point = std::move(moved.point);
    outcome.objective = moved.objective;
    outcome.bound = moved.bound;
    return;
  }
}

}  // namespace maingo::detail
