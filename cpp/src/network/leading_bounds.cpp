#include "network/leading_bounds.hpp"

#include <algorithm>
#include <ranges>

#include "functions/ensemble.hpp"
#include "model/layer_outline.hpp"
#include "network/network.hpp"
#include "relax/taylor/plan.hpp"
#include "relax/taylor/schedule.hpp"

namespace maingo::detail {
namespace {

// With so few variables, Taylor models bound eight boxes in the time of one LP or minorant, and are nearly as
// tight. Their remainders wrap from layer to layer, though.
constexpr Index kFewVariables = 4;
constexpr Index kMaxDepthOfTaylorModels = 5;

// Splits of the variables alone finish no network with more.
constexpr Index kMaxVariablesOfTaylorModels = 20;

// From so many undecided hinges per variable, one layer of them is nearly smooth, and splits of the variables
// win.
constexpr Index kHingesPerVariable = 5;
constexpr Index kMinVariablesOfSmoothedLayer = 8;

// Beside its neurons, a network may have as many other terms, and some for each variable, as in a distance.
constexpr Index kOtherTermsPerVariable = 2;

// Products, and hinges among curves, leave a network neither an exact LP nor a minorant.
bool suits_taylor_models(const LayerOutline& outline, Index variables) {
  if (outline.depth > kMaxDepthOfTaylorModels) return false;
  const bool is_mixed =
      4 * std::min(outline.hinges, outline.curves) > std::max(outline.hinges, outline.curves);
  return variables <= kFewVariables || 4 * outline.multivariate_entries > outline.neurons || is_mixed ||
         (outline.depth == 1 && variables >= kMinVariablesOfSmoothedLayer &&
          outline.undecided_hinges >= kHingesPerVariable * variables);
}

// As presolve leaves them: kernels of sums that share their squares.
bool has_wide_kernels(const Tape& tape) {
  return std::ranges::count_if(tape.entries, [&](const Entry& entry) {
           if (entry.kind != Kind::call || entry.argument_count != 1) return false;
           const Index argument = tape.arguments(entry)[0];
           const auto is_square = [&](Index term) { return tape.entries[term].kind == Kind::square; };
           return tape.known_ranges[argument].is_bounded() &&
                  std::ranges::count_if(tape.arguments(tape.entries[argument]), is_square) >=
                      kMinAxesOfWideKernel;
         }) >= kMinNeurons;
}

LeadingBounds choose_for_surrogate(const Tape& tape, std::span<const Interval> root_ranges,
                                   const Options& options) {
  const Index variables = tape.variable_count;
  if (tape.size() < variables + 2 * kMinNeurons || tape.functions.empty() ||
      !std::ranges::all_of(root_ranges, &Interval::is_bounded))
    return LeadingBounds::none;
  const bool has_taylor_models = options.taylor_models != Switch::off && variables <= kMaxTaylorVariables;
  if (has_taylor_models && options.kernel_sums && has_kernel_terms(tape)) return LeadingBounds::taylor_models;

  const LayerOutline outline = LayerOutline::of(tape, root_ranges);
  const bool is_network =
      outline.neurons >= kMinNeurons &&
      outline.nonlinear_entries <= 2 * outline.neurons + kOtherTermsPerVariable * variables &&
      tape.constraints.size() <= 2 * outline.neurons + kOtherTermsPerVariable * variables &&
      (outline.depth > 1 || 2 * outline.usual_activations > outline.neurons || has_wide_kernels(tape));
  if (!is_network) return LeadingBounds::none;
  if (has_taylor_models && variables <= kMaxVariablesOfTaylorModels &&
      (suits_taylor_models(outline, variables) || options.taylor_models == Switch::on ||
       options.layer_bounds == Switch::off))
    return LeadingBounds::taylor_models;
  return options.layer_bounds == Switch::automatic && Network::fits(tape, root_ranges) ? LeadingBounds::layers
                                                                                       : LeadingBounds::none;
}

// A fit with so many residuals and terms spends far more on a root LP than on a box of Taylor models.
constexpr std::size_t kMinResidualsOfLargeFit = 16;
constexpr Index kMinEntriesOfLargeFit = 150;

// An LP needs far narrower boxes than Taylor models to follow a long chain of steps or of implicit blocks.
bool is_large_fit_or_sequence(const Tape& tape, std::span<const Interval> root_ranges) {
  const auto is_bounded = [&](Index j) { return root_ranges[j].is_bounded(); };
  if (tape.variable_count <= kMaxTaylorVariablesOfAnyModel) {
    return tape.size() >= kMinEntriesOfLargeFit &&
           std::ranges::all_of(std::views::iota(Index{0}, tape.variable_count), is_bounded) &&
           squares_of_fit(tape, nullptr).size() >= kMinResidualsOfLargeFit;
  }
  const auto states = StateBlocks::decompose(tape, root_ranges, kMaxInputsBesideStates);
  return states && states->is_long_sequence() && std::ranges::all_of(states->inputs, is_bounded) &&
         std::ranges::none_of(tape.entries, &Entry::is_integer);
}

}  // namespace

LeadingBounds choose_leading_bounds(const Tape& tape, std::span<const Interval> root_ranges,
                                    const Options& options) {
  if (has_ensemble(tape.functions)) return LeadingBounds::none;
  if (options.layer_bounds == Switch::on) return LeadingBounds::layers;
  if (options.lifting == Switch::on) return LeadingBounds::none;
  const LeadingBounds choice = choose_for_surrogate(tape, root_ranges, options);
  return choice == LeadingBounds::none && options.taylor_models != Switch::off &&
                 is_large_fit_or_sequence(tape, root_ranges)
             ? LeadingBounds::taylor_models
             : choice;
}

}  // namespace maingo::detail
