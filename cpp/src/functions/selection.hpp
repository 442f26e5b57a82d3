#pragma once

#include "maingo/constraint.hpp"

namespace maingo::detail {

// An expression that is >= 0 exactly where the condition holds.
Expr slack_of(const Constraint& condition);

// `if_true` where slack >= 0, and else `if_false`.
Expr select_by_sign(const Expr& slack, const Expr& if_true, const Expr& if_false);

}  // namespace maingo::detail
