// A heuristic's own copy of the model's ranges, in which it tries values and propagates them. The copy is as
// large as the tape, and so is made only for the first trial.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "domain/interval_propagator.hpp"

namespace maingo::detail {

class TrialDomain {
 public:
  TrialDomain(const Tape& tape, const Domain& root) : tape_(tape), root_(root) {}

  // Begins a trial within these ranges, and must precede the methods below. False if they leave no point.
  bool enter(std::span<const BoundChange> ranges = {}) {
    if (!domain_) intervals_.emplace(tape_, domain_.emplace(tape_, root_), true);
    domain_->backtrack_to_root();
    return intervals_->propagate(ranges);
  }

  // If that leaves no point, it returns false and changes nothing.
  bool try_range(Index entry, Interval range) {
    const Domain::Mark before = domain_->mark();
    if (domain_->tighten(entry, range, {}) && intervals_->propagate()) return true;
    domain_->backtrack(before);
    return false;
  }

  Interval operator[](Index entry) const { return (*domain_)[entry]; }
  std::span<const Interval> box() const { return domain_->box(); }
  Domain::Mark mark() const { return domain_->mark(); }
  void backtrack(Domain::Mark mark) { domain_->backtrack(mark); }

  std::int64_t work() const { return intervals_ ? intervals_->work() : 0; }

 private:
  const Tape& tape_;
  const Domain& root_;
  std::optional<Domain> domain_;
  std::optional<IntervalPropagator> intervals_;
};

}  // namespace maingo::detail
