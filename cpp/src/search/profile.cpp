#include "search/profile.hpp"

namespace maingo::detail {
namespace {

// Each task would start its neighborhood searches with their largest share of the work.
constexpr std::uint64_t kTasksPerNeighborhoodSearch = 4;

void keep_short(Options& options) {
  options.obbt = options.probing = options.taylor_models = Switch::off;
  options.obbt_root_rounds = 0;
  options.integer_cuts = options.binary_probing = false;
  options.convex_relaxation = options.diving = options.neighborhood_search = false;
  options.semidefinite_cuts = options.dynamic_programming = false;
  options.root_starts = 0;
  options.node_limit.reset();
}

// The first worker has done the multistart, and the others draw different points.
void join_search(Options& options, std::uint64_t ordinal) {
  options.root_starts = 0;
  options.seed = static_cast<std::int64_t>(static_cast<std::uint64_t>(options.seed) ^ ordinal);
}

}  // namespace

Options nested_options(Options options, Profile profile, std::uint64_t ordinal) {
  // Its bound holds only for its own part of the model, or is not yet the user's to see.
  options.on_progress = nullptr;
  options.start.clear();
  if (profile != Profile::audit) options.target_bound.reset();
  switch (profile) {
    case Profile::neighborhood:
      keep_short(options);
      options.node_selection = NodeSelection::best_first;
      break;
    case Profile::dive:
      keep_short(options);
      options.node_selection = NodeSelection::depth_first;
      break;
    case Profile::component:
      options.target_objective.reset();
      options.independent_parts = false;
      break;
    case Profile::structure:
      options.node_limit.reset();
      options.debug_point.clear();
      break;
    case Profile::audit:
      options.threads = 1;  // which keeps the count of work repeatable
      options.lp_solver = LpSolverChoice::automatic;
      break;
    case Profile::feasibility:
      options.first_feasible = true;
      options.target_objective.reset();
      options.checkpoint.reset();
      options.debug_point.clear();
      break;
    case Profile::auxiliary:
      options.first_feasible = false;
      options.target_objective.reset();
      options.checkpoint.reset();
      options.debug_point.clear();
      break;
    case Profile::thread:
      if (ordinal == 0) break;
      join_search(options, ordinal);
      options.make_nlp_solver = nullptr;  // the user's local solver stays on the calling thread
      break;
    case Profile::task:
      join_search(options, ordinal);
      options.neighborhood_search = options.neighborhood_search && ordinal % kTasksPerNeighborhoodSearch == 0;
      break;
  }
  return options;
}

}  // namespace maingo::detail
