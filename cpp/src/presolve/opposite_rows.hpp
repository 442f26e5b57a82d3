// Finds the equalities that are written as two inequalities, as under a big M once its binary is fixed.
#pragma once

#include <span>

#include "presolve/tape_copy.hpp"

namespace maingo::detail {

// Of two rows that together leave their terms next to no room, the copy gets an equality for the first, and
// the second is marked as dropped. Room that is due to rounding becomes the uncertainty of the equality's
// constant, so no exactly feasible point is lost. The copy has all entries, and `ranges` are the tape's.
void join_opposite_rows(const Tape& tape, std::span<const Interval> ranges, TapeCopy& copy,
                        std::vector<bool>& is_dropped);

}  // namespace maingo::detail
