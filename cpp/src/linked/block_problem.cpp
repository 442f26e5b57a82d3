#include "linked/block_problem.hpp"

#include <algorithm>
#include <cmath>

#include "presolve/widening.hpp"

namespace maingo::detail {
namespace {

constexpr std::int64_t kBlockIterations = 30;

// A local search costs as much as some tens of cells.
constexpr std::int64_t kCellsBeforeSearch = 32;
constexpr std::int64_t kGrowthBetweenSearches = 3;

// A search has stalled if it leaves this share of its gap while its tree grows by this factor.
constexpr double kGapOfStall = 0.9;
constexpr std::int64_t kGrowthBetweenTests = 4;
constexpr std::int64_t kCellsAtFirstTest = 1000;
constexpr std::int64_t kMaxCellsWithoutPoint = 10'000;

constexpr std::int64_t kStartOverhead = 5000;  // the block's data are seldom in the cache
constexpr std::int64_t kCellsForNarrowing = 64;

// The derivatives of the Lagrangian by each entry, at the point that has been evaluated.
void differentiate(const Tape& tape, TapeDerivatives& derivatives, std::span<const double> multipliers,
                   std::vector<double>& adjoints) {
  derivatives.linearize();
  adjoints.assign(tape.size(), 0);
  adjoints[tape.objective] = 1;
  for (std::size_t k = 0; k < multipliers.size(); ++k) adjoints[tape.constraints[k].entry] += multipliers[k];
  derivatives.accumulate_adjoints(adjoints);
}

// Any price gives a valid bound, but an absurd one overflows.
double usable(double slope) {
  constexpr double kSteepest = 1e20;
  return std::abs(slope) < kSteepest ? slope : 0;
}

}  // namespace

BlockProblem::BlockProblem(const BlockSource& source, std::span<const Index> all_links,
                           const BlockOutline& outline, const Options& options)
    : tapes_(source, all_links, outline),
      tree_(tapes_.relaxed, options.instruction_set),
      watch_(options),
      solver_(tapes_.priced, options, watch_),
      values_(tapes_.priced),
      derivatives_(tapes_.priced, values_, kernels(options.instruction_set)),
      kernels_(kernels(options.instruction_set)),
      box_(tapes_.kept.size()),
      prices_(tapes_.links.size()),
      slopes_(prices_.size()) {
  load(source.box);
  best_.reserve(box_.size());
  for (const Interval range : box_) best_.push_back(range.midpoint());
}

void BlockProblem::load(std::span<const Interval> box) {
  for (std::size_t j = 0; j < box_.size(); ++j) box_[j] = box[tapes_.stated_variables[tapes_.kept[j]]];
}

// The point within the box and with whole integers, followed by the prices.
std::span<const double> BlockProblem::completed(std::span<const double> x) {
  trial_.resize(box_.size());
  for (std::size_t j = 0; j < box_.size(); ++j) {
    const Interval range = j < prices_.size() ? box_[j] : tapes_.priced.known_ranges[j];
    trial_[j] = range.clamp(tapes_.priced.entries[j].is_integer ? std::round(x[j]) : x[j]);
  }
  trial_.insert(trial_.end(), prices_.begin(), prices_.end());
  return trial_;
}

// Infinite unless the point is feasible. It stays in trial_.
double BlockProblem::value_at(std::span<const double> x, double share_of_tolerance) {
  work_ += 2 * values_.cost();
  const Tape& tape = tapes_.priced;
  const auto is_met = [&](const TapeConstraint& constraint) {
    const double value = values_.values()[constraint.entry];
    return constraint.relaxation_only ||
           std::abs(constraint.bounds.clamp(value) - value) <= share_of_tolerance * constraint.tolerance;
  };
  const bool is_feasible = values_.evaluate(completed(x)) && std::ranges::all_of(tape.constraints, is_met);
  const double value = values_.values()[tape.objective];
  return is_feasible && std::isfinite(value) ? value : kInfinity;
}

// A point that used up the tolerance would hold the bound below what the model's points reach.
bool BlockProblem::try_point(std::span<const double> x) {
  const double value = value_at(x, kThinWidening);
  if (!(value < value_)) return false;
  value_ = value;
  std::copy_n(trial_.begin(), best_.size(), best_.begin());
  is_polished_ = false;
  return true;
}

void BlockProblem::search_from(std::span<const double> x) {
  const Tape& tape = tapes_.priced;
  const std::span<const double> start = completed(x);
  solver_box_.clear();
  for (std::size_t j = 0; j < start.size(); ++j) {
    const bool is_fixed = j >= box_.size() || tape.entries[j].is_integer;
    solver_box_.push_back(is_fixed ? start[j] : j < prices_.size() ? box_[j] : tape.known_ranges[j]);
  }
  const NlpSolution& solution = solver_.solve(solver_box_, start, {kBlockIterations, StartQuality::relaxed});
  if (solution.x.empty()) return;
  const double value = value_at(solution.x, 1);
  if (value == kInfinity || value > value_) return;
  value_ = value;
  std::copy_n(trial_.begin(), best_.size(), best_.begin());
  is_polished_ = true;
  differentiate(tape, derivatives_, solution.multipliers, adjoints_);
  for (std::size_t j = 0; j < slopes_.size(); ++j) slopes_[j] = usable(adjoints_[j]);
}

void BlockProblem::start_fixed(std::span<const Interval> box, std::span<const double> guess,
                               BlockThread& thread) {
  load(box);
  std::ranges::fill(prices_, 0);
  std::ranges::fill(slopes_, 0);
  for (std::size_t j = 0; j < best_.size() && !guess.empty(); ++j)
    best_[j] = guess[tapes_.stated_variables[tapes_.kept[j]]];
  value_ = kInfinity;
  search_from(best_);
  start_tree(thread);
  next_search_ = value_ < kInfinity ? kGrowthBetweenSearches * kCellsBeforeSearch : 0;
}

void BlockProblem::price_by_slopes() { set_prices(slopes_); }

void BlockProblem::price_by_solution(const NlpSolution& solution) {
  std::vector<double> point;
  point.reserve(tapes_.stated_variables.size());
  for (const Index j : tapes_.stated_variables) point.push_back(solution.x[j]);
  std::vector<double> multipliers;
  multipliers.reserve(tapes_.constraints.size());
  for (const std::size_t k : tapes_.constraints) multipliers.push_back(solution.multipliers[k]);
  TapeEvaluator values(tapes_.stated);
  TapeDerivatives derivatives(tapes_.stated, values, kernels_);
  if (!values.evaluate(point)) return;
  differentiate(tapes_.stated, derivatives, multipliers, adjoints_);
  work_ += static_cast<std::int64_t>(WorkCounter::kEntryWork) * tapes_.stated.size();
  for (std::size_t j = 0; j < best_.size(); ++j) best_[j] = point[tapes_.kept[j]];
  for (std::size_t j = 0; j < prices_.size(); ++j) prices_[j] = usable(adjoints_[tapes_.kept[j]]);
}

void BlockProblem::set_prices(std::span<const double> prices) {
  std::ranges::transform(prices, prices_.begin(), usable);
}

void BlockProblem::start(std::span<const Interval> box, BlockThread& thread) {
  load(box);
  value_ = value_at(best_, 1);
  is_polished_ = true;
  std::ranges::fill(slopes_, 0);
  if (value_ == kInfinity) search_from(best_);
  start_tree(thread);
  next_search_ = value_ < kInfinity ? kCellsBeforeSearch : 0;
}

void BlockProblem::start_tree(BlockThread& thread) {
  tree_.start(box_, prices_, value_, thread.lanes);
  work_ += kStartOverhead;
  next_test_ = kCellsAtFirstTest;
  tested_gap_ = kInfinity;
}

// A search without a point has no gap to go by.
bool BlockProblem::has_stalled() {
  if (tree_.cells() < next_test_) return false;
  const double gap = value_ - bound();
  if (gap < kInfinity ? gap > kGapOfStall * tested_gap_ : tree_.cells() > kMaxCellsWithoutPoint) return true;
  tested_gap_ = gap;
  next_test_ *= kGrowthBetweenTests;
  return false;
}

void BlockProblem::refine(double tolerance, std::int64_t max_cells, BlockThread& thread) {
  const auto threshold = [&] { return value_ < kInfinity ? value_ - tolerance : kInfinity; };
  do {
    const std::span<const double> guess = tree_.best_guess();
    if (guess.empty()) break;
    const bool had_point = value_ < kInfinity;
    try_point(guess);
    if (tree_.cells() >= next_search_ && bound() < threshold()) {
      search_from(guess);
      next_search_ = kGrowthBetweenSearches * std::max(tree_.cells(), had_point ? kCellsBeforeSearch / 2 : 1);
    }
    tree_.lower_level(value_);
    if (!had_point && value_ < kInfinity && !tree_.is_bounded()) start_tree(thread);  // the value bounds it
  } while (tree_.cells() < max_cells && !thread.should_stop() && !has_stalled() &&
           tree_.step(threshold(), thread.lanes));
  if (!is_polished_ && value_ < kInfinity) search_from(best_);
  is_polished_ = true;
}

bool BlockProblem::narrow_links(std::span<Interval> box, double level, BlockThread& thread) {
  load(box);
  tree_.start(box_, prices_, level, thread.lanes);
  while (tree_.cells() < kCellsForNarrowing && tree_.step(kInfinity, thread.lanes)) continue;
  for (Index j = 0; j < prices_.size(); ++j) {
    const Interval range = tree_.hull_of(j);
    if (range.is_empty()) return false;
    box[tapes_.stated_variables[tapes_.kept[j]]] = range;
  }
  return true;
}

void BlockProblem::write_point(std::span<double> point, bool with_links) {
  values_.evaluate(completed(best_));
  work_ += values_.cost();
  for (std::size_t j = with_links ? 0 : tapes_.stated_links; j < tapes_.sources.size(); ++j) {
    const double value = values_.values()[tapes_.sources[j]];
    const Interval range = tapes_.stated.known_ranges[j];
    point[tapes_.stated_variables[j]] = std::isfinite(value) ? range.clamp(value) : range.midpoint();
  }
}

}  // namespace maingo::detail
