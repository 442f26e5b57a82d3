#pragma once

#include <cstdint>
#include <limits>

namespace maingo {

// A moment of a search, in the model's own sense.
struct HistoryPoint {
  double seconds = 0;
  std::uint64_t nodes = 0;
  double objective = std::numeric_limits<double>::infinity();  // the worst possible value without a point
  double bound = -std::numeric_limits<double>::infinity();
};

}  // namespace maingo
