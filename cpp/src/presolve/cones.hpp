// Second-order cones, which are convex although their parts are not. A norm becomes a tree of hypot calls,
// since few cuts of each approximate the whole (Ben-Tal and Nemirovski, 2001). The ranges hold on the whole
// box.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "presolve/tape_copy.hpp"

namespace maingo::detail {

// The root of a sum of squares.
std::optional<AffineForm> rewrite_norm(const Tape& tape, const Entry& entry, TapeCopy& copy);

// For each constraint that keeps a sum of squares below t^2 or y z, with t, y and z of known sign, the same
// in terms of its norm. The rows are for the relaxation only.
std::vector<TapeConstraint> cone_rows(const Tape& tape, std::span<const Interval> ranges, TapeCopy& copy);

}  // namespace maingo::detail
