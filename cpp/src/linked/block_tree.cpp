#include "linked/block_tree.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "linked/link_structure.hpp"

namespace maingo::detail {
namespace {

constexpr std::int64_t kCellOverhead = 300;
constexpr double kAnyObjectiveLimit = 1e9;
constexpr double kNarrowestCell = 1e-12;  // relative

// A block that has no bound by then most likely has a pole, which splits do not remove.
constexpr std::int64_t kMaxCellsWithoutBound = 128;

// A range that the scores overlook is still split in the end: it gets this share of them, by its width.
constexpr double kShareByWidth = 0.02;

}  // namespace

BlockTree::BlockTree(const Tape& tape, InstructionSet set)
    : tape_(tape),
      size_(tape.variable_count),
      plan_(size_ <= kMaxVariablesOfBlock ? TaylorPlan::of(tape) : std::nullopt),
      lagrangian_(tape, kernels(set)),
      domain_(tape),
      propagator_(tape, domain_, true),
      has_points_(propagator_.propagate_everything()) {
  if (has_points_) domain_.make_root();
  if (plan_ && !plan_->has_convex_objective) sweep_.emplace(*plan_, set);
}

bool BlockTree::is_searchable() {
  if (!sweep_ || !has_points_) return sweep_.has_value();
  domain_.backtrack_to_root();
  const BoundChange limit{tape_.objective, {-kInfinity, kAnyObjectiveLimit}};
  if (!std::ranges::all_of(domain_.box(), &Interval::is_bounded)) propagator_.propagate({&limit, 1});
  return std::ranges::all_of(domain_.box(), &Interval::is_bounded);
}

Interval BlockTree::income(std::span<const Interval> box) const {
  Interval sum = 0;
  for (std::size_t j = 0; j < prices_.size(); ++j) sum += prices_[j] * box[j];
  return sum;
}

// Narrows the box to the feasible points at or below the level, and leaves their ranges in the domain.
bool BlockTree::propagate(std::span<Interval> box) {
  if (!has_points_) return false;
  domain_.backtrack_to_root();
  for (Index j = 0; j < size_; ++j) {
    if (!domain_.tighten(j, box[j], {})) return false;
  }
  const double limit = level_ < kInfinity ? add_up(level_, income(box).upper) : kInfinity;
  if (!domain_.tighten(tape_.objective, {-kInfinity, limit}, {}) || !propagator_.propagate()) return false;
  std::ranges::copy(domain_.box(), box.begin());
  return true;
}

void BlockTree::start(std::span<const Interval> box, std::span<const double> prices, double level,
                      TaylorLanes& lanes) {
  prices_.assign(prices.begin(), prices.end());
  level_ = level;
  heap_.clear();
  unsplittable_.clear();
  ranges_.clear();
  points_.clear();
  free_slots_.clear();
  examined_ = 0;
  std::ranges::copy(box, lanes.front().ranges.begin());
  if (!propagate(std::span(lanes.front().ranges).first(size_))) return;
  first_ranges_.assign(domain_.ranges().begin(), domain_.ranges().end());
  is_bounded_ = std::ranges::all_of(domain_.box(), &Interval::is_bounded);
  const double bound = (domain_[tape_.objective] - income(domain_.box())).lower;
  examine(std::span(lanes).first(1), {&bound, 1});
}

bool BlockTree::step(double threshold, TaylorLanes& lanes) {
  if (!unsplittable_.empty()) threshold = std::min(threshold, unsplittable_.front().bound);
  if (examined_ > kMaxCellsWithoutBound && bound() == -kInfinity) return false;
  std::array<double, kWidestVector> parent_bounds{};
  std::size_t count = 0;
  for (; count < lanes.size() && !heap_.empty() && heap_.front().bound < threshold; count += 2) {
    std::ranges::pop_heap(heap_, std::greater(), &Cell::bound);
    const Cell cell = heap_.back();
    heap_.pop_back();
    free_slots_.push_back(cell.slot);
    const auto ranges = std::span(ranges_).subspan(std::size_t{cell.slot} * size_, size_);
    for (const std::size_t lane : {count, count + 1}) {
      std::ranges::copy(ranges, lanes[lane].ranges.begin());
      parent_bounds[lane] = cell.bound;
    }
    const Interval range = ranges[cell.split];
    const bool is_integer = tape_.entries[cell.split].is_integer;
    const double middle =
        is_integer ? std::min(std::floor(range.midpoint()), range.upper - 1) : range.midpoint();
    lanes[count].ranges[cell.split].upper = middle;
    lanes[count + 1].ranges[cell.split].lower = is_integer ? add_down(middle, 1) : middle;
  }
  if (count > 0) examine(std::span(lanes).first(count), parent_bounds);
  return count > 0;
}

void BlockTree::examine(std::span<TaylorBox> boxes, std::span<const double> parent_bounds) {
  const bool has_models = sweep_ && is_bounded_;
  if (has_models) sweep_->run(boxes, first_ranges_);
  examined_ += std::ssize(boxes);
  work_ += std::ssize(boxes) * ((plan_ ? plan_->cost : 0) + kCellOverhead);
  for (std::size_t k = 0; k < boxes.size(); ++k) {
    TaylorBox& box = boxes[k];
    if (!has_models) box.verdict = TaylorBox::Verdict::unknown;
    if (box.verdict == TaylorBox::Verdict::empty) continue;
    // Propagation can rule out one side of a jump exactly.
    if (box.verdict == TaylorBox::Verdict::modelled && box.may_jump) {
      if (!propagate(std::span(box.ranges).first(size_))) continue;
      box.may_jump = false;
    }
    TaylorFinding finding =
        box.verdict == TaylorBox::Verdict::modelled ? bound_by_models(box) : bound_by_intervals(box);
    if (!(finding.bound >= parent_bounds[k])) finding.bound = parent_bounds[k];
    if (finding.bound <= level_ && finding.bound < kInfinity) store(box, finding);
  }
}

// The prices change the constant and the linear coefficients of the objective's model.
TaylorFinding BlockTree::bound_by_models(TaylorBox& box) {
  TaylorModel& model = box.models.front();
  Interval constant = model.constant;
  for (std::size_t j = 0; j < prices_.size(); ++j) {
    if (prices_[j] == 0) continue;
    constant -= prices_[j] * Interval(box.middle[j]);
    const Interval slope = model.coefficients[j] - prices_[j] * Interval(box.radius[j]);
    model.coefficients[j] = slope.midpoint();
    model.remainder = add_up(model.remainder, slope.radius_from(slope.midpoint()));
  }
  model.constant = constant.midpoint();
  model.remainder = add_up(model.remainder, constant.radius_from(model.constant));
  model.range -= income(box.ranges);
  return std::isfinite(model.remainder) ? lagrangian_.examine(box, level_) : bound_by_intervals(box);
}

TaylorFinding BlockTree::bound_by_intervals(TaylorBox& box) {
  const auto ranges = std::span(box.ranges).first(size_);
  if (!propagate(ranges)) return {.bound = kInfinity};
  TaylorFinding finding{.bound = (domain_[tape_.objective] - income(ranges)).lower};
  for (Index j = 0; j < size_; ++j) finding.point[j] = ranges[j].midpoint();
  return finding;
}

std::optional<Index> BlockTree::choose_split(const TaylorBox& box, const TaylorFinding& finding) const {
  std::array<double, kMaxVariablesOfBlock> widths{};
  double all_widths = kTiny;
  double all_scores = kTiny;
  for (Index j = 0; j < size_; ++j) {
    const Interval range = box.ranges[j];
    if (range.is_bounded() && range.width() > kNarrowestCell * range.magnitude() + kTiny)
      all_widths += widths[j] = range.width() / (first_ranges_[j].is_bounded() ? first_ranges_[j].width()
                                                                               : 1 + 2 * range.magnitude());
    all_scores += finding.scores[j];
  }
  const double diffuse = (finding.scores[size_] + kShareByWidth * all_scores) / all_widths;
  const double gap = std::min(level_ - finding.bound, 1 + std::abs(finding.bound));
  std::optional<Index> best;
  double best_score = 0;
  for (Index j = 0; j < size_; ++j) {
    if (!(widths[j] > 0)) continue;
    double score = (finding.scores[j] + diffuse * widths[j]) * std::sqrt(std::sqrt(widths[j]));
    if (tape_.entries[j].is_integer) score += std::abs(finding.point[j] - std::round(finding.point[j])) * gap;
    if (!std::isfinite(score)) score = widths[j];
    if (best && score <= best_score) continue;
    best = j;
    best_score = score;
  }
  return best;
}

void BlockTree::store(const TaylorBox& box, const TaylorFinding& finding) {
  if (free_slots_.empty()) {
    free_slots_.push_back(static_cast<std::uint32_t>(ranges_.size() / size_));
    ranges_.resize(ranges_.size() + size_);
    points_.resize(ranges_.size());
  }
  const std::uint32_t slot = free_slots_.back();
  free_slots_.pop_back();
  std::copy_n(box.ranges.begin(), size_, &ranges_[std::size_t{slot} * size_]);
  std::copy_n(finding.point.begin(), size_, &points_[std::size_t{slot} * size_]);
  const std::optional<Index> split = choose_split(box, finding);
  std::vector<Cell>& cells = split ? heap_ : unsplittable_;
  cells.push_back({finding.bound, slot, split.value_or(0)});
  std::ranges::push_heap(cells, std::greater(), &Cell::bound);
}

double BlockTree::bound() const {
  return std::min({level_, heap_.empty() ? kInfinity : heap_.front().bound,
                   unsplittable_.empty() ? kInfinity : unsplittable_.front().bound});
}

std::span<const double> BlockTree::best_guess() const {
  const bool is_open =
      !heap_.empty() && (unsplittable_.empty() || heap_.front().bound < unsplittable_.front().bound);
  const std::vector<Cell>& cells = is_open ? heap_ : unsplittable_;
  if (cells.empty()) return {};
  return std::span(points_).subspan(std::size_t{cells.front().slot} * size_, size_);
}

Interval BlockTree::hull_of(Index variable) const {
  Interval all = Interval::empty();
  for (const auto* cells : {&heap_, &unsplittable_}) {
    for (const Cell& cell : *cells) all = hull(all, ranges_[std::size_t{cell.slot} * size_ + variable]);
  }
  return all;
}

}  // namespace maingo::detail
