#pragma once

#include <ranges>
#include <span>
#include <vector>

#include "maingo/expr.hpp"
#include "maingo/numbers.hpp"

namespace maingo {
namespace detail {

Expr weighted_sum(std::span<const double> weights, std::span<const Expr> terms);

}  // namespace detail

// The sum of weights[k] * terms[k], for any range of numbers, variables or expressions. Zero times a variable
// is left out; any other term keeps its domain. Throws ModelError if the lengths differ.
template <std::ranges::common_range Terms>
  requires std::convertible_to<std::ranges::range_value_t<Terms>, Expr>
auto dot(std::span<const double> weights, const Terms& terms) {
  const std::vector<Expr> list(std::ranges::begin(terms), std::ranges::end(terms));
  return detail::like<std::ranges::range_value_t<Terms>>(detail::weighted_sum(weights, list));
}

}  // namespace maingo
