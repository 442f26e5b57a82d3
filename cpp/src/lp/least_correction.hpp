// Does the work of MultiplierEnclosure for many columns, without an inverse. With M the equations for the
// correction and r their residual, the shortest correction has the squared length r' (M M')^-1 r. A proof
// that M M' - diag(c) is semidefinite bounds that by the sum of r_j^2 / c_j.
#pragma once

#include <span>

#include "interval/interval.hpp"
#include "maingo/lp_solver.hpp"
#include "util/work_counter.hpp"

namespace maingo::detail {

// The arguments are those of MultiplierEnclosure::enclose. Only the multipliers of `rows` change, and none if
// it returns false.
bool enclose_least_correction(const LinearProgram& lp, std::span<const int> rows, std::span<const int> pinned,
                              std::span<const int> position, std::span<const Interval> reduced_costs,
                              std::span<Interval> multipliers, WorkCounter& counter);

}  // namespace maingo::detail
