#pragma once

#include <optional>

#include "presolve/pass.hpp"

namespace maingo::detail {

// Multiplies out the squared distance in a kernel term of many variables. The terms of a kernel sum then
// share the squares of those variables, and form a dense layer over them.
std::optional<AffineForm> rewrite_kernel_distance(PassContext& context, Index i);

}  // namespace maingo::detail
