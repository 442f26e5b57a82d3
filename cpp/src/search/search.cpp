#include "search/search.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <utility>

namespace maingo::detail {
namespace {

// Once a node is stuck the bound cannot pass it, so the search goes on only for a while, for better points.
constexpr std::uint64_t kNodesAfterStuck = 5000;

// The lowest nodes crowd around the stuck one, where the checker may refuse every point. So the last of
// those nodes are taken breadth first.
constexpr std::uint64_t kShallowNodesAfterStuck = 2000;

// The stuck node stands for any other of no lower bound. One that has stalled this long is likely its
// neighbour, and would waste those nodes.
constexpr std::uint8_t kStallsBesideStuck = 16;

// What a node with an LP costs beyond the work that is counted. On a short tape it is most of the cost.
constexpr double kLpNodeOverhead = 15'000;

// The limits are checked after so many nodes have been pruned on sight.
constexpr int kMaxPopsPerBatch = 1000;

}  // namespace

Search::Search(const SearchContext& context, ColumnMap column_map)
    : incumbent_(context.incumbent),
      monitor_(context.monitor),
      debug_solution_(context.debug_solution),
      workspace_(context, std::move(column_map)),
      scheduler_(workspace_.scheduler),
      lp_(workspace_.lp_relaxator),
      root_(context, workspace_),
      open_(workspace_),
      fairness_(context.relaxed, workspace_.splitter),
      meter_(context.monitor.watch().budget(), *this) {}

std::optional<Status> Search::check_limits() {
  if (const auto reason = monitor_.check(open_.size(), [this] { return lower_bound(); })) return reason;
  if (monitor_.is_out_of_memory(open_.bytes())) return Status::memory_limit;
  if (root_.finds_ray()) return Status::unbounded;
  if (is_stuck() && scheduler_.nodes() >= give_up_at_) return Status::unproven;
  return std::nullopt;
}

double Search::lower_bound() const {
  const double open = std::min(open_.lowest_bound(), stuck_.bound);
  return std::max(root_.bound(), incumbent_.prunes(open) ? incumbent_.bound_beyond_cutoff() : open);
}

std::uint64_t Search::stall_limit_after(std::uint64_t nodes) { return 2 * nodes + kNodesAfterStuck; }

void Search::add_stuck_node(StuckNode node) {
  if (!is_stuck()) give_up_at_ = stall_limit_after(scheduler_.nodes());
  if (node.bound < stuck_.bound) stuck_ = std::move(node);
}

void Search::copy_root(const Search& other) {
  disown_root();
  has_started_ = true;
  root_.copy(other.root_);
  workspace_.history = other.workspace_.history;
}

bool Search::wants_pauses() {
  return scheduler_.applies(PluginKind::heuristic, Timing::pause, lp_.view(root_.bound()));
}

void Search::pause() {
  while (!monitor_.watch().should_stop() && !monitor_.is_satisfied()) {
    if (scheduler_.find_points(Timing::pause, lp_.view(lower_bound())) == Verdict::skipped) return;
  }
}

void Search::count_node() {
  scheduler_.count_node();
  monitor_.count_node();
}

void Search::process_root() {
  has_started_ = true;
  const bool owns_root = open_.take_current().has_value();
  if (owns_root) count_node();
  if (!root_.narrow()) return;
  if (!owns_root) {
    root_.process();
    return;
  }
  const Relaxators relaxators = scheduler_.due_relaxators(Timing::root);
  if (relaxators.size() > 1 && root_.process_without_lp(relaxators.front())) {
    const std::array chosen{relaxators.front(), relaxators.back()};
    if (!root_.is_empty()) process({}, chosen, 0, Visit::elsewhere);
    return;
  }
  const double bound = root_.process();
  if (!incumbent_.prunes(bound) && !branch({}, lp_.view(bound), Timing::node, false))
    give_last_chance({}, bound, false);
}

// As many as each relaxator before the LP takes at once.
std::span<const TreeNode> Search::select_nodes(Relaxators relaxators) {
  const Relaxators batched = relaxators.first(relaxators.size() - 1);
  std::size_t size = batched.empty() ? 1 : std::numeric_limits<std::size_t>::max();
  for (const Scheduler::Id id : batched) size = std::min(size, scheduler_.relaxator(id).batch_size());
  if (batch_.size() < size) batch_.resize(size);
  open_.prefer_shallow_nodes(is_stuck() && scheduler_.nodes() + kShallowNodesAfterStuck >= give_up_at_);
  const bool keeps_lp_warm = !scheduler_.applies(PluginKind::relaxator, Timing::node, {workspace_.domain});
  std::size_t count = 0;
  for (int pops = 0; pops < kMaxPopsPerBatch && count < size && !is_finished() && !monitor_.is_out_of_nodes();
       ++pops) {
    if (!open_.pop(batch_[count], keeps_lp_warm) || root_.is_empty()) continue;
    count_node();
    ++count;
  }
  const auto batch = std::span(batch_).first(count);
  for (const Scheduler::Id id : batched) scheduler_.prepare(id, batch);
  return batch;
}

void Search::enter_debug_solution(const NodeInfo& info) {
  if (!debug_solution_.has_point()) return;
  debug_solution_.enter(open_.current_ranges(), incumbent_.cutoff());
  debug_solution_.check_bound(info.bound, "the parent or its strong branching");
}

// Returns the node's new bound, and tells the relaxators that did not suffice whether the LP has done better.
double Search::tighten_after_lp(double bound, Relaxators relaxators) {
  ++lp_nodes_;
  bound = lp_.tighten(Timing::node, bound, Visit::nested);
  for (const Scheduler::Id id : relaxators.first(relaxators.size() - 1))
    scheduler_.relaxator(id).learn(incumbent_.prunes(bound));
  return bound;
}

double Search::lp_node_work() const {
  const auto counted = static_cast<double>(work() - scheduler_.relaxator_work() - scheduler_.root_work());
  return kLpNodeOverhead + (counted + workspace_.lp.first_work()) / static_cast<double>(lp_nodes_ + 1);
}

// False if the node needs a better bound, since no rule can split it or it may lie beside a stuck node.
bool Search::branch(const NodeInfo& info, const NodeView& node, Timing timing, bool may_plunge) {
  BranchingDecision* decision = nullptr;
  if (timing == Timing::without_lp) {  // too short to time
    if (scheduler_.prunes_without_lp(node)) return true;
    decision = scheduler_.select_branching(timing, node);
  } else {
    decision = monitor_.watch().ledger().time(Activity::branching,
                                              [&] { return scheduler_.select_branching(timing, node); });
  }
  if (decision == nullptr) return false;
  const std::uint8_t stalls = Fairness::stalls_of(info, node.bound, incumbent_.cutoff());
  if (is_stuck() && stalls >= kStallsBesideStuck) {
    if (node.bound >= stuck_.bound) return true;
    if (timing == Timing::without_lp)
      return false;  // the stuck node's bound is an LP's, so compare with that
  }
  fairness_.enforce(node, stalls, *decision);
  open_.divide(*decision, {.bound = node.bound, .depth = info.depth + 1, .stalls = stalls}, may_plunge);
  return true;
}

// For a node that has been neither pruned nor split. It may have shrunk since its LP, and its last point must
// not go untried. A stop cuts its LP short, so it then stays open.
void Search::give_last_chance(const NodeInfo& info, double bound, bool may_plunge) {
  if (!monitor_.is_stopped()) {
    bound = std::max(bound, lp_.solve(Visit::nested));
    if (!incumbent_.prunes(bound)) scheduler_.find_points(Timing::last_chance, lp_.view(bound));
    bound = lp_.tighten(Timing::last_chance, bound, Visit::nested);
    if (incumbent_.prunes(bound) || branch(info, lp_.view(bound), Timing::node, may_plunge)) return;
  }
  if (monitor_.is_stopped()) {
    open_.requeue({.bound = bound, .depth = info.depth + 1});
    return;
  }
  const auto box = workspace_.domain.box();
  add_stuck_node({bound, {box.begin(), box.end()}});
  scheduler_.find_points(Timing::stuck, lp_.view(bound));
}

}  // namespace maingo::detail
