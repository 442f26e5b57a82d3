#pragma once

#include <span>

#include "model/witness.hpp"
#include "search/heuristics/heuristics.hpp"
#include "search/state/incumbent.hpp"
#include "search/state/monitor.hpp"
#include "tighten/propagator.hpp"

namespace maingo::detail {

// What the searches of one attempt share.
struct SearchContext {
  const Tape& tape;
  const Tape& relaxed;     // reformulated and widened, over the same variables
  const Propagator& root;  // on the relaxed tape
  std::span<const VariableInfo> variables;
  const Options& options;
  Incumbent& incumbent;
  Heuristics& heuristics;
  Witness& witness;
  Monitor& monitor;
};

}  // namespace maingo::detail
