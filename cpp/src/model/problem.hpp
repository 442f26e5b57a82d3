// A model as plain data. A solve works on its own copy, so the user may go on changing the model.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "interval/interval.hpp"
#include "model/graph.hpp"

namespace maingo::detail {

struct VariableInfo {
  std::string name;
  Interval bounds = Interval::entire();  // as given: they may be crossed, or fractional for an integer
  bool is_integer = false;
  std::optional<double> start;
  double priority = 1;  // positive; multiplies the variable's branching score
};

struct ConstraintInfo {
  std::string name;
  NodeId body = 0;
  Interval bounds = Interval::entire();  // may be crossed
  bool relaxation_only = false;
  std::optional<double> tolerance;  // in place of feasibility_tol
};

struct Problem {
  Graph graph;
  std::vector<VariableInfo> variables;
  std::vector<double> parameters;
  std::vector<ConstraintInfo> constraints;
  NodeId objective = 0;
  bool maximize = false;
};

}  // namespace maingo::detail
