// Finds the places in a long recursion, such as an integrator, where a few steps carry all that follows.
#pragma once

#include <cstdint>
#include <vector>

#include "relax/taylor/segment.hpp"

namespace maingo::detail {

inline constexpr std::uint32_t kMaxBottleneckWidth = 16;

struct Bottleneck {
  std::uint32_t end = 0;             // it follows the steps before this one
  std::vector<std::uint32_t> steps;  // that are carried on
  std::uint32_t inputs = 0;          // how many the bottleneck before it carries
  Segment segment;                   // from those to these
};

// In the order of the steps. Any choice is valid; none is made unless the plan is deep.
std::vector<Bottleneck> find_bottlenecks(const TaylorPlan& plan);

}  // namespace maingo::detail
