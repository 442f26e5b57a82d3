// A library that rounds the inputs of its trees otherwise than the model does, as behind a scaler, agrees
// with the model only off the thresholds.
#pragma once

#include "drivers/outcome.hpp"
#include "model/problem.hpp"
#include "model/tape.hpp"

namespace maingo::detail {

// Moves each continuous variable that trees depend on towards the middle of the range in which they keep
// their values, as far as that costs neither objective nor feasibility. The tape is that of the problem.
void move_inside_leaves(const Problem& problem, const Tape& tape, const Options& options, Outcome& outcome);

}  // namespace maingo::detail
