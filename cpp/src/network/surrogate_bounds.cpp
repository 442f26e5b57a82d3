#include "network/surrogate_bounds.hpp"

#include <algorithm>

#include "functions/ensemble.hpp"
#include "network/network.hpp"
#include "relax/taylor/plan.hpp"

namespace maingo::detail {
namespace {

constexpr Index kMinNeurons = 8;

// With so few variables, Taylor models bound eight boxes in the time of one LP or minorant, and are nearly as
// tight. Their remainders wrap from layer to layer, though.
constexpr Index kFewVariables = 4;
constexpr Index kMaxDepthOfTaylorModels = 5;

// From so many undecided hinges per variable, one layer of them is nearly smooth, and splits of the variables
// win.
constexpr Index kHingesPerVariable = 5;
constexpr Index kMinVariablesOfSmoothedLayer = 8;

// Beside its neurons, a network may have as many other terms, and some for each variable, as in a distance.
constexpr Index kOtherTermsPerVariable = 2;

}  // namespace

SurrogateBounds choose_surrogate_bounds(const Tape& tape, std::span<const Interval> root_ranges,
                                        const Options& options) {
  if (has_ensemble(tape.functions)) return SurrogateBounds::none;
  if (options.layer_bounds == Switch::on) return SurrogateBounds::layers;
  const Index variables = tape.variable_count;
  if (tape.size() < variables + 2 * kMinNeurons || tape.functions.empty() || options.lifting == Switch::on ||
      !std::ranges::all_of(root_ranges, &Interval::is_bounded))
    return SurrogateBounds::none;
  const bool has_taylor_models = options.taylor_models != Switch::off && variables <= kMaxTaylorVariables;
  if (has_taylor_models && options.kernel_sums && has_kernel_terms(tape))
    return SurrogateBounds::taylor_models;

  const Network::Outline outline = Network::outline_of(tape, root_ranges);
  const bool is_network =
      outline.neurons >= kMinNeurons &&
      outline.nonlinear_units <= 2 * outline.neurons + kOtherTermsPerVariable * variables &&
      tape.constraints.size() <= outline.neurons + kOtherTermsPerVariable * variables &&
      (outline.depth > 1 || 2 * outline.usual_activations > outline.neurons);
  if (!is_network) return SurrogateBounds::none;
  const bool suits_taylor_models = variables <= kFewVariables
                                       ? outline.depth <= kMaxDepthOfTaylorModels
                                       : outline.depth == 1 && variables >= kMinVariablesOfSmoothedLayer &&
                                             outline.undecided_hinges >= kHingesPerVariable * variables;
  if (has_taylor_models &&
      (suits_taylor_models || options.taylor_models == Switch::on || options.layer_bounds == Switch::off))
    return SurrogateBounds::taylor_models;
  return options.layer_bounds == Switch::automatic && Network::fits(tape, root_ranges)
             ? SurrogateBounds::layers
             : SurrogateBounds::none;
}

}  // namespace maingo::detail
