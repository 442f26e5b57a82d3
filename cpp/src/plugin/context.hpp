// What a search offers to a plug-in as it is built. A plug-in keeps only the parts that it needs; they all
// outlive it.
#pragma once

#include <algorithm>
#include <memory>
#include <span>

#include "domain/disjunctions.hpp"
#include "domain/incumbent.hpp"
#include "domain/interval_propagator.hpp"
#include "maingo/options.hpp"
#include "model/problem.hpp"
#include "network/leading_bounds.hpp"
#include "plugin/subsolver.hpp"
#include "plugin/timing.hpp"
#include "relax/node_lp.hpp"
#include "util/stop_watch.hpp"

namespace maingo::detail {

class BranchingHistory;
class LinkedBlocks;
class LocalSearch;
class Splitter;
struct TreeState;

// Below the first of these sizes the tree finds points as quickly as a heuristic would. From the second, the
// root's LPs can outlast a time limit, so the search for a first point goes before them.
inline constexpr std::size_t kMinVariablesOfMediumModel = 100;
inline constexpr std::size_t kMinVariablesOfLargeModel = 700;

struct PluginContext {
  // The model.
  const Tape& tape;       // reformulated and widened; its entries are those of the domain
  const Tape& presolved;  // over the same variables, with the constraints as the user wrote them
  std::span<const VariableInfo> variables;
  const Domain& model_ranges;  // propagated, before any cut-off
  const Options& options;
  bool is_tiny;  // see is_tiny()
  LeadingBounds leading_bounds;
  bool keeps_every_optimum;  // see Formulation

  // The state of the search.
  const Domain& domain;
  const Incumbent& incumbent;
  Disjunctions& disjunctions;
  BranchingHistory& history;
  StopWatch& watch;

  // Services.
  IntervalPropagator& intervals;
  NodeLp& lp;
  const Splitter& splitter;
  LocalSearch& local_search;
  Subsolver& subsolver;
  LinkedBlocks* blocks = nullptr;  // in a search that splits only the links between them

  mutable std::shared_ptr<TreeState> trees{};  // made by the first plug-in for trees

  bool has_integers() const { return std::ranges::any_of(variables, &VariableInfo::is_integer); }
  bool is_lifted() const { return !lp.column_map().is_reduced(); }

  // Presolve on the LP waits for the first bound, which may settle the model, unless that bound costs far
  // more.
  Timing presolve_timing() const {
    return variables.size() >= kMinVariablesOfLargeModel ? Timing::before_root_lp : Timing::root;
  }
};

}  // namespace maingo::detail
