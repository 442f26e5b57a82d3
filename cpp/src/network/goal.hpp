// What the bounds of a network minimise. That is the objective without any monotone function around it, such
// as a sigmoid, whose own relaxation would only be in the way. A model without an objective asks whether a
// constraint can be met, and its last inequality takes that place, with its limit as the cut-off.
#pragma once

#include <optional>
#include <span>

#include "model/monotone_chain.hpp"

namespace maingo::detail {

class NetworkGoal {
 public:
  NetworkGoal(const Tape& tape, std::span<const Interval> ranges);

  // The goal is the sign times the entry.
  Index entry() const { return chain_.argument(); }
  double sign() const { return chain_.falls() != is_maximized_ ? -1 : 1; }
  std::span<const Index> outer_entries() const { return chain_.entries(); }

  // A value of the goal above which no point is wanted, given the objective's cut-off and the entry's range.
  double level(double cutoff, Interval range) const;

  // The range of the objective, where the goal has this one.
  Interval objective_range(Interval goal) const;

 private:
  NetworkGoal(const Tape& tape, std::span<const Interval> ranges, const TapeConstraint* constraint);

  MonotoneChain chain_;
  bool is_maximized_;
  std::optional<Interval> limits_;  // of the constraint
  Interval objective_;
};

}  // namespace maingo::detail
