// Planes under and over the product and the square, with the contract of Function::estimate.
#pragma once

#include <span>

#include "functions/function.hpp"

namespace maingo::detail {

// One of McCormick's two planes on a side: the one that is exact along the lower or the upper end of x.
double product_facet(Side side, bool at_upper_x, Interval x, Interval y, std::span<double> slopes);

double product_estimate(Side side, Interval x, Interval y, Interval x_focus, Interval y_focus,
                        std::span<double> slopes);

// For an integer x the plane below holds at whole numbers only, and is tighter for it.
double square_estimate(Side side, Interval x, Interval focus, bool is_integer, double& slope);

}  // namespace maingo::detail
