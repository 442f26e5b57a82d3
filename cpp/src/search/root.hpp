// The root node. What narrows it narrows every node at once, so it gets more work than the others, and more
// again as the tree grows.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "search/workspace.hpp"
#include "util/stall_limits.hpp"

namespace maingo::detail {

class Root {
 public:
  Root(const SearchContext& context, Workspace& workspace);

  // Comes first, with the propagators that need no relaxation. False if no point is left.
  bool narrow();

  // Bounds the root by its LP, strengthens it and leaves it in the domain. Returns +inf if no point is left
  // in it.
  double process();

  // The same by a relaxator that needs no LP, which is left with the root as its batch. False if it finds no
  // finite bound.
  bool process_without_lp(Scheduler::Id relaxator);

  // In place of those: takes over the findings of another, which has no better incumbent.
  void copy(const Root& other);

  // Takes in a better incumbent, and work that was too expensive before. It may move the domain to the root.
  void revisit();

  bool is_empty() const { return is_empty_; }

  // Holds for the whole model, whatever the cut-off.
  double bound() const { return bound_; }

  // True only if the model is unbounded.
  bool finds_ray();

 private:
  struct CutStage {
    std::string_view name;
    Timing timing;
    StallLimits limits;
    Share share;           // of the work, the LPs included
    bool has_long_rounds;  // points are sought and slack cuts shed between them, and gains count against the
                           // gap left
  };

  double bound_before_lp();
  void report(double bound, std::string_view stage = {});
  void pause(double bound);
  void find_first_points(const NodeView& node);
  double strengthen(double bound);
  double add_cuts(const CutStage& stage, double bound);
  void raise_bound(double bound);
  void adopt(double bound);
  std::int64_t lp_work() const { return scheduler_.work() - scheduler_.relaxator_work(); }

  const SolutionPool& incumbent_;
  Monitor& monitor_;
  DebugSolution& debug_solution_;
  TimeLedger& ledger_;
  bool& has_worker_seen_root_;
  Domain& domain_;
  NodeLp& lp_;
  Scheduler& scheduler_;
  LpRelaxator& lp_relaxator_;

  bool is_reported_;
  bool is_empty_ = false;
  double bound_;
  double cutoff_ = kInfinity;  // the one that the root's ranges reflect
  std::vector<double> relaxed_point_;
  std::int64_t last_visit_work_ = 0;
};

}  // namespace maingo::detail
