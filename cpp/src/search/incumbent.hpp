// The best point so far, and the cut-off that follows from it. Objectives are in the tape's sense.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "maingo/options.hpp"
#include "search/checker.hpp"

namespace maingo::detail {

class Incumbent {
 public:
  Incumbent(const Problem& problem, const Options& options, bool has_whole_objective);

  // Keeps the point if the checker accepts it and it is better.
  bool offer(std::span<const double> point);

  bool exists() const { return improvements_ > 0; }
  std::span<const double> point() const { return point_; }
  double objective() const { return objective_; }
  std::uint64_t improvements() const { return improvements_; }

  // Points whose objective exceeds this are not worth finding.
  double cutoff() const { return cutoff_; }

  // The bound that holds for all those points. It closes the gap.
  double bound_beyond_cutoff() const { return has_whole_objective_ ? std::floor(cutoff_) + 1 : cutoff_; }

 private:
  Checker checker_;
  const Options& options_;
  double sense_;
  bool has_whole_objective_;
  std::vector<double> point_;
  double objective_ = kInfinity;
  double cutoff_ = kInfinity;
  std::uint64_t improvements_ = 0;
};

}  // namespace maingo::detail
