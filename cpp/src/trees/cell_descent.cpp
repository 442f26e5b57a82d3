#include "trees/cell_descent.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace maingo::detail {
namespace {

constexpr int kMaxDescentPasses = 6;

// A smaller gain, relative to the value, may be rounding.
constexpr double kLeastDescent = 1e-12;

}  // namespace

CellDescent::CellDescent(const Forest& forest)
    : forest_(forest), sum_values_(forest.sums().size()), sum_profiles_(forest.sums().size()) {}

double CellDescent::value_of(const SeparableForm& form, std::span<const Interval> ranges,
                             std::span<const int> cells) const {
  double value = form.constant;
  for (const auto& [entry, weight] : form.parts) {
    if (const Index sum = forest_.sum_of(entry); sum != Forest::kNone) {
      value += weight.midpoint() * sum_values_[sum];
    } else if (const Index k = forest_.term_of(entry); k != Forest::kNone) {
      const Forest::Term& term = forest_.terms()[k];
      value += SeparableRows::least_in_cell(term, weight, ranges[entry], cells[term.feature]);
    } else {
      value += (weight * ranges[entry]).lower;
    }
  }
  return value;
}

// Adds each leaf's value at the first of its cells, and takes it away after the last.
void CellDescent::add_steps(const Forest::Sum& sum, std::uint32_t node, Index feature, CellRange range,
                            std::span<const int> cells, std::vector<double>& steps) {
  const auto nodes = sum.ensemble->nodes();
  while (!nodes[node].is_leaf()) {
    const DecisionNode& split = nodes[node];
    const Index f = sum.features[split.argument];
    if (f == feature && split.goes_left(range.first) && !split.goes_left(range.last)) {
      add_steps(sum, node + 1, feature, {range.first, split.last_left}, cells, steps);
      range.first = split.last_left + 1;
    }
    node = split.goes_left(f == feature ? range.first : cells[f]) ? node + 1 : split.right;
    work_ += 6;
  }
  steps[range.first] += nodes[node].value;
  steps[range.last + 1] -= nodes[node].value;
}

void CellDescent::trace_sums(Index feature, CellRange range, std::span<const int> cells) {
  for (std::size_t s = 0; s < sum_profiles_.size(); ++s) {
    const Forest::Sum& sum = forest_.sums()[s];
    std::vector<double>& profile = sum_profiles_[s];
    profile.clear();
    if (std::ranges::find(sum.features, feature) == sum.features.end()) continue;
    profile.resize(range.last + 2);
    for (const std::uint32_t root : sum.ensemble->roots())
      add_steps(sum, root, feature, range, cells, profile);
    std::partial_sum(profile.begin() + range.first, profile.end(), profile.begin() + range.first);
  }
}

// The form along one feature, given its value in one cell.
void CellDescent::trace_form(const SeparableForm& form, double value, std::span<const Interval> ranges,
                             Index feature, CellRange range, int cell) {
  profile_.assign(range.last + 1, 0.0);
  for (const auto& [entry, weight] : form.parts) {
    const Index sum = forest_.sum_of(entry);
    const Index term = forest_.term_of(entry);
    if (sum != Forest::kNone && !sum_profiles_[sum].empty()) {
      for (int k = range.first; k <= range.last; ++k)
        profile_[k] += weight.midpoint() * sum_profiles_[sum][k];
    } else if (term != Forest::kNone && forest_.terms()[term].feature == feature) {
      for (int k = range.first; k <= range.last; ++k)
        profile_[k] += SeparableRows::least_in_cell(forest_.terms()[term], weight, ranges[entry], k);
    }
  }
  const double rest = value - profile_[cell];
  for (int k = range.first; k <= range.last; ++k) profile_[k] += rest;
  work_ += 10 * (std::ssize(form.parts) + range.last - range.first);
}

bool CellDescent::move(std::span<const SeparableForm> forms, std::span<const Interval> ranges, Index feature,
                       CellRange range, std::vector<int>& cells) {
  const int old = cells[feature];
  trace_sums(feature, range, cells);
  violations_.assign(range.last + 1, 0.0);
  for (std::size_t r = 0; r < forms.size(); ++r) {
    const double value = value_of(forms[r], ranges, cells);
    trace_form(forms[r], r == 0 && !std::isfinite(value) ? 0 : value, ranges, feature, range, old);
    if (r == 0) objectives_ = profile_;
    for (int k = range.first; k <= range.last && r > 0; ++k)
      violations_[k] += profile_[k] > 0 ? profile_[k] : 0;
  }
  const auto is_less = [](double a, double b) { return a < b - kLeastDescent * std::abs(b); };
  int best = old;
  for (int k = range.first; k <= range.last; ++k) {
    if (is_less(violations_[k], violations_[best]) ||
        (violations_[k] <= violations_[best] && is_less(objectives_[k], objectives_[best])))
      best = k;
  }
  for (std::size_t s = 0; s < sum_values_.size(); ++s) {
    if (!sum_profiles_[s].empty()) sum_values_[s] = sum_profiles_[s][best];
  }
  cells[feature] = best;
  return best != old;
}

double CellDescent::run(std::span<const SeparableForm> forms, std::span<const Interval> ranges,
                        std::span<const CellRange> box, std::vector<int>& cells) {
  for (std::size_t s = 0; s < sum_values_.size(); ++s)
    sum_values_[s] = forest_.value(forest_.sums()[s], cells);
  std::size_t unmoved = 0;
  for (std::size_t k = 0; k < kMaxDescentPasses * box.size() && unmoved < box.size(); ++k) {
    const auto f = static_cast<Index>(k % box.size());
    unmoved = box[f].first < box[f].last && move(forms, ranges, f, box[f], cells) ? 1 : unmoved + 1;
  }
  const auto is_violated = [&](const SeparableForm& form) { return value_of(form, ranges, cells) > 0; };
  return std::ranges::any_of(forms.subspan(1), is_violated) ? kInfinity : value_of(forms[0], ranges, cells);
}

}  // namespace maingo::detail
