#include "domain/debug_solution.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>
#include <stdexcept>

#include "maingo/errors.hpp"
#include "model/entry_range.hpp"

namespace maingo::detail {
namespace {

template <class... Parts>
[[noreturn]] void lose(const Parts&... parts) {
  std::ostringstream message;
  message.precision(17);
  message << "the debug point was lost: ";
  (message << ... << parts);
  throw std::logic_error(message.str());
}

// False if a selection takes a branch that is undefined, which the ranges hide behind a stand-in.
bool takes_defined_branches(const Tape& tape, std::span<const Interval> values) {
  EntryRanges ranges(tape);
  std::vector<bool> is_undefined(tape.size());
  for (Index i = tape.variable_count; i < tape.size(); ++i) {
    const Entry& entry = tape.entries[i];
    const auto arguments = tape.arguments(entry);
    if (entry.kind == Kind::call && entry.function->is_selection()) {
      const Interval condition = values[arguments[0]];
      is_undefined[i] = is_undefined[arguments[0]] || (condition.lower >= 0 && is_undefined[arguments[1]]) ||
                        (condition.upper < 0 && is_undefined[arguments[2]]);
    } else {
      is_undefined[i] = std::ranges::any_of(arguments, [&](Index k) { return is_undefined[k]; }) ||
                        ranges.evaluate(entry, values).is_empty();
    }
    if (is_undefined[i] && !entry.is_optional) return false;
  }
  return true;
}

}  // namespace

DebugSolution::DebugSolution(const Tape& tape, std::span<const double> point) : tape_(tape) {
  if (point.empty()) return;
  if (!std::ranges::all_of(point, [](double x) { return std::isfinite(x); })) {
    throw OptionError("debug_point must be finite");
  }
  const std::vector<Interval> box(point.begin(), point.end());
  const bool is_feasible =
      evaluate_ranges(tape, box, values_) && takes_defined_branches(tape, values_) &&
      std::ranges::all_of(tape.constraints, [&](const TapeConstraint& constraint) {
        const Interval value = values_[constraint.entry];  // clipped to the bounds, so it must not touch them
        return constraint.bounds.lower < value.lower && value.upper < constraint.bounds.upper;
      });
  if (!is_feasible)
    throw OptionError("debug_point must meet every constraint within a thousandth of its tolerance");
  is_watching_ = true;
}

void DebugSolution::enter(std::span<const BoundChange> node, double cutoff) {
  is_watching_ = has_point() && std::ranges::all_of(node, [this](const BoundChange& change) {
                   return change.range.contains(values_[change.entry]);
                 });
  lower_cutoff(cutoff);
}

bool DebugSolution::may_satisfy(std::span<const BoundChange> changes) const {
  return std::ranges::all_of(changes, [this](const BoundChange& change) {
    return tape_.entries[change.entry].is_optional ||
           !intersect(change.range, values_[change.entry]).is_empty();
  });
}

void DebugSolution::check_ranges(bool survives, std::span<const Interval> ranges,
                                 std::string_view step) const {
  if (!survives) lose(step, " pruned its node");
  for (Index i = 0; i < ranges.size(); ++i) {
    if (!intersect(ranges[i], values_[i]).is_empty() || tape_.entries[i].is_optional) continue;
    lose(step, " narrowed entry ", i, " to [", ranges[i].lower, ", ", ranges[i].upper, "], without ",
         values_[i].lower);
  }
}

void DebugSolution::check_objective(double bound, std::string_view step) const {
  if (bound > values_[tape_.objective].upper)
    lose(step, " gave the bound ", bound, ", above ", values_[tape_.objective].upper);
}

void DebugSolution::check_rows(const LinearProgram& lp, std::span<const Index> columns, std::string_view step,
                               std::size_t first_row) const {
  for (std::size_t row = first_row; is_watching_ && row < lp.rows(); ++row) {
    Interval activity = 0;
    for (int k = lp.row_start[row]; k < lp.row_start[row + 1]; ++k) {
      const Index entry = columns[lp.column_index[k]];
      activity += Interval::around(lp.value[k], std::abs(lp.value[k]) * lp.row_error[row]) *
                  (tape_.entries[entry].is_optional ? Interval::entire() : values_[entry]);
    }
    if (!intersect(activity, {lp.row_lower[row], lp.row_upper[row]}).is_empty()) continue;
    lose(step, " made cut ", row, ", which asks for [", lp.row_lower[row], ", ", lp.row_upper[row], "], not ",
         activity.lower);
  }
}

}  // namespace maingo::detail
