// Keeps the faults of an outside LP solver from ending the solve.
#pragma once

#include <memory>

#include "maingo/options.hpp"

namespace maingo::detail {

// An LP on which `outside` throws or fails goes to `stand_in`, or counts as failed if that is null. The first
// exception is told to Options::on_warning. One from LpLimits::should_stop is the caller's own: it does not
// cross the outside solver, and is thrown again after it.
std::unique_ptr<LpSolver> guarded(std::unique_ptr<LpSolver> outside, std::unique_ptr<LpSolver> stand_in,
                                  const Options& options);

}  // namespace maingo::detail
