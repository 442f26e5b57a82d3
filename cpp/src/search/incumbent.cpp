#include "search/incumbent.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace maingo::detail {
namespace {

// Leaves room for the rounding in a user's own test of the gap.
constexpr double kUsableGap = 0.999;

// Below this, whole numbers and their sums are exact with digits to spare.
constexpr double kLargestWhole = 1e12;

// The cut-off stays this far clear of the next better whole value.
constexpr double kStepMargin = 0x1p-8;

double objective_step(const Tape& tape) {
  const Entry& objective = tape.entries[tape.objective];
  if (!objective.is_integer || objective.offset.magnitude() > kLargestWhole) return 0;
  if (objective.kind != Kind::linear) return 1;
  std::int64_t divisor = 0;
  for (const double weight : tape.weights(objective)) {
    divisor = std::gcd(divisor, std::abs(weight) < kLargestWhole ? static_cast<std::int64_t>(weight) : 1);
  }
  return static_cast<double>(divisor);
}

}  // namespace

Incumbent::Incumbent(const Problem& problem, const Substitution& presolved, const Options& options)
    : problem_(problem),
      presolved_(presolved),
      options_(options),
      checker_(problem, options.feasibility_tol),
      values_(presolved.tape),
      objective_step_(objective_step(presolved.tape)),
      candidate_(problem.variables.size()) {}

bool Incumbent::offer(std::span<const double> point) {
  const bool has_removed = point.size() < candidate_.size();
  if (has_removed) values_.evaluate(point);
  for (std::size_t j = 0; j < candidate_.size(); ++j) {
    candidate_[j] =
        problem_.variables[j].bounds.clamp(has_removed ? values_.values()[presolved_.sources[j]] : point[j]) +
        0.0;
  }
  const double objective = check_candidate();
  if (!(objective < objective_)) return false;
  accept(objective, point);
  return true;
}

double Incumbent::offer_model_point(std::span<const double> point) {
  candidate_.assign(point.begin(), point.end());
  const double objective = check_candidate();
  if (!(objective < objective_)) return objective;
  std::vector<double> kept;
  for (const Index j : presolved_.kept) kept.push_back(point[j]);
  accept(objective, kept);
  return objective;
}

void Incumbent::merge(const Incumbent& other) {
  if (other.objective_ < objective_) {
    candidate_ = other.model_point_;
    accept(other.objective_, other.point_);
  }
  // With a relative gap above 1, a worse point may have the lower cut-off.
  closing_bound_ = std::min(closing_bound_, other.closing_bound_);
  inherit_cutoff(other.cutoff_, other.bound_beyond_cutoff_);
}

void Incumbent::inherit_cutoff(double cutoff, double bound_beyond) {
  cutoff_ = std::min(cutoff_, cutoff);
  bound_beyond_cutoff_ = std::min(bound_beyond_cutoff_, bound_beyond);
}

double Incumbent::check_candidate() {
  return (problem_.maximize ? -1 : 1) * checker_.objective_if_feasible(candidate_);
}

// Makes the candidate the best point.
void Incumbent::accept(double objective, std::span<const double> point) {
  objective_ = objective;
  point_.assign(point.begin(), point.end());
  model_point_ = candidate_;
  ++improvements_;
  lower_cutoff();
}

void Incumbent::lower_cutoff() {
  const double gap = kUsableGap * std::max(options_.abs_gap, options_.rel_gap * std::abs(objective_));
  double cutoff = sub_up(objective_, gap);
  double beyond = cutoff;
  if (objective_step_ > 0 && std::abs(cutoff) < kLargestWhole) {
    const double offset = presolved_.tape.entries[presolved_.tape.objective].offset.lower;
    beyond = offset + objective_step_ * std::ceil((std::ceil(cutoff) - offset) / objective_step_);
    cutoff = beyond - objective_step_ + kStepMargin;
  }
  closing_bound_ = std::min(closing_bound_, beyond);
  inherit_cutoff(cutoff, beyond);
}

}  // namespace maingo::detail
