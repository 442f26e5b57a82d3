// Reads the objective of a tape as a sum, also behind a variable that one row ties to that sum.
#pragma once

#include <optional>
#include <vector>

#include "model/tape_builder.hpp"

namespace maingo::detail {

// A variable that a row keeps at or above (or, if it lowers the cost, at or below) a sum.
struct EpigraphRow {
  Index variable;
  std::size_t constraint;
  double weight;  // of the variable in the row
  double level;   // the bound of the row that holds the variable back
};

struct ObjectiveTerms {
  AffineForm sum;  // of variables and nonlinear entries; at most the objective at every feasible point
  std::vector<bool> is_objective_row;  // per constraint: it only bounds or defines the objective
  std::optional<EpigraphRow> epigraph;
};

ObjectiveTerms objective_terms(const Tape& tape);

}  // namespace maingo::detail
