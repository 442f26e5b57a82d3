#pragma once

#include <cstdint>
#include <span>

#include "maingo/options.hpp"
#include "model/tape.hpp"

namespace maingo::detail {

// Which relaxator leads the search of a model that is mostly networks or kernel sums, a large fit, or a long
// chain of implicit blocks. It bounds the root too, and no lifted space is tried beside it.
enum class LeadingBounds : std::uint8_t { none, taylor_models, layers };

LeadingBounds choose_leading_bounds(const Tape& tape, std::span<const Interval> root_ranges,
                                    const Options& options);

}  // namespace maingo::detail
