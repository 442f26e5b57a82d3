// One step of a linearly implicit method.
#pragma once

#include "maingo/odeint.hpp"
#include "ode/terms.hpp"

namespace maingo::detail::ode {

// Returns the mean slope over the step from t to `end`, by the method ROS2 of Verwer, Spee, Blom and
// Hundsdorfer (1999), which has order 2 and is L-stable. It solves linear systems only, so a step has one
// result and needs no variable.
Vector rosenbrock_slope(const OdeFunction& rhs, const Vector& y, double t, double end, double h);

}  // namespace maingo::detail::ode
