// Branch and bound in one space. Objectives and bounds are in the tape's sense.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "search/bounder.hpp"
#include "search/brancher.hpp"
#include "search/context.hpp"
#include "search/node_pool.hpp"
#include "search/root.hpp"
#include "search/screen.hpp"
#include "search/tree_tightening.hpp"

namespace maingo::detail {

// A node that cannot be split any further, and yet is not pruned.
struct StuckNode {
  double bound = kInfinity;
  std::vector<Interval> box;
};

class Search {
 public:
  Search(const SearchContext& context, bool lifts);

  // Goes on for about this much work. Returns the reason to stop for good, if one came up.
  std::optional<Status> run(std::int64_t work_budget);

  bool is_finished() const { return nodes_ > 0 && !current_ && pool_.empty(); }
  bool is_stuck() const { return !incumbent_.prunes(stuck_.bound); }
  double lower_bound() const;
  bool is_lifted() const { return !bounder_.frontier().is_reduced(); }
  std::span<const double> relaxed_point() const { return bounder_.point(); }  // of a recent node
  std::int64_t work() const { return bounder_.work() + (screen_ ? screen_->work() : 0); }
  std::int64_t node_work() const { return work() / static_cast<std::int64_t>(nodes_ + kRootWeight); }
  const StuckNode& stuck() const { return stuck_; }

 private:
  // A root costs about as much as this many nodes.
  static constexpr std::uint64_t kRootWeight = 20;
  std::optional<Status> check_limits();
  void start();
  bool pop(Lineage& lineage, std::vector<Interval>& box);
  bool load(const Lineage& lineage);
  double process(Visit visit);
  void branch(double bound, bool may_plunge);
  void divide(const Split& split, double bound, std::uint32_t depth, bool may_plunge);
  bool should_plunge(double bound) const;

  bool should_screen();
  void screen_batch();
  void follow_up(Lineage lineage, std::size_t slot);

  void count_node();
  void read_box(std::span<const Interval> ranges, std::vector<Interval>& box) const;

  const SearchContext& context_;
  const Options& options_;
  const Incumbent& incumbent_;
  Propagator ranges_;
  Root root_;
  Bounder bounder_;
  Brancher brancher_;
  TreeTightening tightening_;
  NodePool pool_;
  std::optional<Screen> screen_;
  Throttle promises_;  // of points that the screen expects to beat the incumbent

  std::optional<Lineage> current_;  // the node that the propagator holds, until it is pruned or split
  std::vector<Interval> box_;       // a range per coordinate of the brancher
  std::vector<Interval> root_box_;
  std::array<std::vector<Interval>, Screen::kBatch> batch_;
  std::uint64_t nodes_ = 0;
  std::uint64_t lp_nodes_ = 0;
  StuckNode stuck_;
  std::uint64_t give_up_at_ = 0;
};

}  // namespace maingo::detail
