#include "model/kernel_term.hpp"

#include <algorithm>
#include <utility>

#include "model/entry_range.hpp"
#include "model/scaled_entry.hpp"

namespace maingo::detail {
namespace {

constexpr double kMaxKernelExponent = 1e6;
constexpr std::size_t kMaxDistanceParts = 400;

bool add_axis(const Tape& tape, Index i, Interval weight, std::vector<KernelAxis>& axes) {
  if (tape.entries[i].kind != Kind::square || !(weight.lower > 0)) return false;
  const ScaledEntry base = without_scalings(tape, tape.arguments(tape.entries[i])[0]);
  if (base.entry >= tape.variable_count || base.weight.contains(0.0)) return false;
  axes.push_back({base.entry, sqrt(weight) * abs(base.weight), tight_quotient(-base.offset, base.weight)});
  return axes.back().scale.is_bounded() && axes.back().point.is_bounded();
}

}  // namespace

std::optional<KernelTerm> kernel_term_of(const Tape& tape, const Entry& call) {
  if (call.kind != Kind::call || call.argument_count != 1 || call.is_optional) return std::nullopt;
  KernelTerm term;
  double factor = 1;  // of the argument, in s
  Interval offset = 0;
  switch (call.function->primitive()) {
    case Primitive::exp: factor = -1; break;
    case Primitive::squared_exponential: factor = 0.5; break;
    case Primitive::matern12: term.profile = KernelProfile::matern12; break;
    case Primitive::matern32: term.profile = KernelProfile::matern32; break;
    case Primitive::matern52: term.profile = KernelProfile::matern52; break;
    default:
      term = {KernelProfile::rational, -call.function->exponent().value_or(0), {}};
      offset = 1;
      if (!(term.exponent > 0 && term.exponent <= kMaxKernelExponent)) return std::nullopt;
  }
  // Points that agree in some coordinates share a part of their sums.
  std::vector<ScaledEntry> pending{{tape.arguments(call)[0], factor}};
  for (std::size_t visits = 0; !pending.empty(); ++visits) {
    const ScaledEntry part = pending.back();
    pending.pop_back();
    const Entry& sum = tape.entries[part.entry];
    if (visits == kMaxDistanceParts || sum.argument_count > kMaxDistanceParts) return std::nullopt;
    if (sum.kind != Kind::linear) {
      if (!add_axis(tape, part.entry, part.weight, term.axes)) return std::nullopt;
      continue;
    }
    offset -= tight_product(part.weight, sum.offset);
    for (std::size_t k = 0; k < sum.argument_count; ++k)
      pending.push_back(
          {tape.arguments(sum)[k], tight_product(part.weight, weight_range(sum, tape.weights(sum)[k]))});
  }
  if (offset != Interval(0)) return std::nullopt;
  std::ranges::sort(term.axes, {}, &KernelAxis::variable);
  const bool repeats = std::ranges::adjacent_find(term.axes, {}, &KernelAxis::variable) != term.axes.end();
  return repeats || term.axes.empty() ? std::nullopt : std::optional(std::move(term));
}

}  // namespace maingo::detail
