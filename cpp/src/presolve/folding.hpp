// Copies a tape without what its ranges settle.
#pragma once

#include <span>

#include "presolve/tape_copy.hpp"

namespace maingo::detail {

// Copies every entry, given the ranges over the tape's box. A call that is constant there becomes a constant,
// and one that is defined throughout is dropped if nothing uses it.
void copy_folded(const Tape& tape, std::span<const Interval> ranges, TapeCopy& copy);

}  // namespace maingo::detail
