// Removes the variables that are fixed, unused, or defined by an equality. A full-space model then gets the
// speed of the reduced space.
#pragma once

#include "presolve/definitions.hpp"

namespace maingo::detail {

// False if some known range holds no number. Presolve leaves such a tape as it is.
bool has_real_ranges(const Tape& tape);

// Removes all that it can if at most `few` variables are left then, and else only the epigraph
// variables, which stand for terms of the objective. No equality removes any of the `pinned` first variables.
Substitution substitute_variables(const Tape& tape, Index few, WorkCounter counter = {}, Index pinned = 0);

}  // namespace maingo::detail
