// Comparisons and their logical combinations, as conditions of `if_then_else`.
#pragma once

#include "maingo/functions.hpp"

namespace maingo::detail {

// Holds where `level >= 0` or, if negated, where it is not. As in C, the second operand of `both` or `either`
// must be defined only where the first does not decide.
struct SignCondition {
  static SignCondition is_zero(const Expr& value) { return {-maingo::abs(value)}; }

  Expr select(const Expr& if_true, const Expr& if_false) const {
    return if_then_else(level >= 0, is_negated ? if_false : if_true, is_negated ? if_true : if_false);
  }

  Expr as_number() const { return select(1, 0); }
  SignCondition negation() const { return {level, !is_negated}; }

  SignCondition both(const SignCondition& other) const {
    return {select(other.level, other.is_negated ? 1 : -1), other.is_negated};
  }

  SignCondition either(const SignCondition& other) const {
    return negation().both(other.negation()).negation();
  }

  Expr level;
  bool is_negated = false;
};

}  // namespace maingo::detail
