#pragma once

#include "maingo/expr.hpp"

namespace maingo {

// lower <= body <= upper, to be handed to Model::constrain. An open side is infinite.
class [[nodiscard]] Constraint {
 public:
  Constraint(double lower, Expr body, double upper);

  double lower() const { return lower_; }
  const Expr& body() const { return body_; }
  double upper() const { return upper_; }

 private:
  double lower_;
  Expr body_;
  double upper_;
};

Constraint operator<=(const Expr& a, const Expr& b);
Constraint operator>=(const Expr& a, const Expr& b);
Constraint operator==(const Expr& a, const Expr& b);

}  // namespace maingo
