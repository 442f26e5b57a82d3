#pragma once

#include "model/problem.hpp"
#include "model/tape.hpp"

namespace maingo::detail {

// Parameters become constants, and a maximised objective is negated.
Tape compile(const Problem& problem, double feasibility_tolerance);

}  // namespace maingo::detail
