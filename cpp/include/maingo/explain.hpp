// Printing, and why a model is infeasible or a gap stays open.
#pragma once

#include <iosfwd>
#include <string>
#include <utility>
#include <vector>

#include "maingo/model.hpp"

namespace maingo {

// Conditions of a model that no point meets together, even within the tolerance.
struct Conflict {
  // By name, each with its text. An unnamed one goes by its position, as in "#0".
  std::vector<std::pair<std::string, std::string>> constraints;
  NamedValues lower_bounds;
  NamedValues upper_bounds;
  std::vector<std::string> integers;  // the variables whose integrality takes part
  bool objective_domain = false;      // whether it takes part that the objective must be defined

  // True if, for each condition, a point was found that meets all the others.
  bool minimal = true;
};

// What keeps the relaxation from the model where the gap is widest. Each list is ranked.
struct GapHolders {
  NamedValues terms;       // the text of a nonlinear term, with its share of the relaxation's error
  NamedValues variables;   // the same error, shared among the variables of those terms
  NamedValues fractional;  // integer variables, with their values in the relaxation
};

// These abbreviate, so that the text of any model fits a screen or two, and escape control characters.
std::ostream& operator<<(std::ostream& stream, const Expr& expr);
std::ostream& operator<<(std::ostream& stream, const Constraint& constraint);
std::ostream& operator<<(std::ostream& stream, const Model& model);
std::ostream& operator<<(std::ostream& stream, const Conflict& conflict);
std::ostream& operator<<(std::ostream& stream, const GapHolders& holders);

}  // namespace maingo
