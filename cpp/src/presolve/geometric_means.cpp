#include "presolve/geometric_means.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "functions/operators.hpp"

namespace maingo::detail {
namespace {

constexpr std::size_t kMaxFactorsOfMean = 8;

// scale * the product of the factors, which may repeat.
struct ScaledProduct {
  Interval scale = 1;
  std::vector<Index> factors;
};

ScaledProduct as_scaled_product(const Tape& tape, Index root) {
  ScaledProduct product;
  for (std::vector<Index> open{root}; !open.empty();) {
    const auto [i, weight] = without_scale(tape, open.back());
    open.pop_back();
    product.scale = tight_product(product.scale, weight);
    const Entry& entry = tape.entries[i];
    if ((entry.kind == Kind::product || entry.kind == Kind::square) &&
        product.factors.size() + open.size() + 2 <= kMaxFactorsOfMean) {
      open.insert(open.end(), {tape.arguments(entry).front(), tape.arguments(entry).back()});
    } else {
      product.factors.push_back(i);
    }
  }
  return product;
}

}  // namespace

std::optional<AffineForm> rewrite_geometric_divisor(PassContext& context, Index i) {
  const Tape& tape = context.tape;
  if (!context.is_lifted || !tape.entries[i].is_call_of(*quotient_function())) return std::nullopt;
  const auto arguments = tape.arguments(tape.entries[i]);
  const auto [root, weight] = without_scale(tape, arguments[1]);
  const std::optional<double> exponent = exponent_of(tape.entries[root]);
  if (!exponent || !(*exponent > 0 && *exponent < 1)) return std::nullopt;
  const auto [scale, factors] = as_scaled_product(tape, tape.arguments(tape.entries[root])[0]);
  const Interval divisor = weight * tape.entries[root].function->range(std::array{scale});
  const auto is_positive = [](Interval range) { return range.lower > 0 && range.is_bounded(); };
  if (factors.size() < 2 || !is_positive(divisor) ||
      !std::ranges::all_of(factors, [&](Index factor) { return is_positive(context.ranges[factor]); }))
    return std::nullopt;
  TapeCopy& copy = context.copy;
  TapeBuilder& builder = copy.builder();
  AffineForm sum;
  for (const Index factor : factors)
    copy.add_built(sum, builder.call(log_function(), std::array{copy.entry(factor)}), -*exponent);
  const Index reciprocal = builder.call(exp_function(), std::array{builder.linear(std::move(sum))});
  const auto [numerator, multiple] = without_scale(tape, arguments[0]);
  return AffineForm::of(builder.product(copy.entry(numerator), reciprocal), multiple / divisor);
}

}  // namespace maingo::detail
