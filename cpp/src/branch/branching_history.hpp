// What the splits of one search have gained, for its branching rules to learn from.
#pragma once

#include <algorithm>
#include <cmath>

#include "branch/proposal_record.hpp"
#include "branch/pseudocosts.hpp"
#include "domain/incumbent.hpp"
#include "domain/tree_node.hpp"
#include "plugin/branching_rule.hpp"
#include "relax/node_lp.hpp"

namespace maingo::detail {

class BranchingHistory {
 public:
  // Added to a mean gain, so that none is zero.
  static constexpr double kMinGain = 1e-9;

  BranchingHistory(std::size_t entries, Index variables)
      : integer_(entries), spatial_(entries), variables_(variables) {}

  const Pseudocosts& integer() const { return integer_; }  // gains in the bound, per unit of distance
  const Pseudocosts& spatial() const { return spatial_; }  // shares of the gap
  const ProposalRecord& proposals() const { return proposals_; }

  // Takes note of the first bound of a child, by any relaxator, if its split was a proposed one.
  void learn_proposal(const NodeInfo& child, double bound, const Incumbent& incumbent) {
    if (child.pseudocost_kind != PseudocostKind::proposed) return;
    const double gap = incumbent.gap_above(child.bound);
    const double gain = std::min(bound - child.bound, gap);
    if (gap > 0 && std::isfinite(gain) && child.distance > 0)
      proposals_.record(child.entry < variables_, child.distance, gain, gap);
  }

  // Takes note of the bound that the LP has reached in a child.
  void learn(const NodeInfo& child, double bound, const Incumbent& incumbent) {
    const double gain = std::min(bound, incumbent.cutoff()) - child.bound;
    if (!std::isfinite(gain)) return;
    if (child.pseudocost_kind == PseudocostKind::integer)
      integer_.record(child.entry, child.is_upper_child, std::max(gain, 0.0) / child.distance);
    const double gap = incumbent.exists() ? incumbent.cutoff() - child.bound : 1 + std::abs(child.bound);
    if (child.pseudocost_kind == PseudocostKind::spatial && gap > 0)
      spatial_.record(child.entry, child.is_upper_child, std::clamp(gain / gap, 0.0, 1.0));
  }

  // Bounds each child of a split of integers by a trial LP, and learns from it. The node has this bound.
  void try_children(NodeLp& lp, double bound, std::int64_t iterations, const Incumbent& incumbent,
                    BranchingDecision& split) {
    const double base = lp.bound() > -kInfinity ? lp.bound() : bound;
    bool is_upper = false;
    for (BranchingDecision::Child& child : split.children()) {
      const double trial = lp.trial_bound(split.changes(child), iterations);
      child.bound = std::max(bound, trial);
      child.gain = std::max(0.0, trial - base);
      learn({base, 0, split.entry(), static_cast<float>(child.distance), PseudocostKind::integer, is_upper},
            trial, incumbent);
      is_upper = true;
    }
  }

  // The worth of a split whose children are expected to close these shares of the gap: their geometric mean.
  static double worth(double lower_share, double upper_share) {
    constexpr Interval kCountedShares{1e-3, 1};
    return std::sqrt(kCountedShares.clamp(lower_share) * kCountedShares.clamp(upper_share));
  }

 private:
  Pseudocosts integer_;
  Pseudocosts spatial_;
  ProposalRecord proposals_;
  Index variables_;
};

}  // namespace maingo::detail
