// A run of a plan's steps, laid out for one backward sweep that weighs their errors for several sums at once.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace maingo::detail {

struct TaylorPlan;

// Each step that it touches has a slot for its adjoints.
struct Segment {
  struct Edge {
    std::uint32_t user;  // slots
    std::uint32_t argument;
    std::uint32_t slope;  // where the sweep stores it, or 0 if it is this weight
    double weight;
  };

  // An error that enters the segment: a step's own, or the remainder of an earlier step.
  struct Source {
    std::uint32_t slot;
    std::uint32_t error;  // where the sweep stores its bound
    std::uint32_t step;
  };

  // The steps from `first` to `end` that the results depend on. The errors of the inputs, which are earlier
  // steps, are left to the caller.
  static Segment of(const TaylorPlan& plan, std::uint32_t first, std::uint32_t end,
                    std::span<const std::uint32_t> results, std::span<const std::uint32_t> inputs);

  std::uint32_t slots = 0;             // the inputs have the first ones
  std::vector<std::uint32_t> results;  // their slots
  std::vector<Edge> edges;             // last to first
  std::vector<Source> sources;
  std::vector<Source> roundings;  // the sources that are usually far smaller
};

}  // namespace maingo::detail
