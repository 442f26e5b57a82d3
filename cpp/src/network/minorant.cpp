#include "network/minorant.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#define MAINGO_TARGET_FILE "network/minorant.inl"
#include "interval/each_target.inl"

namespace maingo::detail {
namespace {

// The units of the last two layers feed no curve, and so need no column.
std::size_t columns_of(const Network& network) {
  const std::size_t layers = network.layers.size();
  return network.variable_count + (layers < 2 ? 0 : network.layers[layers - 2].first_unit);
}

}  // namespace

bool Minorant::suits(const Network& network) {
  return columns_of(network) <= kMaxColumns &&
         std::ranges::any_of(network.units,
                             [&](const Network::Unit& unit) {
                               return unit.activation == Network::Activation::curve &&
                                      unit.function != network.square.get();
                             }) &&
         std::ranges::none_of(network.units, [](const Network::Unit& unit) { return unit.sum_count > 1; });
}

Minorant::Minorant(const Network& network, const Zonotope& zonotope, InstructionSet set)
    : state_{network, zonotope, padded_to_vectors(columns_of(network))}, set_(resolve(set)) {
  State& state = state_;
  const std::size_t variables = padded_to_vectors(network.variable_count);
  const std::size_t sums = network.sums.size() + kWidestVector;
  const std::size_t units = network.units.size() + kWidestVector;
  for (AlignedVector* numbers : {&state.point, &state.gradient, &state.inputs}) numbers->resize(variables);
  for (AlignedVector* numbers : {&state.seeds, &state.arguments, &state.sum_adjoints}) numbers->resize(sums);
  for (AlignedVector* numbers : {&state.outputs, &state.slopes, &state.unit_adjoints}) numbers->resize(units);
  state.bounds.resize(network.units.size());
  state.errors.resize(network.sums.size());
  state.sum_rows.resize(network.units.size() * state.stride);
  state.unit_rows.resize(network.units.size() * state.stride);
  state.matrix.resize(2 * state.stride * state.stride);
  state.magnitudes.resize(state.stride);
  state.scratch.resize(3 * (variables + padded_to_vectors(units)));
  state.scores.resize(network.variable_count);
}

bool Minorant::fit(std::span<const double> start, std::span<const LagrangeTerm> terms) {
  std::ranges::copy(start.first(state_.network.variable_count), state_.point.begin());
  const auto fit = MAINGO_FOR_TARGET(set_, fit_minorant);
  return fit(state_, terms);
}

}  // namespace maingo::detail
