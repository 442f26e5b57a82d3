// Halves the range of a link: the one along which the blocks disagree most, unless it is much the narrower.
#include <algorithm>
#include <optional>

#include "branch/splitter.hpp"
#include "linked/linked_blocks.hpp"
#include "plugin/context.hpp"

namespace maingo::detail {
namespace {

class LinkBranching final : public BranchingRule {
 public:
  static Timings timings(const PluginContext& context) {
    return Timings{Timing::without_lp, Timing::node}.when(context.blocks != nullptr);
  }

  explicit LinkBranching(const PluginContext& context)
      : links_(context.blocks->links()), splitter_(context.splitter) {}

  bool select(const NodeView& node, BranchingDecision& decision, const Turn& /*turn*/) override {
    std::optional<Index> best;
    double best_score = 0;
    for (const Index j : links_) {
      const auto proposal = std::ranges::find(node.splits, j, &SplitProposal::entry);
      const double gain = proposal == node.splits.end() ? 1 : proposal->gain;
      const double score = splitter_.priority(j) * gain * Splitter::relative_width(node.domain, j);
      if (!splitter_.can_split(node.domain, j) || (best && score <= best_score)) continue;
      best = j;
      best_score = score;
    }
    if (best) splitter_.split(node, *best, node.domain[*best].midpoint(), decision);
    return best.has_value();
  }

 private:
  std::span<const Index> links_;
  const Splitter& splitter_;
};

}  // namespace

PluginSpec link_branching() { return spec_of<LinkBranching>("link splits", 300); }

}  // namespace maingo::detail
