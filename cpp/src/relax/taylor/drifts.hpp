#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/tape.hpp"

namespace maingo::detail {

// For each entry, 1 if any larger value in its place relaxes the model, -1 if any smaller one does, and else
// 0. To relax is to keep every later entry defined and every constraint met, and not to raise the objective.
// The ranges hold at the feasible points.
std::vector<std::int8_t> harmless_drifts(const Tape& tape, std::span<const Interval> ranges);

}  // namespace maingo::detail
