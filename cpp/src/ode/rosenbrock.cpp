#include "ode/rosenbrock.hpp"

#include <numbers>

#include "model/expr_access.hpp"
#include "ode/jacobian.hpp"

namespace maingo::detail::ode {
namespace {

// Both roots of 2 g^2 - 4 g + 1 give L-stability. With the smaller, the error is 30 times less, and the
// matrix stays regular for longer steps along a growing mode.
constexpr double kGamma = 1 - std::numbers::sqrt2 / 2;

// LU factors in place. There is no pivoting, since the entries have no values yet.
void factorize(Matrix& a) {
  for (std::size_t k = 0; k < a.size(); ++k) {
    for (std::size_t row = k + 1; row < a.size(); ++row) {
      if (equals(a[row][k], 0)) continue;
      a[row][k] = quotient(a[row][k], a[k][k]);
      for (std::size_t column = k + 1; column < a.size(); ++column) {
        a[row][column] = minus(a[row][column], product(a[row][k], a[k][column]));
      }
    }
  }
}

Vector solved(const Matrix& factors, Vector b) {
  for (std::size_t row = 0; row < b.size(); ++row) {
    for (std::size_t k = 0; k < row; ++k) b[row] = minus(b[row], product(factors[row][k], b[k]));
  }
  for (std::size_t row = b.size(); row-- > 0;) {
    for (std::size_t k = row + 1; k < b.size(); ++k) b[row] = minus(b[row], product(factors[row][k], b[k]));
    b[row] = quotient(b[row], factors[row][row]);
  }
  return b;
}

// Equal expressions are one node, so a term that does not depend on the time changes by a plain 0.
Expr change(const Expr& from, const Expr& to) {
  const auto& graph = ExprAccess::graph(from);
  const bool is_same =
      graph && !to.is_number() && ExprAccess::node_in(*graph, from) == ExprAccess::node_in(*graph, to);
  return is_same ? 0 : minus(to, from);
}

}  // namespace

Vector rosenbrock_slope(const OdeFunction& rhs, const Vector& y, double t, double end, double h) {
  const std::size_t size = y.size();
  const Vector f = rhs(y, t);
  Matrix matrix = jacobian(rhs, y, t, f);
  for (std::size_t row = 0; row < size; ++row) {
    for (std::size_t k = 0; k < size; ++k) {
      matrix[row][k] = plus(row == k ? 1 : 0, product(-kGamma * h, matrix[row][k]));
    }
  }
  factorize(matrix);

  // The time is a plain number, so a secant stands for the derivative by it. The order is 2 with any.
  Vector drift = rhs(y, end);
  Vector first(size);
  for (std::size_t k = 0; k < size; ++k) {
    drift[k] = product(kGamma, change(f[k], drift[k]));
    first[k] = plus(f[k], drift[k]);
  }
  first = solved(matrix, first);

  Vector ahead(size);
  for (std::size_t k = 0; k < size; ++k) ahead[k] = plus(y[k], product(h, first[k]));
  Vector second = rhs(ahead, end);
  for (std::size_t k = 0; k < size; ++k) second[k] = minus(minus(second[k], product(2, first[k])), drift[k]);
  second = solved(matrix, second);

  for (std::size_t k = 0; k < size; ++k) first[k] = plus(product(1.5, first[k]), product(0.5, second[k]));
  return first;
}

}  // namespace maingo::detail::ode
