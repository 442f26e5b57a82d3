#pragma once

#include <span>
#include <vector>

#include "model/tape.hpp"

namespace maingo::detail {

// Per slot_of(entry, side): whether the relaxation could gain from erring on that side of the entry. Leaving
// a side without cuts is always safe; where this is false it also costs nothing.
std::vector<bool> needed_sides(const Tape& tape, std::span<const Interval> ranges);

}  // namespace maingo::detail
