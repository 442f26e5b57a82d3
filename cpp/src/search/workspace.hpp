// All that it takes to process a node: the domain, the LP, the services and the plug-ins, wired together.
#pragma once

#include <utility>

#include "branch/branching_history.hpp"
#include "branch/splitter.hpp"
#include "relax/taylor/tiny.hpp"
#include "search/context.hpp"
#include "search/lp_relaxator.hpp"
#include "search/nested_search.hpp"
#include "search/scheduler.hpp"

namespace maingo::detail {

struct Workspace {
  // The domain starts at the context's root.
  Workspace(const SearchContext& search, ColumnMap column_map)
      : domain(search.relaxed, search.root),
        intervals(search.relaxed, domain, search.options.propagation),
        lp(search.relaxed, std::move(column_map), domain, intervals, search.incumbent, search.debug_solution,
           search.options, search.monitor.watch()),
        splitter(search.relaxed, search.variables, search.options, lp.column_map(), search.incumbent),
        history(search.relaxed.size(), search.relaxed.variable_count),
        subsolver(search, domain, lp),
        context{.tape = search.relaxed,
                .presolved = search.tape,
                .variables = search.variables,
                .model_ranges = search.root,
                .options = search.options,
                .is_tiny = is_tiny(search.relaxed, domain.ranges(), search.options),
                .leading_bounds =
                    lp.column_map().is_reduced() || search.options.layer_bounds == Switch::on
                        ? choose_leading_bounds(search.relaxed, search.root.ranges(), search.options)
                        : LeadingBounds::none,
                .keeps_every_optimum = search.keeps_every_optimum,
                .domain = domain,
                .incumbent = search.incumbent,
                .disjunctions = disjunctions,
                .history = history,
                .watch = search.monitor.watch(),
                .intervals = intervals,
                .lp = lp,
                .splitter = splitter,
                .local_search = search.heuristics.local_search,
                .subsolver = subsolver,
                .blocks = search.blocks},
        scheduler(search.plugins, context, domain, search.debug_solution,
                  search.heuristics.local_search_account),
        lp_relaxator(context, scheduler) {}

  Domain domain;
  IntervalPropagator intervals;
  NodeLp lp;
  Disjunctions disjunctions;
  Splitter splitter;
  BranchingHistory history;
  NestedSearch subsolver;
  PluginContext context;
  Scheduler scheduler;
  LpRelaxator lp_relaxator;
};

}  // namespace maingo::detail
