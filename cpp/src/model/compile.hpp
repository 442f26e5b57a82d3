#pragma once

#include "model/pace.hpp"
#include "model/problem.hpp"
#include "model/tape.hpp"

namespace maingo::detail {

// Parameters become constants, and a maximised objective is negated.
Tape compile(const Problem& problem, double feasibility_tolerance, Pace pace = {});

}  // namespace maingo::detail
