// Splits a model whose objective is a sum, and whose terms and constraints fall into groups that share no
// variable. A point is feasible if each part of it is, and the parts' objectives add up to the model's
// exactly.
#pragma once

#include <cstdint>
#include <vector>

#include "model/pace.hpp"
#include "model/problem.hpp"

namespace maingo::detail {

struct Part {
  Problem problem;
  std::vector<std::uint32_t> variables;  // their positions in the whole model
};

// In ascending size. What needs no branching is gathered in one part, and the result is empty unless two
// others may need some. Throws Stopped.
std::vector<Part> independent_parts(const Problem& problem, Pace pace);

}  // namespace maingo::detail
