#include "drivers/component_solver.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "drivers/nested_solve.hpp"
#include "model/compile.hpp"
#include "model/graph_evaluator.hpp"
#include "search/profile.hpp"
#include "util/selected.hpp"

namespace maingo::detail {
namespace {

constexpr std::size_t kVariablesOfLargeModel = 100;

constexpr std::uint64_t kGrowthPerRound = 4;
constexpr std::uint64_t kComponentNodesPerModelNode = 32;

// The nodes of a round also limit its work, so that a slow root does not keep the other components waiting.
constexpr double kMinWorkPerNode = 2e6;
constexpr double kWorkPerNodeAndEntry = 200;

// The components share this much of the allowed gap, which shrinks if the objective nears zero.
constexpr double kSharedGap = 0.5;

// A component with this share of the variables is left to the model's own tree, if no other component needs
// branching.
constexpr double kDominantShare = 0.7;

}  // namespace

void ComponentSolver::before_root(const Tree& tree) {
  const std::size_t variables = inputs_.problem.variables.size();
  if (variables < kVariablesOfLargeModel || monitor_.nodes_left().value_or(variables) < variables) return;
  try_round(tree);
  // Only now is the gap known that the components share.
  const auto is_solved = [](const Findings& known) { return known.is_solved; };
  if (!findings_.empty() && std::ranges::all_of(findings_, is_solved) &&
      !incumbent_.closes_gap(monitor_.known_bound()))
    try_round(tree);
}

void ComponentSolver::between_steps(const Tree& tree) {
  if (monitor_.nodes() >= next_round_) try_round(tree);
}

void ComponentSolver::split() {
  inlined_ = inline_objective_variable(inputs_.problem, inputs_.watch.counter());
  components_ = find_components(inlined_ ? inlined_->problem : inputs_.problem, inputs_.watch.counter());
  findings_.resize(components_->size());
  if (components_->empty()) inlined_.reset();
}

void ComponentSolver::try_round(const Tree& tree) {
  if (monitor_.is_stopped() || monitor_.is_satisfied() || monitor_.is_out_of_nodes()) return;
  try {
    if (!components_) split();
    if (!components_->empty()) run_round(tree);
  } catch (const Stopped&) {
    inputs_.watch.should_stop_now();
  }
}

void ComponentSolver::run_round(const Tree& tree) {
  const Options options = options_of_round(tree);
  for (std::size_t k = 0; k < components_->size(); ++k) {
    const auto size = static_cast<double>((*components_)[k].variables.size());
    if (!has_branched_ && size > kDominantShare * static_cast<double>(inputs_.problem.variables.size())) {
      components_->clear();
      return;
    }
    if (inputs_.watch.should_stop() || monitor_.is_out_of_nodes()) break;
    if (!(findings_[k].objective - findings_[k].bound <= options.abs_gap)) solve(k, options);
    if (findings_[k].bound == kInfinity) {
      monitor_.raise_bound(kInfinity);
      return;
    }
  }
  report();
  node_limit_ *= kGrowthPerRound;
  next_round_ = monitor_.nodes() + node_limit_ / kComponentNodesPerModelNode;
}

Options ComponentSolver::options_of_round(const Tree& tree) const {
  Options options = nested_options(inputs_.options, Profile::component);
  const double share = kSharedGap / static_cast<double>(components_->size());
  if (incumbent_.exists()) {
    options.abs_gap = std::max(options.abs_gap, options.rel_gap * std::abs(incumbent_.objective()));
    options.rel_gap = 0;
  }
  options.abs_gap *= share;
  options.rel_gap *= kSharedGap;
  options.memory_limit = monitor_.megabytes_left(tree.open_bytes());
  options.should_stop = [this, open = tree.open_count(), bound = tree.lower_bound()] {
    if (monitor_.is_report_due()) monitor_.report(open, bound);
    return inputs_.watch.should_stop();
  };
  return options;
}

void ComponentSolver::solve(std::size_t k, Options options) {
  const Component& component = (*components_)[k];
  Findings& known = findings_[k];
  options.node_limit =
      static_cast<std::int64_t>(std::min(node_limit_, monitor_.nodes_left().value_or(node_limit_)));
  options.debug_point = selected(options.debug_point, component.variables);
  const Tape tape = compile(component.problem, options.feasibility_tol, inputs_.watch.counter());
  const std::vector<double> start =
      incumbent_.exists() ? selected(incumbent_.model_point(), component.variables) : known.point;
  const double work =
      static_cast<double>(node_limit_) * std::max(kMinWorkPerNode, kWorkPerNodeAndEntry * tape.size());
  WorkBudget budget(static_cast<std::int64_t>(std::min<double>(work, kUnlimitedWork)));
  const Outcome outcome = solve_nested(inputs_.watch, component.problem, tape, std::move(options), start,
                                       inputs_.watch.budget() != nullptr ? inputs_.watch.budget() : &budget);
  monitor_.count_nodes(outcome.nodes);
  known.is_solved = outcome.status == Status::optimal;
  has_branched_ = has_branched_ || outcome.nodes > 1;
  if (outcome.point && monitor_.sense() * outcome.objective < known.objective) {
    known.point = *outcome.point;
    known.objective = monitor_.sense() * outcome.objective;
  }
  // Only the status `infeasible` has been proven with the whole tolerance.
  const double bound = monitor_.sense() * outcome.bound;
  if (bound < kInfinity || outcome.status == Status::infeasible) known.bound = std::max(known.bound, bound);
}

// A component without a point of its own keeps the incumbent's values.
void ComponentSolver::report() {
  std::vector<double> point = incumbent_.model_point();
  point.resize(inputs_.problem.variables.size());
  bool is_complete = true;
  double bound = 0;
  for (std::size_t k = 0; k < findings_.size(); ++k) {
    const Findings& known = findings_[k];
    for (std::size_t j = 0; j < known.point.size(); ++j)
      point[(*components_)[k].variables[j]] = known.point[j];
    is_complete = is_complete && !known.point.empty();
    bound = add_down(bound, known.bound);
  }
  if (inlined_) {
    GraphEvaluator objective(inlined_->problem.graph, {&inlined_->problem.objective, 1});
    objective.evaluate(point, inputs_.problem.parameters);
    point[inlined_->variable] = objective[inlined_->problem.objective];
  }
  const std::uint64_t improvements = incumbent_.improvements();
  if (is_complete || incumbent_.exists()) incumbent_.offer_model_point(point);
  if (incumbent_.improvements() > improvements) inputs_.watch.statistics().credit("components");
  monitor_.raise_bound(bound);
}

}  // namespace maingo::detail
