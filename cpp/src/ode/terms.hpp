// Arithmetic that leaves out zeros and ones, so that a sparse system gives a small graph.
#pragma once

#include <vector>

#include "maingo/expr.hpp"

namespace maingo::detail::ode {

using Vector = std::vector<Expr>;
using Matrix = std::vector<Vector>;  // by rows

inline bool equals(const Expr& a, double number) { return a.is_number() && a.number() == number; }

inline Expr plus(const Expr& a, const Expr& b) {
  if (equals(a, 0)) return b;
  return equals(b, 0) ? a : a + b;
}

inline Expr minus(const Expr& a, const Expr& b) {
  if (equals(b, 0)) return a;
  return equals(a, 0) ? -b : a - b;
}

inline Expr product(const Expr& a, const Expr& b) {
  if (equals(a, 0) || equals(b, 0)) return 0;
  if (equals(a, 1)) return b;
  return equals(b, 1) ? a : a * b;
}

inline Expr quotient(const Expr& a, const Expr& b) { return equals(a, 0) || equals(b, 1) ? a : a / b; }

}  // namespace maingo::detail::ode
