#pragma once

#include <optional>

#include "presolve/pass.hpp"

namespace maingo::detail {

// A quotient by a root of a product of positive factors, as by Chen's mean temperature difference
// (a b (a + b) / 2)^(1/3), becomes a product with exp(-sum of exponent * log(factor)). That is convex in the
// factors, where the products as written are not.
std::optional<AffineForm> rewrite_geometric_divisor(PassContext& context, Index i);

}  // namespace maingo::detail
