// Second-order cones, which are convex although their parts are not. A norm becomes a tree of hypot calls,
// since few cuts of each approximate the whole (Ben-Tal and Nemirovski, 2001). These passes are for lifted
// models only.
#pragma once

#include <optional>
#include <vector>

#include "presolve/pass.hpp"

namespace maingo::detail {

// The root of a sum of squares.
std::optional<AffineForm> rewrite_norm(PassContext& context, Index i);

// For each constraint that keeps a sum of squares below t^2 or y z, with t, y and z of known sign, the same
// in terms of its norm.
std::vector<TapeConstraint> cone_rows(PassContext& context);

// Ties each product x y of a large sparse model to the squares of its factors, by |(2 x y, x^2 - y^2)| <= x^2
// + y^2. That makes this minor of the lifted products semidefinite, which no range of x and y can.
std::vector<TapeConstraint> minor_rows(PassContext& context);

}  // namespace maingo::detail
