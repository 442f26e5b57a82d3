#include "maingo/constraint.hpp"

#include <cmath>
#include <utility>

#include "maingo/errors.hpp"
#include "maingo/options.hpp"

namespace maingo {

Constraint::Constraint(double lower, Expr body, double upper)
    : lower_(lower), body_(std::move(body)), upper_(upper) {
  if (std::isnan(lower) || std::isnan(upper)) {
    throw ModelError("a side of this constraint is NaN; replace or drop the missing or undefined data");
  }
  if (lower == infinity || upper == -infinity) {
    throw ModelError(
        "no number can meet this constraint's infinite side; write a finite one, or flip its sign");
  }
}

Constraint operator<=(const Expr& a, const Expr& b) {
  if (b.is_number()) return {-infinity, a, b.number()};
  if (a.is_number()) return {a.number(), b, infinity};
  return {-infinity, a - b, 0};
}

Constraint operator>=(const Expr& a, const Expr& b) { return b <= a; }

Constraint operator==(const Expr& a, const Expr& b) {
  if (b.is_number()) return {b.number(), a, b.number()};
  return {0, a - b, 0};
}

}  // namespace maingo
