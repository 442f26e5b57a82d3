// Replaces variables of a tape by their definitions, and keeps the way back to the model's variables.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "model/tape_builder.hpp"
#include "util/work_counter.hpp"

namespace maingo::detail {

struct Substitution {
  // Has the same optima as the original in exact arithmetic, but not within a tolerance.
  Tape tape;
  std::vector<Index> kept;     // per variable of this tape, the original one
  std::vector<Index> sources;  // per original variable, the entry of this tape that gives its value
};

// A constraint, read as: weight * variable + rest = 0.
struct Definition {
  Index variable;
  std::size_t constraint;
  Interval weight;
  AffineForm rest;
};

Substitution keep_all_variables(Tape tape);

// Removes the defined variables, and those that are fixed or unused. A definition uses only variables that
// are kept, or defined later in the list. The bounds of a defined variable stay, as a constraint.
void substitute(Substitution& model, std::span<const Definition> definitions, WorkCounter counter);

// Per variable, whether it is fixed or unused.
std::vector<bool> idle_variables(const Tape& tape);

}  // namespace maingo::detail
