// Branch and bound on one tape. Objectives and bounds are in the tape's sense.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "search/bounder.hpp"
#include "search/brancher.hpp"
#include "search/heuristics.hpp"
#include "search/monitor.hpp"
#include "search/node_pool.hpp"
#include "search/screen.hpp"

namespace maingo::detail {

// A node that cannot be split any further, and yet is not pruned.
struct StuckNode {
  double bound = kInfinity;
  std::vector<Interval> box;
};

// What the searches of one attempt share.
struct SearchContext {
  const Tape& tape;
  const Tape& relaxed;     // reformulated and widened, over the same variables
  const Propagator& root;  // on the relaxed tape
  std::span<const VariableInfo> variables;
  const Options& options;
  Incumbent& incumbent;
  Heuristics& heuristics;
  Witness& witness;
  Monitor& monitor;
};

class Search {
 public:
  static constexpr std::int64_t kUnlimitedWork = std::int64_t{1} << 60U;

  Search(const SearchContext& context, bool lifts);

  // Goes on for about this much work. Returns the reason to stop for good, if one came up.
  std::optional<Status> run(std::int64_t work_budget);

  bool is_finished() const { return has_started_ && !current_ && pool_.empty(); }
  bool is_stuck() const { return !is_pruned(stuck_.bound); }
  double lower_bound() const;
  const StuckNode& stuck() const { return stuck_; }

 private:
  std::optional<Status> check_limits();
  void start();
  double process_root();
  void count_node();
  double tighten_root(double bound, std::int64_t work_budget);
  bool adopt_root(double bound);
  void revisit_root();
  bool pop(Lineage& lineage, std::vector<Interval>& box);
  void screen_batch();
  void follow_up(Lineage lineage, std::size_t slot);
  bool load(const Lineage& lineage);
  double process(bool is_nested);
  double tighten(double bound);
  void branch(double bound, bool may_plunge);
  void divide(const Split& split, double bound, std::uint32_t depth, bool may_plunge);
  void push(const Lineage& lineage, Interval range);
  bool should_plunge(double bound) const;
  bool apply_cutoff();
  bool is_pruned(double bound) const { return bound > incumbent_.cutoff() || bound == kInfinity; }
  bool finds_ray();
  void read_box(std::span<const Interval> ranges, std::vector<Interval>& box) const;
  std::int64_t work() const { return bounder_.work() + ranges_.work() + (screen_ ? screen_->work() : 0); }

  const Tape& model_tape_;
  const Tape& tape_;
  const Options& options_;
  Propagator ranges_;
  Incumbent& incumbent_;
  Witness& witness_;
  Monitor& monitor_;
  Propagator::State root_;
  Bounder bounder_;
  Brancher brancher_;
  Heuristics& heuristics_;
  NodePool pool_;

  Throttle probing_;
  std::optional<Screen> screen_;
  Throttle screening_;
  Throttle promises_;
  std::array<std::vector<Interval>, Screen::kBatch> batch_;
  double lp_nodes_ = 0;
  double lp_work_ = 0;

  std::optional<Lineage> current_;  // the node that the propagator holds, until it is pruned or split
  std::vector<Interval> box_;
  std::vector<Interval> root_box_;
  double root_bound_ = -kInfinity;  // holds whatever the cut-off
  double root_cutoff_ = kInfinity;  // the one that root_ reflects
  bool has_started_ = false;
  bool is_root_empty_ = false;
  std::uint64_t nodes_ = 0;
  StuckNode stuck_;
  std::uint64_t give_up_at_ = 0;
  std::uint64_t next_ray_check_ = 1;
  std::vector<double> root_point_;
  double root_obbt_cutoff_ = kInfinity;
  bool is_root_obbt_done_ = true;
  std::int64_t root_visit_work_ = 0;
  std::int64_t root_work_ = 0;
  std::int64_t obbt_work_ = 0;
  double obbt_share_ = 0.3;
};

}  // namespace maingo::detail
