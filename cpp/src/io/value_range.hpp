// What the variables' bounds and types alone say about an expression. The ranges choose the form of a power,
// and a checkpoint identifies its model by that form, so they must not become tighter or looser.
#pragma once

#include <span>
#include <vector>

#include "maingo/expr.hpp"
#include "maingo/options.hpp"

namespace maingo::detail {

// Holds every value, up to the rounding of its ends, which are computed as a point is evaluated.
struct ValueRange {
  double lower = -infinity;
  double upper = infinity;
  bool is_whole = false;  // whether each such value is an integer

  bool is_point() const { return lower == upper; }
};

// The expressions belong to one model. A call takes time in proportion to that whole model.
std::vector<ValueRange> value_ranges(std::span<const Expr> expressions);

}  // namespace maingo::detail
