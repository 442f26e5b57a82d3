#include "search/solution_pool.hpp"

#include <algorithm>
#include <cmath>

namespace maingo::detail {
namespace {

// Leaves room for the rounding in a user's own test of the gap.
constexpr double kUsableGap = 0.999;

}  // namespace

SolutionPool::SolutionPool(const Problem& problem, const Substitution& presolved, const Options& options)
    : problem_(problem),
      presolved_(presolved),
      options_(options),
      checker_(problem, options.feasibility_tol),
      values_(presolved.tape),
      grid_(presolved.tape),
      candidate_(problem.variables.size()) {}

SolutionPool::SolutionPool(const Problem& problem, const Substitution& first, const Substitution& presolved,
                           const Options& options)
    : SolutionPool(problem, presolved, options) {
  first_ = &first;
  first_values_.emplace(first.tape);
  first_point_.resize(first.tape.variable_count);
}

void SolutionPool::restore_twice(std::span<const double> point) {
  values_.evaluate(point);
  for (std::size_t j = 0; j < first_point_.size(); ++j)
    first_point_[j] = first_->tape.known_ranges[j].clamp(values_.values()[presolved_.sources[j]]);
  first_values_->evaluate(first_point_);
  for (std::size_t j = 0; j < candidate_.size(); ++j)
    candidate_[j] = problem_.variables[j].bounds.clamp(first_values_->values()[first_->sources[j]]) + 0.0;
}

bool SolutionPool::offer(std::span<const double> point) {
  const bool has_removed = point.size() < candidate_.size();
  if (first_ != nullptr) {
    restore_twice(point);
  } else if (has_removed) {
    values_.evaluate(point);
  }
  for (std::size_t j = 0; first_ == nullptr && j < candidate_.size(); ++j) {
    candidate_[j] =
        problem_.variables[j].bounds.clamp(has_removed ? values_.values()[presolved_.sources[j]] : point[j]) +
        0.0;
  }
  const double objective = checker_.cost_if_better(candidate_, objective_);
  if (std::isnan(objective)) return false;
  accept(objective, point);
  return true;
}

double SolutionPool::offer_model_point(std::span<const double> point) {
  candidate_.assign(point.begin(), point.end());
  const double objective = check_candidate();
  if (!(objective < objective_)) return objective;
  std::vector<double> kept;
  kept.reserve(presolved_.kept.size());
  for (const Index j : presolved_.kept) kept.push_back(point[first_ != nullptr ? first_->kept[j] : j]);
  accept(objective, kept);
  return objective;
}

void SolutionPool::merge(const SolutionPool& other) {
  if (other.objective_ < objective_) {
    candidate_ = other.model_point_;
    accept(other.objective_, other.point_);
  }
  // With a relative gap above 1, a worse point may have the lower cut-off.
  closing_bound_ = std::min(closing_bound_, other.closing_bound_);
  inherit_cutoff(other.cutoff_, other.bound_beyond_cutoff_);
}

void SolutionPool::inherit_cutoff(double cutoff, double bound_beyond) {
  cutoff_ = std::min(cutoff_, cutoff);
  bound_beyond_cutoff_ = std::min(bound_beyond_cutoff_, bound_beyond);
}

double SolutionPool::check_candidate() {
  return (problem_.maximize ? -1 : 1) * checker_.objective_if_feasible(candidate_);
}

// Makes the candidate the best point.
void SolutionPool::accept(double objective, std::span<const double> point) {
  point_.reserve(point.size());  // first, so that a lack of memory leaves the old point whole
  model_point_ = candidate_;
  point_.assign(point.begin(), point.end());
  objective_ = objective;
  ++improvements_;
  lower_cutoff();
}

void SolutionPool::lower_cutoff() {
  const double gap = kUsableGap * std::max(options_.abs_gap, options_.rel_gap * std::abs(objective_));
  const double level = sub_up(objective_, gap);
  const auto [cutoff, beyond] = grid_.void_below(level).value_or(ObjectiveGrid::Void{level, level});
  closing_bound_ = std::min(closing_bound_, beyond);
  inherit_cutoff(cutoff, beyond);
}

}  // namespace maingo::detail
