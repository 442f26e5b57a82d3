// Ordinary differential equations as expressions; docs/dynamics.md describes the methods.
#pragma once

#include <functional>
#include <vector>

#include "maingo/expr.hpp"

namespace maingo {

// The orders are 1, 4 and 2. The implicit method is stable on stiff systems.
enum class OdeMethod { euler, rk4, implicit };

// Returns the derivative of each state y at the time t.
using OdeFunction = std::function<std::vector<Expr>(const std::vector<Expr>& y, double t)>;

// Integrates y' = rhs(y, t) from y0 at times[0], and returns a row of states for each time. The steps are
// spread over the intervals between the times, each of which gets at least one. Plain numbers give plain
// numbers. Throws ModelError for bad input, and if the implicit method has no derivative of a function.
std::vector<std::vector<Expr>> odeint(const OdeFunction& rhs, const std::vector<Expr>& y0,
                                      const std::vector<double>& times, int steps = 200,
                                      OdeMethod method = OdeMethod::rk4);

}  // namespace maingo
