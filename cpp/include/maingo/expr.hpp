#pragma once

#include <cstdint>
#include <memory>

namespace maingo {
namespace detail {
class Graph;
struct ExprAccess;
}  // namespace detail

// An expression in the variables and parameters of one model, or a plain number. Cheap to copy.
class Expr {
 public:
  Expr(double number = 0) : number_(number) {}

  bool is_number() const { return graph_ == nullptr; }

  // Throws ModelError unless is_number().
  double number() const;

 private:
  friend struct detail::ExprAccess;

  std::shared_ptr<detail::Graph> graph_;
  std::uint32_t node_ = 0;
  double number_;
};

Expr operator+(const Expr& a, const Expr& b);
Expr operator-(const Expr& a, const Expr& b);
Expr operator*(const Expr& a, const Expr& b);
Expr operator/(const Expr& a, const Expr& b);
Expr operator-(const Expr& a);
inline Expr operator+(const Expr& a) { return a; }

inline Expr& operator+=(Expr& a, const Expr& b) { return a = a + b; }
inline Expr& operator-=(Expr& a, const Expr& b) { return a = a - b; }
inline Expr& operator*=(Expr& a, const Expr& b) { return a = a * b; }
inline Expr& operator/=(Expr& a, const Expr& b) { return a = a / b; }

// A constant whole exponent allows any base; another constant needs a base >= 0 (> 0 if it is negative);
// an exponent that depends on a variable needs a base > 0.
Expr pow(const Expr& base, const Expr& exponent);

// `expr` itself, with the promise that it lies in the range at every feasible point.
Expr assume_range(const Expr& expr, double lower, double upper);

}  // namespace maingo
