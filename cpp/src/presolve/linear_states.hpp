// Solves equalities for variables in which they are linear, as a balance a - x - k V x = 0 is in x.
#pragma once

#include "presolve/definitions.hpp"

namespace maingo::detail {

// Rewrites p x + q = 0, where p and q do not depend on x and p keeps its sign on the box, as x + q / p = 0.
// Substitution can then remove x. Nothing changes unless that leaves at most `few` variables.
void isolate_linear_states(Substitution& model, Index few, WorkCounter& counter);

}  // namespace maingo::detail
