// Splits the cells of a feature at a threshold. Unlike a split of the input, that leaves the threshold itself
// to one child. When it is the turn of the free variables, a second rule comes after that for integers.
#include <optional>
#include <vector>

#include "branch/splitter.hpp"
#include "plugin/branching_rule.hpp"
#include "trees/tree_state.hpp"

namespace maingo::detail {
namespace {

class ThresholdBranching : public BranchingRule {
 public:
  static Timings timings(const PluginContext& context) {
    return Timings{Timing::node, Timing::without_lp}.when(has_ensemble(context.tape.functions));
  }

  explicit ThresholdBranching(const PluginContext& context) : state_(TreeState::of(context)) {}

  bool applies(Timing /*timing*/, const NodeView& /*node*/) override { return !state_.prefers_free_split; }

  bool select(const NodeView& node, BranchingDecision& decision, const Turn& /*turn*/) override {
    const std::optional<CellSplit> split = choose(node);
    if (split) divide(node, *split, decision);
    return split.has_value();
  }

 protected:
  const TreeState& state() const { return state_; }

  // Nothing if every tree has one leaf left.
  std::optional<CellSplit> choose(const NodeView& node) {
    if (!state_.forest.read_box(node.domain.ranges(), box_)) return std::nullopt;
    const std::optional<CellSplit> open = state_.forest.open_split(box_);
    const std::optional<CellSplit> advised = state_.split;
    return open && advised && box_[advised->feature].contains({advised->last_left, advised->last_left + 1})
               ? advised
               : open;
  }

  // An open node keeps only the ranges of entries that have been split, so each child names all features.
  void divide(const NodeView& node, CellSplit split, BranchingDecision& decision) {
    const auto features = state_.forest.features();
    changes_.assign(1, {features[split.feature].entry, {-kInfinity, 1.0 * split.last_left}});
    for (const Forest::Feature& feature : features) {
      if (node.domain[feature.entry] != node.domain.root_ranges()[feature.entry])
        changes_.push_back({feature.entry, node.domain[feature.entry]});
    }
    decision.add_child(changes_);
    changes_.front().range = {split.last_left + 1.0, kInfinity};
    decision.add_child(changes_);
    add_work(10 * std::ssize(features));
  }

 private:
  const TreeState& state_;
  std::vector<CellRange> box_;
  std::vector<BoundChange> changes_;
};

// Spatial splits would blame the LP's gap on the trees, and so on their inputs.
class FreeVariableBranching final : public ThresholdBranching {
 public:
  explicit FreeVariableBranching(const PluginContext& context)
      : ThresholdBranching(context), splitter_(context.splitter) {}

  bool applies(Timing /*timing*/, const NodeView& /*node*/) override { return state().prefers_free_split; }

  bool select(const NodeView& node, BranchingDecision& decision, const Turn& /*turn*/) override {
    const std::optional<CellSplit> split = choose(node);
    if (!split) return false;
    std::optional<Index> widest;
    double most = 0;
    for (const Index j : state().forest.free_variables()) {
      if (!state().forest.feeds_curve(j) || !splitter_.can_split(node.domain, j)) continue;
      const double width = splitter_.priority(j) * Splitter::relative_width(node.domain, j);
      if (width <= most) continue;
      most = width;
      widest = j;
    }
    if (widest) {
      splitter_.split(node, *widest, splitter_.split_point(node, *widest), decision);
    } else {
      divide(node, *split, decision);
    }
    return true;
  }

 private:
  const Splitter& splitter_;
};

}  // namespace

PluginSpec threshold_branching() { return spec_of<ThresholdBranching>("threshold splits", 550); }
PluginSpec free_variable_branching() { return spec_of<FreeVariableBranching>("splits beside trees", 350); }

}  // namespace maingo::detail
