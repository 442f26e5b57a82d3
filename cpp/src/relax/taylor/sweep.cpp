#include "relax/taylor/sweep.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <optional>

#include "functions/bivariate.hpp"
#include "relax/taylor/generic_fit.hpp"

#define MAINGO_TARGET_FILE "relax/taylor/sweep.inl"
#include "interval/each_target.inl"

namespace maingo::detail {

TaylorSweep::TaylorSweep(const TaylorPlan& plan, InstructionSet set) : plan_(plan), set_(resolve(set)) {}

std::int64_t TaylorSweep::run(std::span<TaylorBox> boxes, std::span<const Interval> known_ranges,
                              double cutoff) {
  const auto sweep = MAINGO_FOR_TARGET(set_, sweep);
  return sweep(plan_, memory_, boxes, known_ranges, cutoff);
}

}  // namespace maingo::detail
