#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "maingo/nlp_solver.hpp"
#include "nlp/vector_ops.hpp"

namespace maingo::detail {

// By how much a value of constraint i lies outside its bounds.
inline double violation(const NonlinearProgram& nlp, std::size_t i, double value) {
  return std::max({nlp.constraint_lower()[i] - value, value - nlp.constraint_upper()[i], 0.0});
}

// A point of a nonlinear program with its values.
struct NlpPoint {
  std::vector<double> x;
  double objective = 0;
  std::vector<double> constraints;
  std::vector<double> violations;
  double worst_violation = 0;

  // Moves x into its bounds first. False where the program is undefined.
  bool evaluate(NonlinearProgram& nlp) {
    const auto lower = nlp.lower();
    const auto upper = nlp.upper();
    for (std::size_t j = 0; j < x.size(); ++j) x[j] = std::clamp(x[j], lower[j], upper[j]);
    constraints.resize(nlp.constraint_lower().size());
    violations.resize(constraints.size());
    const bool defined = nlp.values(x, objective, constraints);
    worst_violation = 0;
    for (std::size_t i = 0; i < constraints.size(); ++i) {
      violations[i] = violation(nlp, i, constraints[i]);
      worst_violation = std::max(worst_violation, violations[i]);
    }
    return defined;
  }

  // An iterate this large is on its way to infinity.
  bool has_diverged() const {
    constexpr double kDiverged = 1e20;
    return largest_magnitude(x) > kDiverged;
  }

  // At from + length * step.
  bool evaluate_at(NonlinearProgram& nlp, std::span<const double> from, double length,
                   std::span<const double> step) {
    x.resize(from.size());
    for (std::size_t j = 0; j < x.size(); ++j) x[j] = from[j] + length * step[j];
    return evaluate(nlp);
  }
};

}  // namespace maingo::detail
