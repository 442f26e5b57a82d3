// Branch and bound in one space. Objectives and bounds are in the tape's sense. The node loop is in
// node_loop.cpp.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "branch/fairness.hpp"
#include "search/open_nodes.hpp"
#include "search/root.hpp"

namespace maingo::detail {

// A node that cannot be split any further, and yet is not pruned.
struct StuckNode {
  double bound = kInfinity;
  std::vector<Interval> box;  // of the variables
};

class Search {
 public:
  Search(const SearchContext& context, ColumnMap column_map);

  // Goes on for about this much work. Returns the reason to stop for good, if one came up.
  std::optional<Status> run(std::int64_t work_budget);

  // Gives the heuristics of Timing::pause their turns.
  bool wants_pauses();
  void pause();

  // Gives those of Timing::beside_root a turn. False if there are none.
  bool scout() {
    return scheduler_.find_points(Timing::beside_root, {workspace_.domain}) != Verdict::skipped;
  }

  bool is_finished() const { return open_.size() == 0; }
  bool is_stuck() const { return !incumbent_.prunes(stuck_.bound); }
  double lower_bound() const;
  bool is_lifted() const { return workspace_.context.is_lifted(); }
  std::int64_t work() const { return scheduler_.work(); }
  std::int64_t total_work() const {  // with that of the heuristics
    return work() + scheduler_.heuristic_work() + workspace_.context.local_search.work();
  }
  std::int64_t node_work() const { return scheduler_.node_work(); }
  const StuckNode& stuck() const { return stuck_; }

  // Open nodes move between threads, processes and runs.
  std::span<const Interval> root_ranges() const { return workspace_.domain.root_ranges(); }
  std::span<const Index> usual_entries() const {
    return workspace_.splitter.candidates();
  }  // of their ranges
  std::size_t open_count() const { return open_.size(); }
  std::size_t open_bytes() const { return open_.bytes(); }
  void for_each_open(const NodeVisitor& visit) const { open_.for_each(visit); }
  void export_node(TreeNode& node) { open_.export_node(node); }
  void import_node(const TreeNode& node) { open_.import_node(node); }
  void add_stuck_node(StuckNode node);

  // Before the first run: leaves no open node but those that it imports. The root is still strengthened as
  // that of the whole model, and what it learns there must not rule out an optimum that another search's root
  // keeps.
  void disown_root() { open_.take_current(); }

  // The same, but leaves the root as it is.
  void skip_root() {
    disown_root();
    has_started_ = true;
  }

  // The same, but takes over the root of a search that has done it, in the same space. That one is only read.
  void copy_root(const Search& other);

  // Before its root: takes over the rows and the basis of an LP with the same columns, whose root holds this
  // one.
  void start_from(const NodeLp& lp) { workspace_.lp.copy_root(lp); }

  // The count of nodes at which a search gives up, if its first node got stuck at this count.
  static std::uint64_t stall_limit_after(std::uint64_t nodes);

 private:
  using Relaxators = std::span<const Scheduler::Id>;

  void process_root();
  std::span<const TreeNode> select_nodes(Relaxators relaxators);
  void process(const NodeInfo& info, Relaxators relaxators, std::size_t position, Visit visit);
  double tighten_after_lp(double bound, Relaxators relaxators);
  bool branch(const NodeInfo& info, const NodeView& node, Timing timing, bool may_plunge);
  void give_last_chance(const NodeInfo& info, double bound, bool may_plunge);

  std::optional<Status> check_limits();
  void count_node();
  void enter_debug_solution(const NodeInfo& info);
  double lp_node_work() const;

  const SolutionPool& incumbent_;
  Monitor& monitor_;
  DebugSolution& debug_solution_;
  Workspace workspace_;
  Scheduler& scheduler_;
  LpRelaxator& lp_;
  Root root_;
  OpenNodes open_;
  Fairness fairness_;

  std::vector<TreeNode> batch_;
  bool has_started_ = false;
  std::uint64_t lp_nodes_ = 0;
  StuckNode stuck_;
  std::uint64_t give_up_at_ = 0;
  WorkBudget::Meter meter_;  // last, since it reads the others as it goes
};

}  // namespace maingo::detail
