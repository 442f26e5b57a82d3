// The node loop: select, bound, look for points, tighten, and prune or branch.
#include <algorithm>

#include "search/search.hpp"

namespace maingo::detail {

std::optional<Status> Search::run(std::int64_t work_budget) {
  const std::int64_t work_limit = work() + work_budget;
  while (!is_finished() && work() <= work_limit) {
    if (const auto reason = check_limits()) return reason;
    if (!has_started_) {
      process_root();
    } else if (const auto child = open_.take_current()) {  // a plunge goes on
      count_node();
      process(*child, scheduler_.lp_alone(), 0, Visit::nested);
    } else {
      root_.revisit();
      const Relaxators relaxators = scheduler_.due_relaxators(Timing::node);
      const std::span<const TreeNode> batch = select_nodes(relaxators);
      for (std::size_t k = 0; k < batch.size(); ++k) {
        if (open_.load(batch[k])) process(batch[k].info, relaxators, k, Visit::elsewhere);
      }
    }
  }
  return root_.finds_ray() ? std::optional(Status::unbounded) : std::nullopt;
}

// The domain's node goes from one relaxator to the next until it is pruned or split. The last is the LP.
void Search::process(const NodeInfo& info, Relaxators relaxators, std::size_t position, Visit visit) {
  const bool is_lp_alone = relaxators.size() == 1;
  NodeView node{workspace_.domain, info.bound};
  enter_debug_solution(info);
  for (const Scheduler::Id relaxator : relaxators) {
    const bool is_lp = relaxator == relaxators.back();
    const NodeBound relaxation = scheduler_.relax(relaxator, position, visit);
    node.bound = std::max(node.bound, relaxation.bound);
    node.point = relaxation.point;
    node.scores = relaxation.scores;
    node.splits = relaxation.splits;
    open_.hand_on(scheduler_.relaxator(relaxator).inherited_entries());
    if (is_lp_alone) workspace_.history.learn(info, node.bound, incumbent_);
    if (relaxator == relaxators.front()) workspace_.history.learn_proposal(info, node.bound, incumbent_);
    if (!incumbent_.prunes(node.bound) && relaxation.is_promising) scheduler_.find_points(Timing::node, node);
    if (is_lp) node.bound = tighten_after_lp(node.bound, relaxators);
    if (incumbent_.prunes(node.bound)) return;
    if (monitor_.is_stopped()) break;
    if (scheduler_.relaxator(relaxator).suffices(lp_node_work()) &&
        branch(info, node, is_lp ? Timing::node : Timing::without_lp, is_lp_alone))
      return;
  }
  give_last_chance(info, node.bound, is_lp_alone);
}

}  // namespace maingo::detail
