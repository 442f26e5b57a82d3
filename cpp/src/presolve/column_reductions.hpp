// Fixes the variables that lie at a bound in every optimum.
#pragma once

#include "presolve/linear_view.hpp"

namespace maingo::detail {

// Dual fixing: no constraint keeps the variable from the bound that its cost prefers. A feasible point stays
// feasible when such a variable is moved there.
void fix_unlocked_columns(Tape& tape, const LinearView& view);

// Of two continuous variables whose columns are multiples of one another, one can take over from the other
// without limit, and at a lower cost.
void fix_dominated_columns(Tape& tape, const LinearView& view);

}  // namespace maingo::detail
