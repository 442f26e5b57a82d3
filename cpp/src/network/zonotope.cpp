#include "network/zonotope.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "relax/taylor/generic_fit.hpp"
#include "relax/taylor/plan.hpp"

#define MAINGO_TARGET_FILE "network/zonotope.inl"
#include "interval/each_target.inl"

namespace maingo::detail {

Zonotope::Zonotope(const Network& network, InstructionSet set)
    : state_{network, padded_to_vectors(network.variable_count + network.units.size())}, set_(resolve(set)) {
  state_.middles.resize(padded_to_vectors(network.variable_count));
  state_.radii.resize(state_.middles.size());
  state_.sum_rows.resize(network.sums.size() * state_.stride);
  state_.unit_rows.resize(network.units.size() * state_.stride);
  state_.sums.resize(network.sums.size());
  state_.units.resize(network.units.size());
  state_.bands.resize(network.units.size());
  state_.numbers.resize(3 * state_.stride);
}

Zonotope::Verdict Zonotope::sweep(std::span<const Interval> ranges) {
  const auto sweep = MAINGO_FOR_TARGET(set_, sweep_zonotope);
  return sweep(state_, ranges);
}

}  // namespace maingo::detail
