// One block with its own copies of the links. It minimises its objective less the prices times those copies,
// by a tree for the bound and by local searches for the points. Boxes and points are those of the model.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "linked/block_tapes.hpp"
#include "linked/block_tree.hpp"
#include "model/tape_derivatives.hpp"
#include "nlp/local_solver.hpp"

namespace maingo::detail {

// What a thread lends to the blocks that it works on.
struct BlockThread {
  TaylorLanes lanes;
  std::function<bool()> should_stop;
};

class BlockProblem {
 public:
  // The options are those of its local searches, and outlive it.
  BlockProblem(const BlockSource& source, std::span<const Index> all_links, const BlockOutline& outline,
               const Options& options);

  bool is_searchable() { return tree_.is_searchable(); }

  // Its links' positions among all links. Prices and slopes are in this order.
  std::span<const Index> links() const { return tapes_.links; }
  std::span<const double> prices() const { return prices_; }

  // Begins a search without prices, in a box that fixes the links, from a guess that may be empty.
  void start_fixed(std::span<const Interval> box, std::span<const double> guess, BlockThread& thread);

  // After that search: takes the slopes of its least value along the links as the prices.
  void price_by_slopes();

  // The same from a local solution of the whole model, which also becomes its best point.
  void price_by_solution(const NlpSolution& solution);

  void set_prices(std::span<const double> prices);

  // Begins a search under the prices. The best point so far stays, so its links must lie in the box.
  void start(std::span<const Interval> box, BlockThread& thread);

  // Goes on until value and bound are within the tolerance, or the search stalls or has examined so many
  // cells.
  void refine(double tolerance, std::int64_t max_cells, BlockThread& thread);

  // Narrows the links of the box to where the block may reach the level. False if it cannot. This ends its
  // search.
  bool narrow_links(std::span<Interval> box, double level, BlockThread& thread);

  double bound() const { return tree_.bound(); }
  double value() const { return value_; }  // at the best point; +inf without one
  std::int64_t cells() const { return tree_.cells(); }

  // Of the priced objective along the links at the best point, with the other variables following.
  std::span<const double> slopes() const { return slopes_; }

  // Writes its own variables at the best point, or else at the last guess, and on request its links.
  void write_point(std::span<double> point, bool with_links = false);

  std::int64_t work() const { return work_ + tree_.work() + solver_.work(); }

 private:
  void load(std::span<const Interval> box);
  void start_tree(BlockThread& thread);
  bool has_stalled();
  double value_at(std::span<const double> x, double share_of_tolerance);
  bool try_point(std::span<const double> x);
  void search_from(std::span<const double> x);
  std::span<const double> completed(std::span<const double> x);

  BlockTapes tapes_;
  BlockTree tree_;
  StopWatch watch_;
  LocalSolver solver_;
  TapeEvaluator values_;
  TapeDerivatives derivatives_;
  const Kernels& kernels_;

  std::vector<Interval> box_;
  std::vector<double> prices_;
  std::vector<double> best_;
  double value_ = kInfinity;
  bool is_polished_ = false;
  std::vector<double> slopes_;
  std::int64_t next_search_ = 0;  // the count of cells at which a local search is due
  std::int64_t next_test_ = 0;    // likewise for a test of its progress
  double tested_gap_ = kInfinity;
  std::vector<double> trial_;
  std::vector<Interval> solver_box_;
  std::vector<double> adjoints_;
  std::int64_t work_ = 0;
};

}  // namespace maingo::detail
