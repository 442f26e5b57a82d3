// Functions that the user supplies; see docs/external-functions.md. The solver's bounds rest on them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "maingo/expr.hpp"
#include "maingo/result.hpp"

namespace maingo {

// A convex function below and a concave one above a function on a box, with subgradients, at one point.
struct ExternalRelaxation {
  double convex = 0;
  double concave = 0;
  std::vector<double> convex_subgradient;
  std::vector<double> concave_subgradient;
};

// Methods may be called from several threads at once. An exception passes through the solve to its caller.
class ExternalFunction {
 public:
  virtual ~ExternalFunction() = default;

  virtual std::string name() const { return "external"; }

  // Calls with equal arguments of functions that are the same are evaluated once.
  virtual bool same_as(const ExternalFunction& other) const { return this == &other; }

  // NaN where the function is undefined.
  virtual double value(std::span<const double> x) const = 0;
  virtual std::vector<double> gradient(std::span<const double> x) const = 0;

  // The box is bounded and holds the point. A value that is not finite means that there is no relaxation.
  virtual ExternalRelaxation relax(std::span<const Range> box, std::span<const double> point) const = 0;

  // Optional bounds on the values over a box, which may be unbounded.
  virtual Range range(std::span<const Range> /*box*/) const { return {}; }
};

Expr apply_external(std::shared_ptr<const ExternalFunction> function, std::span<const Expr> arguments);

// From left to right.
enum class Curvature : std::uint8_t { convex, concave, convex_concave, concave_convex };

// A differentiable function of one argument with at most one inflection, relaxed by its envelopes.
std::shared_ptr<const ExternalFunction> univariate_function(std::string name,
                                                            std::function<double(double)> value,
                                                            std::function<double(double)> derivative,
                                                            Curvature curvature, double inflection = 0);

// Samples parts of a bounded box, and throws ModelError at the first relaxation, range or gradient that
// disagrees with the function's values. Passing is evidence, not proof.
void check_external(const ExternalFunction& function, std::span<const Range> box, std::size_t samples = 200,
                    std::uint64_t seed = 0);

}  // namespace maingo
