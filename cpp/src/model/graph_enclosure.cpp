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

template <class Operation>
Wide over_corners(Wide a, Wide b, Operation operation) {
  if (a.lower == a.upper && b.lower == b.upper) {
    const long double result = operation(a.lower, b.lower);
    return {widened(result, -1), widened(result, 1)};
  }
  const auto corners = {operation(a.lower, b.lower), operation(a.lower, b.upper), operation(a.upper, b.lower),
                        operation(a.upper, b.upper)};
  if (std::ranges::any_of(corners, [](long double x) { return std::isnan(x); })) return kEntire;
  return {widened(std::min(corners), -1), widened(std::max(corners), 1)};
}

bool equals(Wide a, long double x) { return a.lower == x && a.upper == x; }

// Zero and the signs stay exact, since they decide domains and branches.
Wide product(Wide a, Wide b) {
  if (equals(a, 0) || equals(b, 1)) return a;
  if (equals(b, 0) || equals(a, 1)) return b;
  if (equals(a, -1)) return {-b.upper, -b.lower};
  if (equals(b, -1)) return {-a.upper, -a.lower};
  const auto is_float = [](Wide x) { return x.lower == x.upper && static_cast<float>(x.lower) == x.lower; };
  if (is_float(a) && is_float(b)) return {a.lower * b.lower, a.lower * b.lower};
  return over_corners(a, b, [](long double x, long double y) { return x * y; });
}

Wide quotient(Wide a, Wide b) {
  if (equals(b, 0)) return kEmpty;
  if (equals(a, 0)) return a;
  if (b.lower <= 0 && b.upper >= 0) return kEntire;
  return over_corners(a, b, [](long double x, long double y) { return x / y; });
}

Interval narrowed(Wide x) {
  const auto lower = static_cast<double>(std::min<long double>(x.lower, kLargest));
  const auto upper = static_cast<double>(std::max<long double>(x.upper, -kLargest));
  return {lower <= x.lower ? lower : std::nextafter(lower, -kInfinity),
          upper >= x.upper ? upper : std::nextafter(upper, kInfinity)};
}

Wide range_of(const Function& function, Wide x) {
  if (x.is_empty()) return x;
  const Interval argument = narrowed(x);
  const Interval range = function.range({&argument, 1});
  return {range.lower, range.upper};
}

}  // namespace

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
    Wide result{1, 1};
    for (int k = 0; k < rounded_exponent; ++k) result = product(result, base);
    return result;
  }
  FunctionPtr& function = powers_[rounded_exponent];
  if (!function) function = power_function(rounded_exponent);
  return range_of(*function, base);
}

Wide GraphEnclosure::call(const Function& function, std::span<const NodeId> arguments) {
  box_.clear();
  for (const NodeId argument : arguments) {
    const bool is_undefined = values_[argument].is_empty();
    if (is_undefined && (box_.empty() || !function.is_selection())) return kEmpty;
    box_.push_back(is_undefined ? Interval::entire() : narrowed(values_[argument]));
  }
  if (function.is_selection() && (box_[0].lower >= 0 || box_[0].upper < 0))
    return values_[arguments[box_[0].lower >= 0 ? 1 : 2]];
  const Interval range = function.range(box_);
  return {range.lower, range.upper};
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
    switch (graph_[id].op) {
      case Op::add: value = sum(a, b); break;
      case Op::subtract:
        value = arguments[0] == arguments[1] ? Wide{0, 0} : sum(a, {-b.upper, -b.lower});
        break;
      case Op::multiply: value = product(a, b); break;
      case Op::divide: value = quotient(a, b); break;
      case Op::power: value = power(id, rounded[arguments[1]]); break;
      default: value = a;
    }
  }
}

}  // namespace maingo::detail
