// A whole solve within another: of a component, or over an outside solver's answer.
#pragma once

#include <span>
#include <string_view>

#include "drivers/solve_run.hpp"

namespace maingo::detail {

// Searches to a verdict within the parent's time, and within the budget if there is one. The options come
// from nested_options(). Its times and statistics go to the parent. A stop in presolve throws Stopped.
inline Outcome solve_nested(StopWatch& parent, const Problem& problem, const Tape& tape, Options options,
                            std::span<const double> start, WorkBudget* budget) {
  options.time_limit = parent.seconds_left_now();
  StopWatch watch(options, budget);
  std::optional<SavedSearch> no_checkpoint;
  Outcome outcome = search_to_verdict({problem, tape, options, watch}, start, no_checkpoint);
  parent.ledger().add(watch.ledger());
  if (const std::string_view finder = watch.statistics().last_finder(); !finder.empty())
    parent.statistics().credit(finder);
  parent.statistics().absorb(watch.statistics());
  return outcome;
}

}  // namespace maingo::detail
