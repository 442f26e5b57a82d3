#pragma once

#include <cstdint>
#include <string_view>

namespace maingo {

enum class Status : std::uint8_t {
  optimal,     // the point is feasible, and the gap is closed
  infeasible,  // no point is feasible within the tolerance
  unbounded,   // there is a feasible point and a verified improving ray
  time_limit,  // as under the next three, the point is the best so far and the bound is valid
  node_limit,
  memory_limit,
  interrupted,
  feasible,  // a point from a local solve or a simulation, or one that met a target
  unproven,  // the search cannot close the gap
};

// The narrowest class that a model belongs to. A QP has linear constraints and a quadratic objective.
enum class Structure : std::uint8_t { lp, milp, qp, miqp, nlp, minlp };

std::string_view to_string(Status status);
std::string_view to_string(Structure structure);

}  // namespace maingo
