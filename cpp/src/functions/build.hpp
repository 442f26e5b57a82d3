// How the public functions turn into calls.
#pragma once

#include <array>
#include <memory>

#include "functions/function.hpp"
#include "model/expr_access.hpp"

namespace maingo::detail {

// The one instance of a function without parameters.
template <class F>
const FunctionPtr& instance() {
  static const FunctionPtr function = std::make_shared<const F>();
  return function;
}

template <class... Arguments>
Expr call_with(const FunctionPtr& function, const Arguments&... arguments) {
  return call(function, std::array<Expr, sizeof...(Arguments)>{arguments...});
}

template <class F, class... Arguments>
Expr call_of(const Arguments&... arguments) {
  return call_with(instance<F>(), arguments...);
}

}  // namespace maingo::detail
