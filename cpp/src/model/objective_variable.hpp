// Many files minimise a variable that a single constraint defines. That hides the terms of the objective.
#pragma once

#include <cstdint>
#include <optional>

#include "model/problem.hpp"
#include "util/work_counter.hpp"

namespace maingo::detail {

struct InlinedObjective {
  Problem problem;         // with the same variables and optima; its objective stands for that constraint
  std::uint32_t variable;  // which is now unused, and should take the objective's value
};

// Nothing unless the objective is a continuous variable without bounds, which is a summand of one constraint
// and occurs nowhere else. Throws Stopped.
std::optional<InlinedObjective> inline_objective_variable(const Problem& problem, WorkCounter counter);

}  // namespace maingo::detail
