#include "presolve/structure.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "presolve/column_reductions.hpp"
#include "presolve/folding.hpp"
#include "presolve/linear_states.hpp"
#include "presolve/opposite_rows.hpp"
#include "presolve/row_reductions.hpp"
#include "presolve/substitution.hpp"
#include "presolve/widening.hpp"

namespace maingo::detail {
namespace {

// A unit that is off fixes its flows, which may fix those of the next.
constexpr int kMaxStructureRounds = 8;

// The most variables for which presolve() substitutes all that it can.
constexpr Index kMaxVariablesOfReducedStructure = 12;

// Joins the rows that are on, and drops those that the box implies. A dropped row can only lower the bound,
// and the checker still holds points to it.
void settle_rows(Substitution& model, WorkCounter& counter) {
  const Tape& tape = model.tape;
  std::vector<Interval> ranges;
  if (!evaluate_ranges(tape, std::span(tape.known_ranges).first(tape.variable_count), ranges)) return;
  std::vector<bool> is_dropped;
  is_dropped.reserve(tape.constraints.size());
  for (const TapeConstraint& row : tape.constraints) {
    const Interval allowed = row.bounds + Interval::around(0, kThinWidening * row.tolerance);
    is_dropped.push_back(!row.bounds.is_empty() && allowed.contains(ranges[row.entry]));
  }
  TapeCopy copy(tape, counter);
  copy_folded(tape, ranges, copy);
  join_opposite_rows(tape, ranges, copy, is_dropped);
  for (Index& source : model.sources) source = copy.entry(source);
  model.tape = copy.finish(is_dropped, {}, model.sources);
}

}  // namespace

Substitution presolve_structure(Substitution model, std::span<const Interval> box, WorkCounter counter) {
  Tape& tape = model.tape;
  for (Index j = 0; j < tape.variable_count; ++j) tape.narrow_known_range(j, box[j]);
  const auto size = [&] { return tape.variable_count + tape.constraints.size(); };
  for (int round = 0; round < kMaxStructureRounds && has_real_ranges(tape); ++round) {
    const std::size_t size_before = size();
    substitute(model, {}, counter);
    if (!has_real_ranges(tape)) return model;
    {
      const LinearView view(tape, counter);
      reduce_rows_by_bounds(tape, view);
      fix_unlocked_columns(tape, view);
    }
    settle_rows(model, counter);
    if (size() == size_before && std::ranges::count(idle_variables(tape), true) == 0) break;
  }
  if (has_real_ranges(tape)) isolate_linear_states(model, kMaxVariablesOfReducedStructure, counter);
  return model;
}

}  // namespace maingo::detail
