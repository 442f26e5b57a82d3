// Hands a whole LP, MILP or convex QP to HiGHS, and believes no more of the answer than it must.
#pragma once

#include <optional>
#include <vector>

#include "maingo/options.hpp"
#include "model/problem.hpp"
#include "model/stop_watch.hpp"
#include "model/tape.hpp"
#include "search/state/outcome.hpp"

namespace maingo::detail {

// Nothing if the model is not for HiGHS or its answer cannot be certified, and the search has to take over.
// `start` then holds the best feasible point that HiGHS found, if any. Throws Stopped if the watch stops the
// work that comes before HiGHS.
std::optional<Outcome> solve_whole(const Problem& problem, const Tape& tape, Structure structure,
                                   const Options& options, StopWatch& watch, std::vector<double>& start);

}  // namespace maingo::detail
