#include "model/layer_outline.hpp"

#include <algorithm>
#include <optional>
#include <vector>

#include "functions/activations.hpp"

namespace maingo::detail {
namespace {

// So many calls of sums over the same terms make a layer.
constexpr Index kMinLayerWidth = 3;

// The sums of one layer are told by their last term, which a few zero weights seldom change.
std::optional<Index> last_term_of(const Tape& tape, const Entry& call) {
  if (call.kind != Kind::call) return std::nullopt;
  const Entry* sum = &tape.entries[tape.arguments(call)[0]];
  if (sum->kind == Kind::linear && sum->argument_count == 1) sum = &tape.entries[tape.arguments(*sum)[0]];
  if (sum->kind != Kind::linear || sum->argument_count < 2) return std::nullopt;
  return std::ranges::max(tape.arguments(*sum));
}

}  // namespace

bool is_usual_activation(const Entry& entry) {
  if (entry.kind != Kind::call) return false;
  if (const auto hinge = entry.function->hinge()) return hinge->left_slope * hinge->right_slope == 0;
  return entry.function->primitive() == Primitive::tanh || entry.function == sigmoid_function().get() ||
         entry.function == silu_function().get() || entry.function == x_erfc_function().get();
}

LayerOutline LayerOutline::of(const Tape& tape, std::span<const Interval> ranges) {
  std::vector<Index> widths(tape.size());
  for (const Entry& entry : tape.entries) {
    if (const auto last = last_term_of(tape, entry)) ++widths[*last];
  }
  LayerOutline outline;
  std::vector<Index> depths(tape.size());
  for (Index i = tape.variable_count; i < tape.size(); ++i) {
    const Entry& entry = tape.entries[i];
    for (const Index argument : tape.arguments(entry)) depths[i] = std::max(depths[i], depths[argument]);
    outline.nonlinear_entries += static_cast<Index>(entry.is_nonlinear());
    outline.multivariate_entries += static_cast<Index>(entry.is_nonlinear() && entry.argument_count > 1);
    outline.curves +=
        static_cast<Index>(entry.kind == Kind::call && entry.argument_count == 1 && !entry.function->hinge());
    const auto last = last_term_of(tape, entry);
    if (!last || widths[*last] < kMinLayerWidth) continue;
    ++outline.neurons;
    outline.depth = std::max(outline.depth, ++depths[i]);
    outline.usual_activations += static_cast<Index>(is_usual_activation(entry));
    if (const auto hinge = entry.function->hinge()) {
      const Interval range = ranges[tape.arguments(entry)[0]];
      ++outline.hinges;
      outline.undecided_hinges += static_cast<Index>(range.lower < hinge->knot && hinge->knot < range.upper);
    }
  }
  return outline;
}

}  // namespace maingo::detail
