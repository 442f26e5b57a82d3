// The functions that presolve finds in a network's activations, and those that it puts in their place.
#pragma once

#include "functions/function.hpp"

namespace maingo::detail {

FunctionPtr relu_function();
FunctionPtr tanh_function();
FunctionPtr sigmoid_function();
FunctionPtr erf_function();
FunctionPtr erfc_function();

// x sigmoid(x), and x erfc(x), of which GELU is a multiple. Both are for bounded ranges.
FunctionPtr silu_function();
FunctionPtr x_erfc_function();

}  // namespace maingo::detail
