// Fixes each binary both ways and propagates (Savelsbergh, Preprocessing and probing techniques for mixed
// integer programming problems, 1994). What holds in every case of a choice holds outright.
#pragma once

#include <cstdint>

#include "model/stop_watch.hpp"
#include "relax/disjunctions.hpp"
#include "tighten/propagator.hpp"

namespace maingo::detail {

// Narrows the propagated ranges, and replaces `found`, which then holds within them. False if no point is
// left.
bool probe_binaries(const Tape& tape, Propagator& ranges, std::int64_t work_budget, StopWatch& watch,
                    Disjunctions& found);

}  // namespace maingo::detail
