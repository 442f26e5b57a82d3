#pragma once

#include <optional>
#include <span>

#include "presolve/tape_copy.hpp"

namespace maingo::detail {

// An equal form of the product i with a tighter relaxation, if there is one: repeated factors become powers,
// x log x one function, exponentials one exponential, and a signomial the exponential of a sum of logarithms.
// `ranges` holds on the whole box, and `uses` counts each entry's users.
std::optional<AffineForm> rewrite_monomial(const Tape& tape, Index i, std::span<const Interval> ranges,
                                           std::span<const Index> uses, TapeCopy& copy);

}  // namespace maingo::detail
