// A technique that bounds a node. A node passes through the relaxators that are due until one prunes it or
// suffices. The LP is always the last.
#pragma once

#include <cstddef>
#include <span>

#include "domain/tree_node.hpp"
#include "plugin/plugin.hpp"

namespace maingo::detail {

// Where a node lies. A nested one lies within the last that the LP has bounded.
enum class Visit : std::uint8_t { root, nested, elsewhere };

struct NodeBound {
  double bound = -kInfinity;      // proven; +inf if no point of the node beats the cut-off
  std::span<const double> point;  // where the relaxation is least

  // Optional: for each variable its share of the relaxation's error, and last the share of none.
  std::span<const double> scores{};

  // Optional: splits of any entries.
  std::span<const SplitProposal> splits{};

  bool is_promising = true;  // the heuristics should see the point

  // For the statistics.
  int cuts = 0;
  bool is_pruned_by_other = false;  // by a plug-in that it has called
};

class Relaxator : public Plugin {
 public:
  static constexpr PluginKind kKind = PluginKind::relaxator;

  // Vector code takes several nodes at once. prepare() gets them before any is bounded.
  virtual std::size_t batch_size() const { return 1; }
  virtual void prepare(std::span<const TreeNode> /*batch*/) {}

  // The entries besides the variables whose ranges it narrows, and which a node hands on to its children.
  virtual std::span<const Index> inherited_entries() const { return {}; }

  // For the node that the domain holds, which has this position in its batch. It may narrow the domain. The
  // spans hold until the next call.
  virtual NodeBound bound(Domain& domain, std::size_t position, Visit visit, Reason reason) = 0;

  // Asked once the heuristics have seen the point: true if the node had better be split at once than go on to
  // an LP of this much work.
  virtual bool suffices(double lp_work) = 0;

  // Says whether the LP has pruned a node for which this did not suffice.
  virtual void learn(bool /*is_pruned*/) {}
};

}  // namespace maingo::detail
