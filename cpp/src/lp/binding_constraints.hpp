// Guesses a basis from the solution of an interior-point method, which leaves either the multiplier of a
// constraint or its slack far below the other.
#pragma once

#include <span>
#include <vector>

#include "maingo/lp_solver.hpp"

namespace maingo::detail {

// Numbered as in Basis, the surest first, and at most one for each column.
std::vector<int> binding_constraints(const LinearProgram& lp, std::span<const double> x,
                                     std::span<const double> multipliers);

}  // namespace maingo::detail
