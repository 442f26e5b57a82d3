// The interface to local solvers. Their points are only candidates: the solver checks each on the model.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace maingo {

struct SparsityPattern {
  std::vector<std::int32_t> rows;  // ascending
  std::vector<std::int32_t> columns;
};

// Minimise f(x) subject to constraint_lower <= g(x) <= constraint_upper and lower <= x <= upper. Missing
// bounds are infinite. An evaluation returns false where the model is undefined; the values and derivatives
// of the linear constraints hold even there.
class NonlinearProgram {
 public:
  virtual ~NonlinearProgram() = default;

  virtual std::span<const double> lower() const = 0;
  virtual std::span<const double> upper() const = 0;
  virtual std::span<const double> constraint_lower() const = 0;
  virtual std::span<const double> constraint_upper() const = 0;
  virtual bool is_linear(std::size_t constraint) const = 0;

  virtual bool values(std::span<const double> x, double& objective, std::span<double> constraints) = 0;

  virtual const SparsityPattern& jacobian_pattern() = 0;
  virtual bool derivatives(std::span<const double> x, std::span<double> gradient,
                           std::span<double> jacobian) = 0;

  // The lower triangle of the Hessian of objective_weight * f + multipliers . g.
  virtual const SparsityPattern& hessian_pattern() = 0;
  virtual bool hessian(std::span<const double> x, double objective_weight,
                       std::span<const double> multipliers, std::span<double> result) = 0;

  // To be polled at least once per iteration; true asks the solver to return.
  virtual bool should_stop() = 0;
};

struct NlpLimits {
  std::int64_t iterations = 0;
  double feasibility_tolerance = 0;
};

struct NlpSolution {
  bool converged = false;
  std::vector<double> x;            // empty if the solver has no point
  std::vector<double> multipliers;  // of f + multipliers . g, or empty
  std::int64_t iterations = 0;
};

// A search in which it throws goes to the built-in solver.
class NlpSolver {
 public:
  virtual ~NlpSolver() = default;
  virtual void solve(NonlinearProgram& nlp, std::span<const double> start, const NlpLimits& limits,
                     NlpSolution& solution) = 0;
};

}  // namespace maingo
