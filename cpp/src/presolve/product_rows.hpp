#pragma once

#include <span>
#include <vector>

#include "presolve/tape_copy.hpp"

namespace maingo::detail {

// Linear equalities multiplied by an entry, wherever the model has the resulting products already: the
// reformulation-linearisation technique of Sherali and Adams. The rows are for the relaxation only.
std::vector<TapeConstraint> product_rows(const Tape& tape, std::span<const Interval> ranges, TapeCopy& copy);

}  // namespace maingo::detail
