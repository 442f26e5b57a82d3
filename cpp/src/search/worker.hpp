// Owns what the searches of one thread share.
#pragma once

#include "plugin/context.hpp"
#include "search/context.hpp"
#include "search/formulation.hpp"

namespace maingo::detail {

class Worker {
 public:
  // The formulation is not empty.
  Worker(const Formulation& formulation, const Options& options, SolutionPool& incumbent, Monitor& monitor,
         const PluginList& plugins = default_plugins(), LinkedBlocks* blocks = nullptr)
      : debug_solution_(formulation.relaxed(), formulation.debug_point()),
        heuristics_{LocalSearch(formulation.presolved().tape, formulation.widened(),
                                formulation.widened_root(), options, incumbent, incumbent, monitor.watch())},
        context_{formulation.presolved().tape,
                 formulation.relaxed(),
                 formulation.root(),
                 formulation.variables(),
                 options,
                 plugins,
                 incumbent,
                 heuristics_,
                 debug_solution_,
                 monitor,
                 formulation.keeps_every_optimum(),
                 formulation.is_presolved(),
                 blocks},
        meter_(monitor.watch().budget(), heuristics_.local_search) {
    if (formulation.variables().size() >= kMinVariablesOfMediumModel)
      monitor.watch().ledger().time_every_call();
  }
  Worker(const Worker&) = delete;  // the context points here
  Worker& operator=(const Worker&) = delete;
  ~Worker() = default;

  const SearchContext& context() const { return context_; }

 private:
  DebugSolution debug_solution_;
  HeuristicState heuristics_;
  SearchContext context_;
  WorkBudget::Meter meter_;
};

}  // namespace maingo::detail
