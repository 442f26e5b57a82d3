#include "model/scaling.hpp"

#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numeric>

#include "model/expr_access.hpp"
#include "model/graph_evaluator.hpp"

namespace maingo::detail {
namespace {

constexpr std::size_t kMaxScalingSteps = 16;

// Numbers the doubles in their order.
double double_at(std::int64_t ordinal) {
  return ordinal < 0 ? -std::bit_cast<double>(-ordinal) : std::bit_cast<double>(ordinal);
}

}  // namespace

Scaling::Scaling(const Graph& graph, NodeId id) : base_(id) {
  while (steps_.size() < kMaxScalingSteps) {
    const Op op = graph[base_].op;
    if (op != Op::add && op != Op::subtract && op != Op::multiply && op != Op::divide) return;
    const auto arguments = graph.arguments(base_);
    const bool is_first = graph[arguments[0]].op == Op::constant;
    const Node& number = graph[arguments[is_first ? 0 : 1]];
    const bool scales = op == Op::multiply || op == Op::divide;
    if (number.op != Op::constant || (scales && number.constant == 0) || (op == Op::divide && is_first))
      return;
    if (scales ? number.constant < 0 : op == Op::subtract && is_first) is_increasing_ = !is_increasing_;
    steps_.push_back({op, number.constant, is_first});
    base_ = arguments[is_first ? 1 : 0];
  }
}

double Scaling::rounded_image(double x) const {
  for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
    x = step->is_number_first ? operation_value(step->op, step->number, x, true)
                              : operation_value(step->op, x, step->number, false);
  }
  return x;
}

std::optional<double> Scaling::exact_preimage(double value) const {
  Interval x = value;
  for (const auto& [op, number, is_number_first] : steps_) {
    switch (op) {
      case Op::add: x -= number; break;
      case Op::subtract: x = is_number_first ? Interval(number) - x : x + number; break;
      case Op::multiply: x = x == Interval(0) ? x : tight_quotient(x, number); break;
      default: x = x == Interval(0) ? x : tight_product(x, number);
    }
  }
  return x.is_point() && x.is_bounded() ? std::optional(x.lower + 0.0) : std::nullopt;
}

// Rounding keeps the order, so a bisection finds the last double that passes.
Expr rounded_slack(const Expr& input, double threshold) {
  if (input.is_number()) return input.number() <= threshold ? 1 : -1;
  const std::shared_ptr<Graph>& graph = ExprAccess::graph(input);
  const Scaling scaling(*graph, ExprAccess::node_in(*graph, input));
  const auto passes = [&](std::int64_t ordinal) {
    return scaling.rounded_image(double_at(ordinal)) <= threshold;
  };
  std::int64_t outside =
      std::bit_cast<std::int64_t>(std::numeric_limits<double>::max()) * (scaling.is_increasing() ? 1 : -1);
  std::int64_t inside = -outside;
  if (passes(outside)) return 1;
  if (!passes(inside)) return -1;
  for (std::int64_t middle = 0; middle != inside; middle = std::midpoint(inside, outside))
    (passes(middle) ? inside : outside) = middle;
  const Expr base = ExprAccess::make(graph, scaling.base());
  return scaling.is_increasing() ? double_at(inside) - base : base - double_at(inside);
}

}  // namespace maingo::detail
