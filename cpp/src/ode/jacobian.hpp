// The Jacobian of a right-hand side, as expressions.
#pragma once

#include "maingo/odeint.hpp"
#include "ode/terms.hpp"

namespace maingo::detail::ode {

// Returns the derivatives of rhs by y. `value` is rhs(y, t), and tells which model rhs belongs to. At a kink
// or a jump, the derivative is that of one side. Throws ModelError for a function without a rule.
Matrix jacobian(const OdeFunction& rhs, const Vector& y, double t, const Vector& value);

}  // namespace maingo::detail::ode
