#pragma once

#include <cstddef>
#include <span>

#include "interval/interval.hpp"
#include "model/pace.hpp"

namespace maingo::detail {

// True only if every symmetric matrix within the given one, stored in full by rows, is positive semidefinite.
bool prove_semidefinite(std::span<const Interval> matrix, std::size_t order, Pace& pace);

}  // namespace maingo::detail
