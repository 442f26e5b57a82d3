#include "search/incumbent.hpp"

#include <algorithm>
#include <cmath>

namespace maingo::detail {
namespace {

// Leaves room for the rounding in a user's own test of the gap.
constexpr double kUsableGap = 0.999;

}  // namespace

Incumbent::Incumbent(const Problem& problem, const Options& options, bool has_whole_objective)
    : checker_(problem, options.feasibility_tol),
      options_(options),
      sense_(problem.maximize ? -1 : 1),
      has_whole_objective_(has_whole_objective) {}

bool Incumbent::offer(std::span<const double> point) {
  const double objective = sense_ * checker_.objective_if_feasible(point);
  if (!(objective < objective_)) return false;
  objective_ = objective;
  point_.assign(point.begin(), point.end());
  ++improvements_;
  const double gap = kUsableGap * std::max(options_.abs_gap, options_.rel_gap * std::abs(objective));
  double cutoff = sub_up(objective, gap);
  if (has_whole_objective_) cutoff = std::ceil(cutoff) - 0.5;
  cutoff_ = std::min(cutoff_, cutoff);
  return true;
}

}  // namespace maingo::detail
