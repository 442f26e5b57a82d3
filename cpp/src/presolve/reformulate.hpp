#pragma once

#include <span>

#include "model/tape.hpp"

namespace maingo::detail {

// A tape over the same variables that equals the given one on the box, with tighter relaxations. It is for
// bounds only: some of its constants stand for small terms that vary with the point.
Tape reformulate(const Tape& tape, std::span<const Interval> box);

}  // namespace maingo::detail
