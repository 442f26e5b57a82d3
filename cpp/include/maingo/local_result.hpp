#pragma once

#include <utility>
#include <vector>

#include "maingo/result.hpp"
#include "maingo/variable.hpp"

namespace maingo {

// Where a local search begins. A variable that is left out begins at its declared start, else in the middle
// of its bounds, else as near to zero as they allow.
using StartPoint = std::vector<std::pair<Variable, double>>;

// The best point of local searches. Nothing is proved: the bound is infinite, and the status is `feasible`,
// `time_limit`, `interrupted` or, if no point was found, `unproven`.
class LocalResult : public Result {
 public:
  // Whether the local solver ended at x because it could not improve on it.
  bool converged = false;

  // Per constraint, how fast the objective improves as an inequality is loosened, or as the right side of an
  // equality rises, with the integer variables held. Empty unless the solver converged and gave them.
  NamedValues multipliers;

  // The distinct points at which a search converged, best first. Their own `optima` are empty.
  std::vector<LocalResult> optima;
};

}  // namespace maingo
