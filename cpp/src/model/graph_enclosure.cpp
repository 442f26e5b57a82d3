#include "model/graph_enclosure.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "functions/operators.hpp"

namespace maingo::detail {
namespace {

using Wide = GraphEnclosure::Wide;
using Limits = std::numeric_limits<long double>;

constexpr Wide kEmpty{kInfinity, -kInfinity};
constexpr Wide kEntire{-kInfinity, kInfinity};

// Powers up to this are taken by multiplication, which keeps the extra digits.
constexpr double kLargestMultipliedPower = 8;

long double widened(long double x, int direction) {
  return std::isnan(x) || x * direction == -kInfinity
             ? direction * Limits::infinity()
             : x + direction * (std::abs(x) * Limits::epsilon() + Limits::min());
}

long double add(long double a, long double b, int direction) {
  const long double sum = a + b;
  return sum - a == b && sum - b == a ? sum : widened(sum, direction);
}

Wide sum(Wide a, Wide b) { return {add(a.lower, b.lower, -1), add(a.upper, b.upper, 1)}; }

bool are_points(Wide a, Wide b) { return a.lower == a.upper && b.lower == b.upper; }

// Whether a b = target without rounding, by the error-free product of Dekker (1971).
// Far from 1 the parts may underflow or overflow, and no claim is made.
bool is_exact_product(long double a, long double b, long double target) {
  const auto is_moderate = [](long double x) { return std::abs(x) > 1e-100L && std::abs(x) < 1e100L; };
  const auto high_half = [](long double x) {
    const long double scaled = x * ((1ULL << (Limits::digits + 1U) / 2) + 1);
    return scaled - (scaled - x);
  };
  if (!is_moderate(a) || !is_moderate(b) || a * b != target) return false;
  const long double a_high = high_half(a);
  const long double b_high = high_half(b);
  const long double a_low = a - a_high;
  const long double b_low = b - b_high;
  return a_high * b_high - target + a_high * b_low + a_low * b_high + a_low * b_low == 0;
}

Wide around(long double rounded, bool is_exact) {
  return is_exact ? Wide{rounded, rounded} : Wide{widened(rounded, -1), widened(rounded, 1)};
}

template <class Operation>
Wide over_corners(Wide a, Wide b, Operation operation) {
  const auto corners = {operation(a.lower, b.lower), operation(a.lower, b.upper), operation(a.upper, b.lower),
                        operation(a.upper, b.upper)};
  if (std::ranges::any_of(corners, [](long double x) { return std::isnan(x); })) return kEntire;
  return {widened(std::min(corners), -1), widened(std::max(corners), 1)};
}

bool equals(Wide a, long double x) { return a.lower == x && a.upper == x; }

// Of a product or a quotient of a and b.
Wide with_sign(Wide result, Wide a, Wide b) {
  if ((a.lower >= 0 && b.lower >= 0) || (a.upper <= 0 && b.upper <= 0))
    result.lower = std::max(result.lower, 0.0L);
  if ((a.lower >= 0 && b.upper <= 0) || (a.upper <= 0 && b.lower >= 0))
    result.upper = std::min(result.upper, 0.0L);
  return result;
}

// Zero and the signs stay exact, since they decide domains and branches.
Wide product(Wide a, Wide b) {
  if (equals(a, 0) || equals(b, 1)) return a;
  if (equals(b, 0) || equals(a, 1)) return b;
  if (equals(a, -1)) return {-b.upper, -b.lower};
  if (equals(b, -1)) return {-a.upper, -a.lower};
  const long double rounded = a.lower * b.lower;
  const Wide result = are_points(a, b)
                          ? around(rounded, is_exact_product(a.lower, b.lower, rounded))
                          : over_corners(a, b, [](long double x, long double y) { return x * y; });
  return with_sign(result, a, b);
}

Wide magnitude(Wide x) { return {std::max({x.lower, -x.upper, 0.0L}), std::max(-x.lower, x.upper)}; }

Wide quotient(Wide a, Wide b) {
  if (b.lower <= 0 && b.upper >= 0) return kEmpty;
  if (equals(a, 0)) return a;
  const long double rounded = a.lower / b.lower;
  const Wide result = are_points(a, b)
                          ? around(rounded, is_exact_product(rounded, b.lower, a.lower))
                          : over_corners(a, b, [](long double x, long double y) { return x / y; });
  return with_sign(result, a, b);
}

Interval narrowed(Wide x) {
  const auto lower = static_cast<double>(std::min<long double>(x.lower, kLargest));
  const auto upper = static_cast<double>(std::max<long double>(x.upper, -kLargest));
  return {lower <= x.lower ? lower : std::nextafter(lower, -kInfinity),
          upper >= x.upper ? upper : std::nextafter(upper, kInfinity)};
}

}  // namespace

// Not every function can prove its domain. On a box of a few units in the last place, a pole then shows in
// the range, and an edge at the corners.
Wide GraphEnclosure::range_on_box(const Function& function) {
  const Interval range = function.range(box_);
  const auto is_defined_at = [&](double Interval::* end) {
    corner_.clear();
    for (const Interval& side : box_) corner_.push_back(side.*end);
    return !std::isnan(function.value(corner_));
  };
  const bool is_defined =
      function.is_defined_on(box_) ||
      (range.is_bounded() && is_defined_at(&Interval::lower) && is_defined_at(&Interval::upper));
  return is_defined ? Wide{range.lower, range.upper} : kEmpty;
}

Wide GraphEnclosure::range_of(const Function& function, Wide x) {
  if (x.is_empty()) return x;
  box_.assign(1, narrowed(x));
  return range_on_box(function);
}

Wide GraphEnclosure::power(NodeId id, double rounded_exponent) {
  const auto arguments = graph_.arguments(id);
  const Wide base = values_[arguments[0]];
  if (graph_[arguments[1]].has_variables) {
    const Wide logarithm = range_of(*log_function(), base);
    return logarithm.is_empty() ? kEmpty
                                : range_of(*exp_function(), product(values_[arguments[1]], logarithm));
  }
  if (!std::isfinite(rounded_exponent)) return kEmpty;
  if (rounded_exponent >= 0 && rounded_exponent <= kLargestMultipliedPower &&
      rounded_exponent == std::floor(rounded_exponent)) {
    const Wide factor = static_cast<int>(rounded_exponent) % 2 == 0 ? magnitude(base) : base;
    Wide result{1, 1};
    for (int k = 0; k < rounded_exponent; ++k) result = product(result, factor);
    return result;
  }
  FunctionPtr& function = powers_[rounded_exponent];
  if (!function) function = power_function(rounded_exponent);
  return range_of(*function, base);
}

Wide GraphEnclosure::call(const Function& function, std::span<const NodeId> arguments) {
  if (function.is_selection()) {
    const Wide condition = values_[arguments[0]];
    if (!condition.is_empty() && (condition.lower >= 0 || condition.upper < 0))
      return values_[arguments[condition.lower >= 0 ? 1 : 2]];
  }
  box_.clear();
  for (const NodeId argument : arguments) {
    if (values_[argument].is_empty()) return kEmpty;
    box_.push_back(narrowed(values_[argument]));
  }
  return range_on_box(function);
}

void GraphEnclosure::evaluate(const GraphEvaluator& rounded) {
  values_.resize(graph_.size());
  for (const NodeId id : rounded.nodes()) {
    const auto arguments = graph_.arguments(id);
    Wide& value = values_[id];
    if (arguments.empty()) {
      value = {rounded[id], rounded[id]};
      continue;
    }
    if (graph_[id].op == Op::call) {
      value = call(*graph_.function(id), arguments);
      continue;
    }
    const Wide a = values_[arguments[0]];
    const Wide b = values_[arguments[1]];
    if (a.is_empty() || b.is_empty()) {
      value = kEmpty;
      continue;
    }
    const bool is_twice = arguments[0] == arguments[1];
    switch (graph_[id].op) {
      case Op::add: value = sum(a, b); break;
      case Op::subtract: value = is_twice ? Wide{0, 0} : sum(a, {-b.upper, -b.lower}); break;
      case Op::multiply: value = is_twice ? product(magnitude(a), magnitude(a)) : product(a, b); break;
      case Op::divide: value = quotient(a, b); break;
      case Op::power: value = power(id, rounded[arguments[1]]); break;
      default: value = a;
    }
  }
}

}  // namespace maingo::detail
