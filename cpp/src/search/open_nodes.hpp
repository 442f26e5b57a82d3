// The nodes that wait, and the order in which they come. One of them may be the current node, which the
// domain holds: the root at first, and later the child that a plunge goes on with.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "search/node_queue.hpp"
#include "search/workspace.hpp"

namespace maingo::detail {

class OpenNodes {
 public:
  explicit OpenNodes(Workspace& workspace);

  std::size_t size() const { return queue_.size() + static_cast<std::size_t>(current_.has_value()); }
  std::size_t bytes() const { return queue_.bytes(); }
  double lowest_bound() const {
    return std::min(queue_.lowest_bound(), current_ ? current_->bound : kInfinity);
  }

  // The caller is then to process that node, which the domain still holds.
  std::optional<NodeInfo> take_current() { return std::exchange(current_, std::nullopt); }

  // Takes the next node from the queue. False if the cut-off or the root's ranges rule it out. If the LP
  // bounds every node, a sibling of the last plunge may go first, since the LP's basis is nearly right for
  // it.
  bool pop(TreeNode& node, bool keeps_lp_warm);

  // Switches between breadth first and the order of the options.
  void prefer_shallow_nodes(bool prefers) {
    queue_.set_selection(prefers ? NodeSelection::breadth_first : selection_);
  }

  // Moves the domain to the node. False if no point is left.
  bool load(const TreeNode& node);

  // The domain's node: the ranges of its variables, and of the entries that have been split, where they
  // differ from the root's. Valid until the next call.
  std::span<const BoundChange> current_ranges() const;

  // From now on, nodes also keep the ranges of these entries.
  void hand_on(std::span<const Index> entries) {
    for (const Index entry : entries) is_stored_[entry] = 1;
  }

  // Queues the domain's node, or its children. These start from `info`. A plunge makes one the current node.
  void requeue(const NodeInfo& info) { queue_.push(info, current_ranges()); }
  void divide(const BranchingDecision& decision, NodeInfo info, bool may_plunge);

  // Nodes move between the searches of one tape, whatever their columns.
  void export_node(TreeNode& node);  // the next one
  void import_node(const TreeNode& node);
  void for_each(const NodeVisitor& visit) const;

 private:
  void store_entries_of(std::span<const BoundChange> changes);
  void add_child(std::span<const BoundChange> changes, const NodeInfo& info, bool may_plunge);
  bool should_plunge(double bound) const;

  Domain& domain_;
  LinearRelaxation& relaxation_;
  const Incumbent& incumbent_;
  NodeSelection selection_;
  bool is_lifted_;
  NodeQueue queue_;
  std::optional<NodeInfo> current_ = NodeInfo();
  std::vector<char> is_stored_;  // per entry: a node keeps its range
  mutable std::vector<BoundChange> ranges_;
  int backtracks_ = 0;  // since the best node was last taken
};

}  // namespace maingo::detail
