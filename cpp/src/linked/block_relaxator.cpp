// Bounds a node by Lagrangian decomposition. Each block gets its own copies of the links and earns a price on
// them, which the master pays. The least values then add up to a bound, whatever the prices. Where they are
// the slopes of the blocks' least values at one point, that bound errs only by the square of the node's
// width.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "heuristics/local_search.hpp"
#include "linked/linked_blocks.hpp"
#include "plugin/context.hpp"
#include "plugin/relaxator.hpp"

namespace maingo::detail {
namespace {

class BlockRelaxator final : public Relaxator {
 public:
  static Timings timings(const PluginContext& context) {
    return Timings{Timing::root, Timing::node}.when(context.blocks != nullptr);
  }

  explicit BlockRelaxator(const PluginContext& context)
      : tape_(context.presolved),
        objective_(context.tape.objective),
        blocks_(*context.blocks),
        links_(blocks_.links()),
        incumbent_(context.incumbent),
        points_(context.local_search),
        watch_(context.watch),
        iterations_(context.options.tree_nlp_iterations),
        solver_(tape_, context.options, watch_),
        values_(tape_),
        point_(tape_.variable_count),
        fixed_cells_(blocks_.all().size()),
        hard_limit_(std::clamp(kCellsOfAllBlocks / std::ssize(blocks_.all()), kMinCellLimit, kMaxCellLimit)) {
  }

  void prepare(std::span<const TreeNode> batch) override {
    if (!batch.empty()) parent_bound_ = batch.front().info.bound;
  }
  NodeBound bound(Domain& domain, std::size_t position, Visit visit, Reason reason) override;
  bool suffices(double /*lp_work*/) override { return true; }

 private:
  // The blocks together may err by this share of the gap that the node's parent has left.
  static constexpr double kShareOfGap = 0.2;
  static constexpr double kGapAtRoot = 0.1;  // a guess, relative to the blocks' values

  // If their values would prune the node, they go on until they err by this share of the margin.
  static constexpr double kShareOfMargin = 0.8;
  static constexpr double kMaxRefinement = 8;

  // A block whose tree is much larger than with fixed links gains more from a split of those.
  static constexpr std::int64_t kFreeCells = 256;
  static constexpr std::int64_t kCellsPerFixedCell = 16;

  // These limit the memory.
  static constexpr std::int64_t kCellsOfAllBlocks = 4'000'000;
  static constexpr std::int64_t kMinCellLimit = 2'000;
  static constexpr std::int64_t kMaxCellLimit = 64'000;

  // Local searches of the whole model run on one thread, so they get only this share of the work, and more
  // where the slopes would be of no use.
  static constexpr double kShareOfWholeSearches = 0.05;
  static constexpr double kShareIfUrgent = 0.5;

  // In a node beside the incumbent, the links are fixed this far from the middle towards it. The slopes are
  // best taken at the least point if the blocks' values are convex, and in the middle if they are concave.
  static constexpr double kPullOfIncumbent = 0.75;

  // Each link gets this on top of its share of the scores, which miss a jump to another local optimum.
  static constexpr double kEvenShare = 0.6;

  double bound_box();
  bool solve_with_fixed_links();
  bool has_empty_block();
  bool wants_whole_search() const;
  bool price_by_whole_search();
  double bound_with_prices();
  bool narrow_links();
  void offer(std::span<const double> point);
  void offer_point();
  void rate_splits();

  double first_tolerance() const;
  double sum_of_values() const;
  Interval sum_of_prices(std::size_t link) const;
  double bound_without_master() const;
  bool are_links_fixed() const {
    return std::ranges::all_of(links_, [&](Index j) { return box_[j].is_point(); });
  }

  const Tape& tape_;
  Index objective_;
  LinkedBlocks& blocks_;
  std::span<const Index> links_;
  const Incumbent& incumbent_;
  SolutionSink& points_;
  StopWatch& watch_;
  std::int64_t iterations_;
  LocalSolver solver_;
  TapeEvaluator values_;

  double parent_bound_ = -kInfinity;
  std::vector<Interval> box_;
  std::vector<double> point_;
  std::vector<std::int64_t> fixed_cells_;  // per block, with fixed links
  std::int64_t hard_limit_;
  double scale_ = 0;          // the sum of the sizes of the blocks' values
  bool lacks_point_ = false;  // some block, at the fixed links
  bool has_improved_ = false;
  std::vector<SplitProposal> splits_;
  double bound_ = -kInfinity;
  bool knows_root_ = false;  // which the search asks about twice
  std::int64_t counted_work_ = 0;
};

NodeBound BlockRelaxator::bound(Domain& domain, std::size_t /*position*/, Visit visit, Reason reason) {
  if (!std::exchange(knows_root_, false)) {
    const auto timed = watch_.ledger().time(Activity::relaxations);
    box_.assign(domain.box().begin(), domain.box().end());
    splits_.clear();
    bound_ = std::max(bound_box(), domain[objective_].lower);
    for (const Index j : links_) {
      if (!incumbent_.prunes(bound_) && !domain.tighten(j, box_[j], reason)) bound_ = kInfinity;
    }
    const std::int64_t all_work = blocks_.work() + solver_.work();
    add_work(all_work - std::exchange(counted_work_, all_work));
    knows_root_ = visit == Visit::root && std::isfinite(bound_) && !incumbent_.prunes(bound_);
  }
  return {.bound = bound_, .point = point_, .splits = splits_, .is_promising = false};
}

double BlockRelaxator::bound_box() {
  if (!solve_with_fixed_links()) return -kInfinity;
  offer_point();
  lacks_point_ = sum_of_values() == kInfinity;
  if (lacks_point_ && has_empty_block()) return kInfinity;
  if (!wants_whole_search() || !price_by_whole_search()) {
    for (const auto& block : blocks_.all()) block->price_by_slopes();
  }
  const double bound = bound_with_prices();
  if (incumbent_.prunes(bound) || bound == -kInfinity) return bound;
  rate_splits();
  return narrow_links() ? bound : kInfinity;
}

// Of all blocks together.
double BlockRelaxator::first_tolerance() const {
  const double gap = incumbent_.cutoff() - parent_bound_;
  const double allowed = incumbent_.exists() ? incumbent_.objective() - incumbent_.cutoff() : 0;
  if (!std::isfinite(gap)) return kShareOfGap * kGapAtRoot * scale_;
  const double margin = sum_of_values() - incumbent_.cutoff();
  return kShareOfGap * (gap + allowed + (std::isfinite(margin) ? std::max(margin, 0.0) : 0));
}

double BlockRelaxator::sum_of_values() const {
  double sum = 0;
  for (const auto& block : blocks_.all()) sum += block->value();
  return sum;
}

Interval BlockRelaxator::sum_of_prices(std::size_t link) const {
  Interval sum = 0;
  for (const auto& block : blocks_.without_master()) {
    const auto found = std::ranges::find(block->links(), link);
    if (found != block->links().end())
      sum += block->prices()[static_cast<std::size_t>(found - block->links().begin())];
  }
  return sum;
}

// Gives each block a point, and its slopes there. False after a stop.
bool BlockRelaxator::solve_with_fixed_links() {
  std::vector<Interval> fixed = box_;
  const bool holds_incumbent = incumbent_.exists() && std::ranges::all_of(links_, [&](Index j) {
                                 return box_[j].contains(incumbent_.point()[j]);
                               });
  const double pull = holds_incumbent ? 1 : kPullOfIncumbent;
  for (const Index j : links_) {
    const double middle = box_[j].midpoint();
    const double value =
        incumbent_.exists() ? std::lerp(middle, box_[j].clamp(incumbent_.point()[j]), pull) : middle;
    fixed[j] = point_[j] = box_[j].clamp(tape_.entries[j].is_integer ? std::round(value) : value);
  }
  const auto all = blocks_.all();
  const bool has_gap = std::isfinite(incumbent_.cutoff() - parent_bound_);
  if (!blocks_.for_each([&](std::size_t k, BlockThread& thread) {
        all[k]->start_fixed(fixed, incumbent_.point(), thread);
      }))
    return false;
  const double tolerance = first_tolerance() / static_cast<double>(all.size());
  const bool is_complete = blocks_.for_each([&](std::size_t k, BlockThread& thread) {
    BlockProblem& block = *all[k];
    if (block.value() == kInfinity) block.refine(kInfinity, kFreeCells, thread);
    const double guess = block.value() < kInfinity ? kShareOfGap * kGapAtRoot * std::abs(block.value()) : 0;
    block.refine(has_gap ? tolerance : guess, has_gap ? hard_limit_ : kMinCellLimit, thread);
    fixed_cells_[k] = block.cells();
  });
  scale_ = 0;
  for (const auto& block : all) scale_ += block->value() < kInfinity ? std::abs(block->value()) : 0;
  return is_complete;
}

void BlockRelaxator::offer(std::span<const double> point) {
  constexpr std::string_view kName = "block bounds";
  if (!points_.offer(point)) return;
  Statistics& statistics = watch_.statistics();
  ++statistics[statistics.row_of(kName)].points;
  statistics.credit(kName);
}

// The blocks' best points share their links.
void BlockRelaxator::offer_point() {
  for (const auto& block : blocks_.without_master()) block->write_point(point_);
  if (const auto& row = blocks_.epigraph()) {
    values_.evaluate(point_);
    const double excess = values_.values()[tape_.constraints[row->constraint].entry] - row->level;
    double& variable = point_[row->variable];
    if (std::isfinite(excess))
      variable = tape_.known_ranges[row->variable].clamp(variable - excess / row->weight);
  }
  const double cutoff = incumbent_.cutoff();
  if (sum_of_values() < incumbent_.objective()) offer(point_);
  has_improved_ = incumbent_.objective() < cutoff;
}

// The blocks that have no point at the fixed links look for one in the whole node.
bool BlockRelaxator::has_empty_block() {
  const auto all = blocks_.all();
  std::vector<char> is_lacking(all.size());
  blocks_.for_each([&](std::size_t k, BlockThread& thread) {
    if (all[k]->value() < kInfinity) return;
    all[k]->start(box_, thread);
    all[k]->refine(kInfinity, kFreeCells, thread);
    is_lacking[k] = 1;
  });
  for (std::size_t k = 0; k < all.size(); ++k) {
    if (is_lacking[k] == 0) continue;
    if (all[k]->bound() == kInfinity) return true;
    if (all[k]->value() < kInfinity) all[k]->write_point(point_, true);
  }
  return false;
}

// The slopes at the fixed links make poor prices if they point to much better links. That holds even at the
// optimum, where the feasible links of some block end.
bool BlockRelaxator::wants_whole_search() const {
  if (std::ranges::all_of(links_, [&](Index j) { return box_[j].is_point() || tape_.entries[j].is_integer; }))
    return false;
  const auto is_within = [&](double share) {
    return static_cast<double>(solver_.work()) <= share * static_cast<double>(blocks_.work());
  };
  if (lacks_point_) return is_within(kShareIfUrgent);
  std::vector<double> slopes(links_.size());
  for (const auto& block : blocks_.all()) {
    for (std::size_t j = 0; j < block->links().size(); ++j) slopes[block->links()[j]] += block->slopes()[j];
  }
  double descent = 0;
  bool holds_incumbent = incumbent_.exists();
  for (std::size_t k = 0; k < links_.size(); ++k) {
    const Index j = links_[k];
    if (!tape_.entries[j].is_integer) descent -= (slopes[k] * (box_[j] - point_[j])).lower;
    holds_incumbent = holds_incumbent && incumbent_.point()[j] == point_[j];
  }
  if (2 * descent <= sum_of_values() - incumbent_.cutoff()) return false;
  const bool gains_nothing = sum_of_values() - descent < parent_bound_;
  return has_improved_ ||
         is_within(holds_incumbent || gains_nothing ? kShareIfUrgent : kShareOfWholeSearches);
}

bool BlockRelaxator::price_by_whole_search() {
  std::vector<Interval> box(tape_.known_ranges.begin(), tape_.known_ranges.begin() + tape_.variable_count);
  for (const Index j : links_) box[j] = box_[j];
  for (Index j = 0; j < tape_.variable_count; ++j) {
    point_[j] = box[j].clamp(tape_.entries[j].is_integer ? std::round(point_[j]) : point_[j]);
    if (tape_.entries[j].is_integer) box[j] = point_[j];
  }
  const NlpSolution& solution = solver_.solve(box, point_, {iterations_, StartQuality::relaxed});
  if (solution.x.empty()) return false;
  offer(solution.x);
  if (!solution.converged || solution.multipliers.size() != tape_.constraints.size()) return false;
  blocks_.for_each(
      [&](std::size_t k, BlockThread& /*thread*/) { blocks_.all()[k]->price_by_solution(solution); });
  return true;
}

// With the part of the prices that rounding has left the master unpaid.
double BlockRelaxator::bound_without_master() const {
  double sum = 0;
  for (std::size_t k = 0; k < links_.size(); ++k)
    sum = add_down(sum, ((sum_of_prices(k) + blocks_.master().prices()[k]) * box_[links_[k]]).lower);
  for (const auto& block : blocks_.without_master()) {
    if (block->bound() == kInfinity) return kInfinity;
    sum = sum == -kInfinity || block->bound() == -kInfinity ? -kInfinity : add_down(sum, block->bound());
  }
  return sum;
}

double BlockRelaxator::bound_with_prices() {
  const auto all = blocks_.all();
  std::vector<double> payments(links_.size());
  for (std::size_t k = 0; k < links_.size(); ++k) payments[k] = -sum_of_prices(k).midpoint();
  blocks_.master().set_prices(payments);

  const bool is_fixed = are_links_fixed();
  double bound = -kInfinity;
  if (!blocks_.for_each([&](std::size_t k, BlockThread& thread) { all[k]->start(box_, thread); }))
    return bound;
  for (double tolerance = first_tolerance();;) {
    const bool is_complete = blocks_.for_each([&](std::size_t k, BlockThread& thread) {
      const std::int64_t limit = is_fixed ? hard_limit_ : kFreeCells + kCellsPerFixedCell * fixed_cells_[k];
      all[k]->refine(tolerance / static_cast<double>(all.size()), std::min(limit, hard_limit_), thread);
    });
    if (!is_complete) return bound;
    if (is_fixed) offer_point();
    const double rest = bound_without_master();
    const double master = blocks_.master().bound();
    if (rest == kInfinity || master == kInfinity) return kInfinity;
    if (rest == -kInfinity || master == -kInfinity) return -kInfinity;
    const double before = std::exchange(bound, add_down(rest, master));
    const double margin = sum_of_values() - incumbent_.cutoff();
    const bool is_cut_short = sum_of_values() - bound > tolerance;
    if (incumbent_.prunes(bound) || !(margin > 0) || is_cut_short || (tolerance <= margin && bound <= before))
      return bound;
    tolerance = std::max(tolerance / kMaxRefinement, kShareOfMargin * std::min(margin, tolerance));
  }
}

// The blocks' bounds hold whatever the master's links are, so the cut-off limits those.
bool BlockRelaxator::narrow_links() {
  const double level = incumbent_.exists() ? sub_up(incumbent_.cutoff(), bound_without_master()) : kInfinity;
  return blocks_.master().narrow_links(box_, level, blocks_.calling_thread());
}

// A block that has moved its copy of a link for a gain is left with a slope along it.
void BlockRelaxator::rate_splits() {
  std::vector<double> scores(links_.size());
  for (const auto& block : blocks_.without_master()) {
    for (std::size_t j = 0; j < block->links().size(); ++j) {
      const Index k = block->links()[j];
      scores[k] += std::abs(block->slopes()[j]) * box_[links_[k]].width();
    }
  }
  const double total = std::accumulate(scores.begin(), scores.end(), kTiny);
  for (std::size_t k = 0; k < links_.size(); ++k)
    splits_.push_back({links_[k], box_[links_[k]].midpoint(), scores[k] / total + kEvenShare});
}

}  // namespace

PluginSpec block_relaxator() { return spec_of<BlockRelaxator>("block bounds", 200); }

}  // namespace maingo::detail
