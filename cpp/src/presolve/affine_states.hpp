// Tears the loops of a small flowsheet, and substitutes the states that its equalities then give by a
// formula.
#pragma once

#include "presolve/definitions.hpp"

namespace maingo::detail {

// It acts only on a continuous model with many terms per variable, which the reduced space suits, and only if
// few variables are left. A state is the root of an equality that is affine in it, with a slope that cannot
// vanish. Each tear leaves an equality.
void substitute_affine_states(Substitution& model, WorkCounter counter);

}  // namespace maingo::detail
