#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "maingo/lp_solver.hpp"
#include "maingo/nlp_solver.hpp"

namespace maingo {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

// Declares an enumeration together with the spelling of its values.
#define MAINGO_CHOICE(Name, ...)                                    \
  enum class Name : std::uint8_t { __VA_ARGS__ };                   \
  namespace detail {                                                \
  constexpr const char* choice_names(Name) { return #__VA_ARGS__; } \
  }

// Outside C++, `automatic` is spelled "auto".
MAINGO_CHOICE(Switch, automatic, on, off)
MAINGO_CHOICE(NodeSelection, best_first, depth_first, breadth_first)
MAINGO_CHOICE(Branching, automatic, relative_diameter, absolute_diameter)
MAINGO_CHOICE(BranchingPoint, automatic, midpoint, relaxation, incumbent)
MAINGO_CHOICE(Linearization, automatic, midpoint, incumbent, kelley, simplex, random)
MAINGO_CHOICE(LpSolverChoice, automatic, builtin, highs)
MAINGO_CHOICE(NlpSolverChoice, automatic, builtin, ipopt, slsqp, none)
MAINGO_CHOICE(InstructionSet, automatic, portable, avx2, avx512)

#undef MAINGO_CHOICE

// Every option, once: type, name, default, the rule for a number (any, nonnegative, positive or fraction)
// and meaning. The struct, validation, Python keywords, command-line flags and the manual derive from it.
// clang-format off
#define MAINGO_DETAIL_OPTIONS(X) \
  X(double, abs_gap, 1e-6, nonnegative, "Stop when objective and bound differ by at most this.") \
  X(double, rel_gap, 1e-4, nonnegative, "Stop when objective and bound differ by at most this times the objective's size.") \
  X(double, feasibility_tol, 1e-6, positive, "The largest absolute violation of a constraint at a feasible point.") \
  X(double, time_limit, infinity, nonnegative, "Seconds on the wall clock.") \
  X(std::optional<std::int64_t>, node_limit, std::nullopt, nonnegative, "Nodes to process.") \
  X(double, memory_limit, infinity, positive, "Megabytes (10^6 bytes) that the open nodes may take.") \
  X(std::int64_t, threads, 1, positive, "The most threads to use. A search repeats exactly for a given number.") \
  X(std::optional<std::string>, checkpoint, std::nullopt, any, "A file to save the search in, and to resume from if it exists.") \
  X(double, checkpoint_interval, 60, nonnegative, "Seconds between saves of the checkpoint.") \
  X(bool, log, false, any, "Print nodes, best value, bound and gap as the search goes.") \
  X(std::int64_t, seed, 0, nonnegative, "Seeds the random starting and linearisation points.") \
  X(bool, first_feasible, false, any, "Stop at the first feasible point.") \
  X(std::optional<double>, target_objective, std::nullopt, any, "Stop at a point at least this good.") \
  X(std::optional<double>, target_bound, std::nullopt, any, "Stop once no point can be better than this.") \
  X(std::int64_t, solutions, 1, positive, "Also find the next best assignments of the integers, or without integers other local optima, up to this many in all.") \
  X(NodeSelection, node_selection, NodeSelection::best_first, any, "Which open node comes next.") \
  X(Branching, branching, Branching::automatic, any, "Which variable to split; auto takes the one that causes the gap.") \
  X(BranchingPoint, branching_point, BranchingPoint::automatic, any, "Where to split a range.") \
  X(Linearization, linearization, Linearization::automatic, any, "Where the relaxations are linearised.") \
  X(std::int64_t, linearization_points, 3, positive, "Points per node under kelley and random.") \
  X(bool, subgradient_tightening, true, any, "Narrow the range of each intermediate with its own relaxations.") \
  X(Switch, lifting, Switch::automatic, any, "Give nonlinear terms LP columns of their own; off is the pure reduced space.") \
  X(bool, presolve, true, any, "Remove needless rows and variables, and rewrite quadratics, monomials, quotients and cones for tighter relaxations.") \
  X(bool, logic_rows, true, any, "Restate logic and whole parts as linear rows, where their terms have proven bounds.") \
  X(bool, independent_parts, true, any, "Also solve the parts of a model that share no variable one by one.") \
  X(bool, binary_probing, true, any, "Fix each binary both ways at the root, for tighter ranges, smaller big-M coefficients and perspective cuts.") \
  X(bool, integer_cuts, true, any, "Gomory, rounding, implied-bound and odd-cycle cuts at the root.") \
  X(bool, semidefinite_cuts, true, any, "Cuts from the curvature of the Lagrangian and from the cones of power flow.") \
  X(bool, quotient_cuts, true, any, "Cuts from the range of a quotient, as the best point narrows it in a fractional objective.") \
  X(bool, disjunction_branching, true, any, "Split the few binaries of a big-M disjunction into its alternatives at once.") \
  X(bool, diagonal_split, true, any, "In presolve, take squares of single variables out of a convex quadratic, for perspective cuts.") \
  X(bool, convex_hyperbolas, true, any, "In presolve, write a bilinear constraint u v >= k as the convex k / u <= v.") \
  X(bool, univariate_envelopes, true, any, "In presolve, fuse the terms that depend on one variable alone, and relax them as one function.") \
  X(bool, symmetry, true, any, "Find permutations of the variables that leave the model as it is, and search only one of the symmetric parts.") \
  X(bool, dynamic_programming, true, any, "Solve a model of integers whose terms overlap little by eliminating its variables one by one.") \
  X(bool, convex_relaxation, true, any, "Bound a large root by an interior-point solve of its convex relaxation, before the first LP.") \
  X(bool, diving, true, any, "Look for points by rounding the integers of relaxed solutions, a few at a time.") \
  X(bool, neighborhood_search, true, any, "Look for better points by short searches with some variables fixed, and by tabu search.") \
  X(Switch, taylor_models, Switch::automatic, any, "Second-order bounds, for up to 32 variables; auto runs them while they pay, and above 12 only for surrogates.") \
  X(bool, propagation, true, any, "Propagate constraints and the objective cut-off backward to the variables.") \
  X(Switch, obbt, Switch::automatic, any, "Optimisation-based bound tightening in the tree; auto runs it while it pays.") \
  X(std::int64_t, obbt_root_rounds, 5, nonnegative, "The most rounds of optimisation-based tightening at the root.") \
  X(double, obbt_min_improvement, 0.01, fraction, "Skip a bound that cannot move by this share of the range.") \
  X(bool, dbbt, true, any, "Duality-based bound tightening.") \
  X(Switch, probing, Switch::automatic, any, "Tighten from the duals of LPs with a variable fixed at a bound; auto runs it while it pays.") \
  X(LpSolverChoice, lp_solver, LpSolverChoice::automatic, any, "Who solves LPs; auto gives a model that is an LP or a MILP to HiGHS.") \
  X(NlpSolverChoice, nlp_solver, NlpSolverChoice::automatic, any, "Who searches locally; auto is the built-in solver.") \
  X(std::optional<std::int64_t>, root_starts, std::nullopt, nonnegative, "Local searches before the tree; by default, as many as pay.") \
  X(std::int64_t, root_nlp_iterations, 200, nonnegative, "Iterations of a local search before the tree.") \
  X(std::int64_t, tree_nlp_iterations, 40, nonnegative, "Iterations of a local search in the tree.") \
  X(InstructionSet, instruction_set, InstructionSet::automatic, any, "The vector kernels; auto takes the widest that the CPU has.") \
  X(Switch, layer_bounds, Switch::automatic, any, "Bound dense layers by matrix products and small LPs, and split neurons; auto does so for networks.") \
  X(bool, kernel_sums, true, any, "In Taylor models, take a sum of kernel terms as a whole, so that its errors cancel.") \
  X(Switch, decomposition, Switch::automatic, any, "Split only the few variables that link many small blocks, and bound each block alone; auto does so where it gains.")
// clang-format on

// In the model's own sense.
struct Progress {
  std::uint64_t nodes = 0;
  std::uint64_t open_nodes = 0;
  double objective = infinity;
  double bound = -infinity;
  double seconds = 0;
  bool improved = false;       // a better point was just found
  std::vector<double> x = {};  // the best point so far, in the order of declaration, or empty
};

struct Options {
#define MAINGO_FIELD(Type, name, initial, rule, meaning) Type name = initial;
  MAINGO_DETAIL_OPTIONS(MAINGO_FIELD)
#undef MAINGO_FIELD

  // Polled some fifty times a second; true ends the solve as `interrupted`.
  std::function<bool()> should_stop;

  // Called at each better point, and about once a second.
  std::function<void(const Progress&)> on_progress;

  // Called at each better point only.
  std::function<void(const Progress&)> on_incumbent;

  // Told when an outside solver throws, and the built-in one takes its place.
  std::function<void(const std::string&)> on_warning;

  // Solvers of the caller's own, in place of lp_solver and nlp_solver.
  std::function<std::unique_ptr<LpSolver>()> make_lp_solver;
  std::function<std::unique_ptr<NlpSolver>()> make_nlp_solver;

  // HiGHS, where the build or the host has it. Without it every LP goes to the built-in solver.
  std::function<std::unique_ptr<LpSolver>()> make_highs = native_highs();

  // Values for some or all variables, by name. They are completed to a point, which the search starts from.
  std::vector<std::pair<std::string, double>> start;

  // For debugging: a feasible point. The solve throws std::logic_error at the very step that loses it.
  std::vector<double> debug_point;
};

}  // namespace maingo
