// Columns that are exact multiples of one another, as are the two parts of a split free variable. Their
// reduced costs are multiples too, whatever the multipliers.
#pragma once

#include <span>
#include <vector>

#include "maingo/lp_solver.hpp"

namespace maingo::detail {

struct TwinColumns {
  int first;
  int other;
  double ratio;  // of the other to the first
};

// Among these columns. No first is the other of another pair.
std::vector<TwinColumns> find_twin_columns(const LinearProgram& lp, std::span<const int> columns,
                                           bool with_costs);

}  // namespace maingo::detail
