// The intrinsic functions; docs/functions.md defines each. On plain numbers they give a plain number, which
// is NaN outside the domain.
#pragma once

#include "maingo/expr.hpp"

namespace maingo {

Expr exp(const Expr& x);
Expr log(const Expr& x);
Expr log10(const Expr& x);
Expr sqrt(const Expr& x);
Expr xlogx(const Expr& x);
Expr erf(const Expr& x);
Expr erfc(const Expr& x);

Expr sin(const Expr& x);
Expr cos(const Expr& x);
Expr tan(const Expr& x);
Expr asin(const Expr& x);
Expr acos(const Expr& x);
Expr atan(const Expr& x);

Expr sinh(const Expr& x);
Expr cosh(const Expr& x);
Expr tanh(const Expr& x);
Expr coth(const Expr& x);
Expr asinh(const Expr& x);
Expr acosh(const Expr& x);
Expr atanh(const Expr& x);

Expr abs(const Expr& x);
Expr maximum(const Expr& x, const Expr& y);
Expr minimum(const Expr& x, const Expr& y);
Expr signed_square(const Expr& x);

Expr relu(const Expr& x);
Expr sigmoid(const Expr& x);
Expr softplus(const Expr& x);

// The logarithmic mean of two positive temperature differences, and its reciprocal.
Expr lmtd(const Expr& x, const Expr& y);
Expr rlmtd(const Expr& x, const Expr& y);

Expr matern12(const Expr& squared_distance);
Expr matern32(const Expr& squared_distance);
Expr matern52(const Expr& squared_distance);
Expr squared_exponential(const Expr& squared_distance);

}  // namespace maingo
