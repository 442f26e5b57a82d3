#include "search/nested_search.hpp"

#include "search/profile.hpp"
#include "search/search.hpp"

namespace maingo::detail {

// The fixings may exclude the debug point, so it is not followed here.
Subsolver::Result NestedSearch::solve(std::span<const BoundChange> fixings, Profile profile,
                                      std::int64_t work_budget) {
  const Options options = nested_options(parent_.options, profile);
  Domain root(parent_.relaxed, parent_.root);
  root.copy_root(domain_);
  if (!IntervalPropagator(parent_.relaxed, root, options.propagation).propagate(fixings)) return {};
  root.make_root();
  DebugSolution no_debug_solution(parent_.relaxed, {});
  Monitor monitor(options, parent_.incumbent, parent_.monitor.watch(), parent_.monitor.sense(), 0);
  const SearchContext context{parent_.tape,
                              parent_.relaxed,
                              root,
                              parent_.variables,
                              options,
                              parent_.plugins,
                              parent_.incumbent,
                              parent_.heuristics,
                              no_debug_solution,
                              monitor};
  Search search(context, ColumnMap(parent_.relaxed, true));
  if (!lp_.column_map().is_reduced()) search.start_from(lp_);
  search.run(work_budget);
  return {search.is_finished(), search.work()};
}

}  // namespace maingo::detail
