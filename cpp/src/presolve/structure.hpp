// Presolves a model again for one structure, which is a value for each integer.
#pragma once

#include <span>

#include "presolve/definitions.hpp"

namespace maingo::detail {

// Returns the model within the box, which fixes its integers. The units that are off are gone, and the rows
// of those that are on are equalities that presolve() can substitute. In exact arithmetic it has every
// optimum within the box.
Substitution presolve_structure(Substitution model, std::span<const Interval> box, WorkCounter counter);

}  // namespace maingo::detail
