// Quotients that hide a convex or concave function.
#pragma once

#include <optional>

#include "presolve/pass.hpp"

namespace maingo::detail {

// (a x + b) / (c x + d) as a constant plus a multiple of 1 / (c x + d).
std::optional<AffineForm> rewrite_linear_fraction(PassContext& context, Index i);

// The share x / (w x + rest) with x >= 0 and rest >= 0 as one function, if the quotient of the ranges
// overestimates it by much.
std::optional<AffineForm> rewrite_share(PassContext& context, Index i);

// The product t (sum of f(u / t)) with t > 0 as a sum of perspectives, as in the hull form of a disjunction.
// For lifted models only.
std::optional<AffineForm> rewrite_perspective(PassContext& context, Index i);

// u (n / (w u + c)) becomes (n - c n / (w u + c)) / w, as what a stirred tank converts is its inflow less its
// outflow.
std::optional<AffineForm> rewrite_conversion(PassContext& context, Index i);

}  // namespace maingo::detail
