#include "drivers/solve_run.hpp"

#include <algorithm>
#include <new>
#include <utility>

#include "drivers/component_solver.hpp"
#include "drivers/lowest_node.hpp"
#include "parallel/dispatcher.hpp"
#include "parallel/transfer.hpp"
#include "restate/restatement.hpp"
#include "search/profile.hpp"

namespace maingo::detail {
namespace {

// A shorter search is over before a cluster has answered.
constexpr std::int64_t kWorkBeforeCluster = 100'000'000;

// A smaller model's tree costs less than setting up its components.
constexpr Index kMinVariablesForComponents = 4;

std::unique_ptr<const Formulation> formulate(const SolveInputs& inputs, Widening widening,
                                             const SavedSearch* saved) {
  const auto timed = inputs.watch.ledger().time(Activity::presolve);
  const auto signature =
      saved != nullptr && saved->has_tree() ? std::optional(saved->formulation) : std::nullopt;
  auto formulation = std::make_unique<const Formulation>(inputs.problem, inputs.tape, inputs.options,
                                                         inputs.watch, widening, signature);
  if (SolveLog* log = inputs.watch.log()) {
    const Tape& tape = formulation->presolved().tape;
    const auto integers = std::ranges::count(formulation->variables(), true, &VariableInfo::is_integer);
    log->presolved({tape.variable_count, static_cast<std::size_t>(integers), tape.constraints.size()});
  }
  return formulation;
}

}  // namespace

// Only `infeasible` needs the whole tolerance, so the search is repeated with it just before that verdict.
Outcome search_to_verdict(const SolveInputs& inputs, std::span<const double> start,
                          std::optional<SavedSearch>& saved) {
  Widening widening = saved ? saved->widening : Widening::thin;
  std::uint64_t nodes = 0;
  while (true) {
    SolveRun run(inputs, widening, nodes, saved ? &*saved : nullptr);
    if (!start.empty()) run.offer(start);
    Outcome outcome = saved ? run.resume(*std::exchange(saved, std::nullopt)) : run.run();
    nodes = outcome.nodes;
    if (run.needs_new_tree()) {
      saved = run.findings();
    } else if (outcome.status == Status::infeasible && widening == Widening::thin) {
      widening = Widening::full;
    } else {
      return outcome;
    }
  }
}

TaskResult run_task(const Problem& problem, const Tape& tape, Options options, const Task& task) {
  options = nested_options(std::move(options), Profile::task, task.ticket);
  options.time_limit = task.seconds;
  options.node_limit = task.nodes;
  StopWatch watch(options);
  const SolveInputs inputs{problem, tape, options, watch};
  try {
    return SolveRun(inputs, task.subtrees.widening, 0, &task.subtrees).search_subtrees(task);
  } catch (const Stopped&) {
    return {.rest = task.subtrees};
  }
}

SolveRun::SolveRun(const SolveInputs& inputs, Widening widening, std::uint64_t nodes,
                   const SavedSearch* saved)
    : inputs_(inputs),
      widening_(widening),
      formulation_(formulate(inputs, widening, saved)),
      sense_(inputs.problem.maximize ? -1 : 1),
      incumbent_(inputs.problem, formulation_->presolved(), inputs.options),
      monitor_(inputs.options, incumbent_, inputs.watch, sense_, nodes) {
  if (saved != nullptr && saved->has_point()) offer(saved->point);
  incumbent_.stop_with(inputs.watch.counter());
}

Outcome SolveRun::run() { return search({}); }

Outcome SolveRun::resume(SavedSearch saved) {
  resumed_at_ = {monitor_.nodes(), incumbent_.improvements()};
  monitor_.raise_bound(saved.bound);
  if (incumbent_.closes_gap(saved.bound)) return conclude(std::nullopt, {});
  // The variables that a restatement adds may mean something else in another formulation.
  if (!saved.has_tree() || (may_restate(inputs_.problem) && saved.formulation != formulation_->signature()))
    return run();
  if (saved.has_point() && !incumbent_.exists()) {
    if (inputs_.options.on_warning)
      inputs_.options.on_warning(
          "the checkpoint's best point misses feasibility_tol, so the search starts again");
    return run();
  }
  // The nodes that the saved cut-off has pruned are gone, so the search keeps that cut-off. If it leaves a
  // wider gap than is asked for now, a better point may still close it.
  incumbent_.inherit_cutoff(saved.cutoff, saved.closed_bound);
  return search(plan_from(std::move(saved)));
}

RacingPlan SolveRun::plan_from(SavedSearch saved) const {
  const bool shares_tape = saved.formulation == formulation_->signature();
  RacingPlan plan;
  if (shares_tape) plan.lifts = saved.is_lifted;
  plan.restore_nodes = [this, nodes = std::move(saved.open), shares_tape](Search& search) {
    restore_nodes(nodes, shares_tape, *formulation_, search);
  };
  return plan;
}

// A node may be lost as memory runs out, so the tree is given up, and the bound is the last one recorded.
Outcome SolveRun::search(RacingPlan plan) {
  try {
    return search_tree(std::move(plan));
  } catch (const std::bad_alloc&) {
    monitor_.raise_bound(monitor_.history().bound());
    return conclude(Status::memory_limit, {});
  }
}

Outcome SolveRun::search_tree(RacingPlan plan) {
  if (formulation_->is_empty()) {
    monitor_.raise_bound(kInfinity);
    if (inputs_.checkpoint != nullptr && is_worth_saving(status(std::nullopt)))
      inputs_.checkpoint->save(findings());
    return conclude(std::nullopt, {});
  }
  std::optional<ComponentSolver> components;
  if (inputs_.options.independent_parts &&
      formulation_->relaxed().variable_count >= kMinVariablesForComponents)
    components.emplace(inputs_, incumbent_, monitor_);
  plan.between_steps = [&](const FormulationRacing& racing) {
    if (components) components->between_steps(racing.leader());
    if (inputs_.checkpoint != nullptr && inputs_.checkpoint->is_due())
      inputs_.checkpoint->save(state(racing));
  };
  WorkerPool workers(*formulation_, inputs_.options, incumbent_, monitor_,
                     inputs_.cluster != nullptr ? 1 : static_cast<std::size_t>(inputs_.options.threads));
  FormulationRacing racing(workers, std::move(plan));
  if (components) components->before_root(racing.leader());
  std::optional<Status> reason = racing.settle();
  if (!reason) reason = inputs_.cluster != nullptr ? dispatch(racing) : racing.run(kUnlimitedWork);
  if (reason.value_or(Status::unproven) == Status::unproven && racing.leave_stuck_decomposition()) {
    reason = racing.settle();
    if (!reason) reason = inputs_.cluster != nullptr ? dispatch(racing) : racing.run(kUnlimitedWork);
  }

  const Tree& tree = racing.leader();
  monitor_.raise_bound(tree.lower_bound());
  needs_new_tree_ =
      !reason && !tree.is_stuck() && incumbent_.has_wider_gap() && status(reason) != Status::optimal;
  // A run that has processed no node and found no point leaves the checkpoint as it was.
  const bool was_idle = reason && resumed_at_ == std::pair(monitor_.nodes(), incumbent_.improvements());
  if (inputs_.checkpoint != nullptr && !was_idle && is_worth_saving(status(reason)))
    inputs_.checkpoint->save(state(racing));
  const bool leaves_gap = reason && status(reason) != Status::optimal && reason != Status::unbounded &&
                          reason != Status::infeasible;
  return conclude(reason, leaves_gap ? take_lowest_node(racing.leader()) : tree.stuck());
}

std::optional<Status> SolveRun::dispatch(FormulationRacing& racing) {
  const std::optional<Status> reason =
      racing.run(std::max<std::int64_t>(0, kWorkBeforeCluster - racing.leader().work()));
  Tree& tree = racing.leader();
  if (reason || tree.is_finished()) return reason;

  const auto run_here = [this](const Task& task) {
    Options options = inputs_.options;
    options.should_stop = inputs_.watch.poller();
    return run_task(inputs_.problem, inputs_.tape, std::move(options), task);
  };
  const auto save_if_due = [&](const Dispatcher& dispatcher) {
    if (inputs_.checkpoint == nullptr || !inputs_.checkpoint->is_due()) return;
    SavedSearch saved = describe(&racing);
    saved.bound = std::max(saved.bound, dispatcher.lower_bound());
    NodeLister lister(tree.first(), *formulation_);
    lister.add_nodes_of(tree.first(), incumbent_);
    dispatcher.list_lent_nodes(lister);
    saved.open = lister.take();
    inputs_.checkpoint->save(saved);
  };
  return Dispatcher(*inputs_.cluster, tree, describe(&racing), {run_here, save_if_due}).run();
}

TaskResult SolveRun::search_subtrees(const Task& task) {
  if (incumbent_.exists()) incumbent_.inherit_cutoff(task.subtrees.cutoff, task.subtrees.closed_bound);
  if (formulation_->is_empty()) return {.rest = describe(nullptr)};
  RacingPlan plan = plan_from(task.subtrees);
  plan.lifts = task.subtrees.is_lifted;
  plan.is_task = true;
  WorkerPool workers(*formulation_, inputs_.options, incumbent_, monitor_, 1);
  FormulationRacing racing(workers, std::move(plan));
  const bool is_unbounded = racing.run(task.work) == Status::unbounded;
  return {monitor_.nodes(), racing.leader().work(), is_unbounded, state(racing)};
}

SavedSearch SolveRun::findings() const {
  SavedSearch saved = describe(nullptr);
  saved.drop_tree();
  return saved;
}

// The state of the search, without its open nodes.
SavedSearch SolveRun::describe(const FormulationRacing* racing) const {
  SavedSearch saved = blank_search(inputs_.problem, inputs_.options);
  saved.widening = widening_;
  saved.bound = monitor_.known_bound();
  saved.take_incumbent(incumbent_);
  saved.formulation = formulation_->signature();
  if (racing != nullptr && racing->is_settled()) saved.is_lifted = racing->leader().is_lifted();
  return saved;
}

SavedSearch SolveRun::state(const FormulationRacing& racing) const {
  SavedSearch saved = describe(&racing);
  const Tree& tree = racing.leader();
  saved.bound = std::max(saved.bound, tree.lower_bound());
  NodeLister lister(*tree.searches().front(), *formulation_);
  for (const auto& search : tree.searches()) lister.add_nodes_of(*search, incumbent_);
  saved.open = lister.take();
  return saved;
}

// A ray is not saved, and `infeasible` under the thin widening is no verdict yet.
bool SolveRun::is_worth_saving(Status status) const {
  return status != Status::unbounded && (status != Status::infeasible || widening_ == Widening::full);
}

Status SolveRun::status(std::optional<Status> reason) const {
  if (reason == Status::unbounded) return Status::unbounded;
  if (incumbent_.closes_gap(monitor_.known_bound())) return Status::optimal;
  if (reason) return *reason;
  return monitor_.known_bound() == kInfinity ? Status::infeasible : Status::unproven;
}

Outcome SolveRun::conclude(std::optional<Status> reason, const StuckNode& stuck) {
  if (monitor_.is_report_due()) monitor_.report(0, monitor_.known_bound());
  Outcome outcome;
  outcome.status = status(reason);
  if (incumbent_.exists()) outcome.point = incumbent_.model_point();
  outcome.objective = sense_ * incumbent_.objective() + 0.0;
  outcome.bound = sense_ * std::min(monitor_.known_bound(), incumbent_.objective()) + 0.0;
  outcome.nodes = monitor_.nodes();
  outcome.history = monitor_.history().take();
  if (outcome.status == Status::optimal || outcome.status == Status::unbounded || stuck.box.empty())
    return outcome;
  const Substitution& presolved = formulation_->presolved();
  std::vector<Interval> ranges;
  evaluate_ranges(presolved.tape, stuck.box, ranges);
  ranges.resize(presolved.tape.size(), Interval::entire());
  for (const Index source : presolved.sources) outcome.open_box.push_back(ranges[source]);
  for (std::size_t j = 0; j < stuck.box.size() && outcome.status == Status::unproven; ++j) {
    if (!stuck.box[j].is_bounded()) outcome.unbounded_variables.push_back(presolved.kept[j]);
  }
  return outcome;
}

}  // namespace maingo::detail
