#include "network/goal.hpp"

namespace maingo::detail {
namespace {

// The one that lies deepest in the tape, if the objective is constant.
const TapeConstraint* deciding_constraint(const Tape& tape) {
  const Entry& objective = tape.entries[tape.objective];
  const TapeConstraint* last = nullptr;
  if (objective.kind != Kind::linear || objective.argument_count > 0) return last;
  for (const TapeConstraint& constraint : tape.constraints) {
    const bool has_one_side = (constraint.bounds.lower > -kInfinity) != (constraint.bounds.upper < kInfinity);
    if (has_one_side && (last == nullptr || constraint.entry > last->entry)) last = &constraint;
  }
  return last;
}

}  // namespace

NetworkGoal::NetworkGoal(const Tape& tape, std::span<const Interval> ranges)
    : NetworkGoal(tape, ranges, deciding_constraint(tape)) {}

NetworkGoal::NetworkGoal(const Tape& tape, std::span<const Interval> ranges, const TapeConstraint* constraint)
    : chain_(tape, ranges, constraint != nullptr ? constraint->entry : tape.objective),
      is_maximized_(constraint != nullptr && constraint->bounds.upper == kInfinity),
      limits_(constraint != nullptr ? std::optional(constraint->bounds) : std::nullopt),
      objective_(ranges[tape.objective]) {}

double NetworkGoal::level(double cutoff, Interval range) const {
  const Interval wanted = chain_.preimage(limits_.value_or(Interval(-kInfinity, cutoff)), range);
  return wanted.is_empty() ? -kInfinity : sign() > 0 ? wanted.upper : -wanted.lower;
}

Interval NetworkGoal::objective_range(Interval goal) const {
  return limits_ ? objective_ : chain_.image(sign() > 0 ? goal : -goal);
}

}  // namespace maingo::detail
