#include "trees/separable_rows.hpp"

#include <algorithm>
#include <cmath>
#include <queue>
#include <utility>

#include "relax/bilinear.hpp"

namespace maingo::detail {
namespace {

// Further constraints are left to propagation and the LP.
constexpr std::size_t kMaxSeparableRows = 128;
constexpr std::size_t kMaxSeparableSize = 100'000;

constexpr std::int64_t kWorkPerPlane = 150;

}  // namespace

// The constraints on trees go first. An objective such as (trees - target)^2 has a level plane where it
// matters, so the range that the cut-off leaves to its trees is a constraint too.
SeparableRows::SeparableRows(const Tape& tape, const Forest& forest, std::span<const Interval> root_ranges)
    : tape_(tape),
      forest_(forest),
      entry_ranges_(tape),
      weights_(tape.size(), Interval(0)),
      point_(tape.size()),
      focus_(tape.size()),
      focus_box_(tape.largest_arity),
      slopes_(tape.largest_arity) {
  rows_.push_back({tape.objective, Side::under, entries_below(tape.objective)});
  bool is_monotone = true;
  if (const Index inner = innermost(tape.objective, root_ranges, is_monotone); !is_monotone)
    add_constraint(inner, 0, root_ranges);
  for (const bool holds_trees : {true, false}) {
    for (const TapeConstraint& constraint : tape.constraints) {
      if (!constraint.relaxation_only && forest.holds_trees(constraint.entry) == holds_trees)
        add_constraint(constraint.entry, constraint.bounds, root_ranges);
    }
  }
  add_links();
  forms_.resize(rows_.size());
  for (std::size_t r = 2; r < rows_.size(); ++r)
    forms_[r].is_other_side = rows_[r].side == Side::over && rows_[r - 1].side == Side::under &&
                              rows_[r].entry == rows_[r - 1].entry;
  for (const Row& row : rows_) {
    has_planes_ = has_planes_ || std::ranges::any_of(row.entries, [&](Index i) {
                    return (!is_part(i) || (row.is_link && i == row.entry)) && tape.entries[i].is_nonlinear();
                  });
  }
}

bool SeparableRows::is_part(Index i) const {
  return i < tape_.variable_count || forest_.sum_of(i) != Forest::kNone ||
         forest_.term_of(i) != Forest::kNone;
}

std::vector<Index> SeparableRows::entries_below(Index root, bool opens_root) const {
  std::vector<Index> entries;
  std::priority_queue<Index> pending;
  for (pending.push(root); !pending.empty();) {
    const Index i = pending.top();
    pending.pop();
    if (!entries.empty() && entries.back() == i) continue;
    entries.push_back(i);
    if (is_part(i) && !(opens_root && i == root)) continue;
    for (const Index argument : tape_.arguments(tape_.entries[i])) pending.push(argument);
  }
  return entries;
}

// Passes through the functions of one argument around some trees. Propagation carries a range through them
// better than a plane does.
Index SeparableRows::innermost(Index i, std::span<const Interval> ranges, bool& is_monotone) {
  while (forest_.holds_trees(i) && !is_part(i) && tape_.entries[i].argument_count == 1) {
    const Entry& entry = tape_.entries[i];
    if (entry.kind == Kind::square) is_monotone = false;
    if (entry.kind == Kind::call) {
      const Shape shape = entry.function->shape(entry_ranges_.gather(entry, ranges), 0);
      is_monotone = is_monotone && (shape.increasing || shape.decreasing);
    }
    i = tape_.arguments(entry)[0];
  }
  return i;
}

// The limits themselves come from the node's ranges. The bounds only tell which sides may have one.
void SeparableRows::add_constraint(Index entry, Interval bounds, std::span<const Interval> ranges) {
  if (rows_.size() >= kMaxSeparableRows || size_ >= kMaxSeparableSize) return;
  bool is_monotone = true;
  const Index inner = innermost(entry, ranges, is_monotone);
  const std::vector<Index> entries = entries_below(inner);
  size_ += entries.size();
  const auto is_tied = [&](Index i) { return forest_.holds_trees(i) || forest_.term_of(i) != Forest::kNone; };
  if (std::ranges::none_of(entries, is_tied)) return;
  if (inner != entry || bounds.upper < kInfinity) rows_.push_back({inner, Side::under, entries});
  if (inner != entry || bounds.lower > -kInfinity) rows_.push_back({inner, Side::over, entries});
}

// An input of several variables is a term of its own feature, and so would be free of them.
void SeparableRows::add_links() {
  for (const Forest::Feature& feature : forest_.features()) {
    if (rows_.size() >= kMaxSeparableRows || size_ >= kMaxSeparableSize) return;
    if (feature.cell == nullptr || feature.variable != Forest::kNone ||
        feature.input < tape_.variable_count || forest_.sum_of(feature.input) != Forest::kNone)
      continue;
    const std::vector<Index> entries = entries_below(feature.input, true);
    size_ += entries.size();
    for (const Side side : {Side::under, Side::over}) rows_.push_back({feature.input, side, entries, true});
  }
}

void SeparableRows::move_focus(std::span<const Interval> ranges, std::span<const int> cells, double step) {
  for (Index i = 0; i < tape_.size(); ++i) {
    Interval range = ranges[i];
    if (const Index sum = forest_.sum_of(i); sum != Forest::kNone) {
      range = forest_.value(forest_.sums()[sum], cells);
      work_ += 30 * std::ssize(forest_.sums()[sum].ensemble->roots());
    } else if (const Index term = forest_.term_of(i); term != Forest::kNone) {
      range = intersect(range, forest_.terms()[term].ranges[cells[forest_.terms()[term].feature]]);
    } else if (i >= tape_.variable_count) {
      range = entry_ranges_.evaluate(tape_.entries[i], point_);
      work_ += 30 + 4 * std::int64_t{tape_.entries[i].argument_count};
    }
    const double value = ranges[i].clamp((range.is_empty() ? ranges[i] : range).midpoint());
    point_[i] = std::isfinite(value) ? value : ranges[i].midpoint();
    focus_[i] = ranges[i].clamp(step * point_[i].lower + (1 - step) * focus_[i]);
  }
}

// Returns the intercept, and leaves the slopes in slopes_.
double SeparableRows::plane(const Entry& entry, Side side, std::span<const Interval> ranges,
                            std::span<const double> focus) {
  const auto arguments = tape_.arguments(entry);
  const std::span<const Interval> box = entry_ranges_.gather(entry, ranges);
  for (std::size_t k = 0; k < box.size(); ++k) focus_box_[k] = box[k].clamp(focus[arguments[k]]);
  work_ += kWorkPerPlane;
  if (entry.kind == Kind::product)
    return product_estimate(side, box[0], box[1], focus_box_[0], focus_box_[1], slopes_);
  if (entry.kind == Kind::square) return square_estimate(side, box[0], focus_box_[0], false, slopes_[0]);
  return entry.function->estimate(side, box, std::span(focus_box_).first(box.size()), slopes_);
}

// Passes an entry's weight on to its arguments. A branch may be undefined unless it is taken.
void SeparableRows::substitute(Index i, Interval weight, std::span<const Interval> ranges,
                               SeparableForm& form) {
  const Entry& entry = tape_.entries[i];
  const auto arguments = tape_.arguments(entry);
  if (entry.kind == Kind::linear) {
    form.constant = add_down(form.constant, (weight * entry.offset).lower);
    for (std::size_t k = 0; k < arguments.size(); ++k)
      weights_[arguments[k]] += tight_product(weight, weight_range(entry, tape_.weights(entry)[k]));
    work_ += 10 * std::ssize(arguments);
    return;
  }
  const bool is_undecided = entry.kind == Kind::call && entry.function->is_selection() &&
                            ranges[arguments[0]].lower < 0 && ranges[arguments[0]].upper >= 0;
  const double intercept =
      is_undecided || weight.contains(0.0) || entry_ranges_.may_be_stand_in(entry, ranges)
          ? kInfinity
          : plane(entry, weight.lower > 0 ? Side::under : Side::over, ranges, focus_);
  if (!std::isfinite(intercept)) {
    form.parts.push_back({i, weight});
    return;
  }
  form.constant = add_down(form.constant, (weight * intercept).lower);
  for (std::size_t k = 0; k < arguments.size(); ++k) {
    if (slopes_[k] != 0) weights_[arguments[k]] += weight * slopes_[k];
  }
}

void SeparableRows::fit(std::span<const Interval> ranges, std::span<const int> cells, double step) {
  if (has_planes_) move_focus(ranges, cells, step);
  for (std::size_t r = 0; r < rows_.size(); ++r) {
    const Row& row = rows_[r];
    SeparableForm& form = forms_[r];
    form.parts.clear();
    form.constant = r == 0 || row.is_link     ? 0
                    : row.side == Side::under ? -ranges[row.entry].upper
                                              : ranges[row.entry].lower;
    weights_[row.entry] = sign_of(row.side);
    if (row.is_link) form.parts.push_back({row.entry, -sign_of(row.side)});
    for (const Index i : row.entries) {
      const Interval weight = std::exchange(weights_[i], 0);
      if (weight == Interval(0)) continue;
      if (is_part(i) && !(row.is_link && i == row.entry)) {
        form.parts.push_back({i, weight});
      } else {
        substitute(i, weight, ranges, form);
      }
    }
    work_ += 10 * std::ssize(row.entries);
  }
}

}  // namespace maingo::detail
