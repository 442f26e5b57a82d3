#include "relax/taylor/drifts.hpp"

namespace maingo::detail {
namespace {

// 1 or -1 if the call rises or falls with each argument while all move in the direction, and else 0.
int trend_of(const Tape& tape, const Entry& call, std::span<const Interval> ranges, int direction) {
  std::vector<Interval> box;
  std::vector<Interval> beyond;
  for (const Index argument : tape.arguments(call)) {
    const Interval range = ranges[argument];
    box.push_back(direction > 0 ? Interval(range.lower, kInfinity) : Interval(-kInfinity, range.upper));
    beyond.push_back(direction > 0 ? Interval(range.upper, kInfinity) : Interval(-kInfinity, range.lower));
    if (!range.is_bounded()) return 0;
  }
  // A power is defined on a half line. Other domains may have gaps.
  if (!call.function->is_defined_on(call.function->exponent() > 0 ? beyond : box)) return 0;
  Shape all{.increasing = true, .decreasing = true};
  for (std::size_t k = 0; k < box.size(); ++k) {
    const Shape shape = call.function->shape(box, k);
    all = {all.increasing && shape.increasing, all.decreasing && shape.decreasing};
  }
  return all.increasing ? 1 : all.decreasing ? -1 : 0;
}

}  // namespace

std::vector<std::int8_t> harmless_drifts(const Tape& tape, std::span<const Interval> ranges) {
  constexpr std::int8_t kUnused = 2;
  std::vector<std::int8_t> drifts(tape.size(), kUnused);
  const auto allow = [&](Index i, int drift) {
    drifts[i] = static_cast<std::int8_t>(drifts[i] == kUnused || drifts[i] == drift ? drift : 0);
  };
  allow(tape.objective, -1);
  for (const TapeConstraint& constraint : tape.constraints) {
    const auto [lower, upper] = constraint.bounds;
    allow(constraint.entry, upper == kInfinity ? 1 : lower == -kInfinity ? -1 : 0);
  }
  for (Index i = tape.size(); i-- > 0;) {
    const Entry& entry = tape.entries[i];
    if (drifts[i] == kUnused || entry.is_optional) drifts[i] = 0;
    const int drift = drifts[i];  // NOLINT(*-signed-char-misuse, cert-str34-c): a number, not a character
    const auto arguments = tape.arguments(entry);
    int common = 0;
    if (drift != 0 && entry.kind == Kind::call && !entry.function->is_selection()) {
      common = trend_of(tape, entry, ranges, drift) > 0    ? drift
               : trend_of(tape, entry, ranges, -drift) < 0 ? -drift
                                                           : 0;
    }
    for (std::size_t k = 0; k < arguments.size(); ++k)
      allow(arguments[k], entry.kind != Kind::linear ? common : tape.weights(entry)[k] > 0 ? drift : -drift);
  }
  return drifts;
}

}  // namespace maingo::detail
