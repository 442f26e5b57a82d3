#pragma once

#include <span>

#include "model/pace.hpp"
#include "model/tape.hpp"

namespace maingo::detail {

// A tape over the same variables that equals the given one on the box, with tighter relaxations. It is for
// bounds only: some of its constants stand for small terms that vary with the point. With few variables, it
// adds no function of two arguments and no product, since Taylor models do better without.
Tape reformulate(const Tape& tape, std::span<const Interval> box, Index few_variables, Pace pace = {});

}  // namespace maingo::detail
