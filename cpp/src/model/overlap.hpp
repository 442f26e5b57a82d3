// Rows that share most of a long tape, as when every step of a recursion is constrained. Treating them one
// by one takes time and memory of the square of the model's size.
#pragma once

#include <vector>

#include "model/tape.hpp"

namespace maingo::detail {

// True if a sweep back from each constraint would take far longer than a few over the whole tape.
bool has_overlapping_rows(const Tape& tape);

// Per entry, whether it is a shared sum to keep as a column, since spelling it out for each user would fill
// the LP. Empty for all but such models.
std::vector<bool> running_sums(const Tape& tape);

}  // namespace maingo::detail
