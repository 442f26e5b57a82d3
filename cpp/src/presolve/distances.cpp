#include "presolve/distances.hpp"

#include <array>
#include <utility>

#include "functions/operators.hpp"
#include "model/kernel_term.hpp"

namespace maingo::detail {

std::optional<AffineForm> rewrite_kernel_distance(PassContext& context, Index i) {
  if (context.tape.variable_count <= kMaxVariablesOfKernelModels) return std::nullopt;
  const Entry& call = context.tape.entries[i];
  const std::optional<KernelTerm> term = kernel_term_of(context.tape, call);
  if (!term || term->axes.size() < kMinAxesOfWideKernel) return std::nullopt;
  const Interval range = context.ranges[context.tape.arguments(call)[0]];
  if (!range.is_bounded()) return std::nullopt;

  // About the middle of its range, a variable far from zero loses no digits.
  TapeBuilder& builder = context.copy.builder();
  AffineForm distance;
  for (const auto& [variable, scale, point] : term->axes) {
    const double middle = context.ranges[variable].midpoint();
    const Index x = context.copy.entry(variable);
    const Index centered = builder.linear({{{x, 1}}, -middle});
    const Interval weight = square(scale);
    const Interval offset = middle - point;
    distance.terms.push_back({builder.product(centered, centered), weight});
    distance.terms.push_back({x, 2 * weight * offset});
    distance.offset += weight * (square(offset) - 2 * offset * middle);
  }
  const bool is_gaussian = term->profile == KernelProfile::gaussian;
  if (is_gaussian) distance.scale(-1);
  if (term->profile == KernelProfile::rational) distance.offset += 1;
  const Index argument = builder.linear(std::move(distance));
  builder.assume(argument, is_primitive(call, Primitive::squared_exponential) ? -0.5 * range : range);
  return AffineForm::of(
      builder.call(is_gaussian ? exp_function() : context.tape.shared_function(call), std::array{argument}));
}

}  // namespace maingo::detail
