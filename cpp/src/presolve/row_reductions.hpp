// Finds the constraints that the bounds of the variables, or other constraints, can stand for.
#pragma once

#include <cstddef>

#include "presolve/linear_view.hpp"

namespace maingo::detail {

// Each of these changes bounds in the tape, and returns how many constraints it has made needless. Those are
// left with no bounds at all.

// Turns a row of one variable into its bounds, fixes the variables of a row that only their bounds can meet,
// and drops the sides that those bounds imply.
std::size_t reduce_rows_by_bounds(Tape& tape, const LinearView& view);

// Of rows that are multiples of one another, leaves one with the bounds of all.
std::size_t merge_parallel_rows(Tape& tape, const LinearView& view);

}  // namespace maingo::detail
