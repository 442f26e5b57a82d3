#pragma once

#include <algorithm>
#include <cstdint>

namespace maingo::detail {

// Rounds of cuts end after `rounds` in all, or after `stalls` in a row that each close less than `gain` of
// the gap.
struct StallLimits {
  static constexpr double kWorkOfStall = 2e7;

  int rounds;
  int stalls;
  double gain;

  // An expensive round that stalls counts as several.
  static double weight_of_stall(std::int64_t work) {
    return std::max(1.0, static_cast<double>(work) / kWorkOfStall);
  }
};

}  // namespace maingo::detail
