// Makes a model smaller before its search.
#pragma once

#include "presolve/definitions.hpp"

namespace maingo::detail {

// With `keeps_points`, the kept variables of any feasible point are feasible in the result.
Substitution presolve(const Tape& tape, bool keeps_points, WorkCounter counter = {});

}  // namespace maingo::detail
