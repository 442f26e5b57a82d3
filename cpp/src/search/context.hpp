#pragma once

#include <span>

#include "domain/debug_solution.hpp"
#include "heuristics/local_search.hpp"
#include "search/monitor.hpp"
#include "search/plugin_list.hpp"
#include "search/solution_pool.hpp"
#include "search/work_account.hpp"

namespace maingo::detail {

class LinkedBlocks;

// What the heuristics of one thread carry from one search to the next.
struct HeuristicState {
  LocalSearch local_search;
  WorkAccount local_search_account{};
  bool has_seen_root = false;
};

// What a search is built from. The searches of one thread share it.
struct SearchContext {
  const Tape& tape;
  const Tape& relaxed;  // reformulated and widened, over the same variables
  const Domain& root;   // of the relaxed tape, propagated
  std::span<const VariableInfo> variables;
  const Options& options;
  const PluginList& plugins;
  SolutionPool& incumbent;
  HeuristicState& heuristics;
  DebugSolution& debug_solution;
  Monitor& monitor;
  bool keeps_every_optimum = true;  // see Formulation
  bool may_presolve = false;        // see Subsolver
  LinkedBlocks* blocks = nullptr;   // see PluginContext
};

}  // namespace maingo::detail
