// The techniques of a default search. A new one is a file in propagate/, separate/, heuristics/ or branch/,
// and a line here.
#include "search/plugin_list.hpp"

// Each line names the function that returns a PluginSpec.
#define MAINGO_DEFAULT_PLUGINS(X) \
  X(taylor_relaxator)             \
  X(network_relaxator)            \
  X(convex_relaxator)             \
  X(fbbt)                         \
  X(confinement)                  \
  X(state_bounds)                 \
  X(symmetry_breaking)            \
  X(common_divisors)              \
  X(dynamic_programming)          \
  X(disjunction_branching)        \
  X(binary_probing)               \
  X(coefficient_tightening)       \
  X(root_obbt)                    \
  X(node_obbt)                    \
  X(lp_probing)                   \
  X(dbbt)                         \
  X(hessian_cuts)                 \
  X(cone_cuts)                    \
  X(quotient_cuts)                \
  X(odd_cycle_cuts)               \
  X(gomory_cuts)                  \
  X(aggregation_cuts)             \
  X(implied_bound_cuts)           \
  X(relaxed_point)                \
  X(tabu_search)                  \
  X(declared_start)               \
  X(cold_starts)                  \
  X(propagated_start)             \
  X(root_multistart)              \
  X(node_local_search)            \
  X(jitter)                       \
  X(approach)                     \
  X(random_restarts)              \
  X(unbounded_ray)                \
  X(undercover)                   \
  X(lp_diving)                    \
  X(nlp_diving)                   \
  X(rins)                         \
  X(structure_branching)          \
  X(indicator_branching)          \
  X(reliability_branching)        \
  X(violation_branching)          \
  X(neuron_branching)             \
  X(score_branching)              \
  X(tree_relaxator)               \
  X(cell_search)                  \
  X(threshold_branching)          \
  X(free_variable_branching)      \
  X(widest_branching)

// A search that splits only the links between blocks has these, and two of the above.
#define MAINGO_DECOMPOSITION_PLUGINS(X) \
  X(block_relaxator)                    \
  X(link_branching)

namespace maingo::detail {

#define MAINGO_DECLARE_PLUGIN(function) PluginSpec function();
MAINGO_DEFAULT_PLUGINS(MAINGO_DECLARE_PLUGIN)
MAINGO_DECOMPOSITION_PLUGINS(MAINGO_DECLARE_PLUGIN)
#undef MAINGO_DECLARE_PLUGIN

const PluginList& default_plugins() {
  static const PluginList plugins = [] {
    PluginList list;
#define MAINGO_ADD_PLUGIN(function) list.add(function());
    MAINGO_DEFAULT_PLUGINS(MAINGO_ADD_PLUGIN)
#undef MAINGO_ADD_PLUGIN
    return list;
  }();
  return plugins;
}

const PluginList& decomposition_plugins() {
  static const PluginList plugins = [] {
    PluginList list;
    list.add(fbbt());
    list.add(declared_start());
#define MAINGO_ADD_PLUGIN(function) list.add(function());
    MAINGO_DECOMPOSITION_PLUGINS(MAINGO_ADD_PLUGIN)
#undef MAINGO_ADD_PLUGIN
    return list;
  }();
  return plugins;
}

}  // namespace maingo::detail
