#include "drivers/solve.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "drivers/direct_solve.hpp"
#include "drivers/milp_audit.hpp"
#include "drivers/solve_run.hpp"
#include "interval/target.hpp"
#include "maingo/errors.hpp"
#include "model/compile.hpp"
#include "model/fingerprint.hpp"
#include "model/structure.hpp"

namespace maingo::detail {
namespace {

// What the full widening has ruled out under one tolerance may be feasible under a larger one.
bool is_void(const SavedSearch& saved, double feasibility_tol) {
  return saved.widening == Widening::full && feasibility_tol > saved.feasibility_tol;
}

bool is_cut_short(Status status) {
  return status == Status::time_limit || status == Status::node_limit || status == Status::memory_limit ||
         status == Status::interrupted;
}

// Gives the outcome this point, if it is feasible and better than its own.
void offer(const Problem& problem, const Options& options, std::span<const double> point, Outcome& outcome) {
  if (point.empty() || outcome.status == Status::unbounded || outcome.status == Status::infeasible) return;
  const double sense = problem.maximize ? -1 : 1;
  const double objective = Checker(problem, options.feasibility_tol).objective_if_feasible(point);
  if (!(sense * objective < sense * outcome.objective)) return;
  outcome.point.emplace(point.begin(), point.end());
  outcome.objective = objective;
  outcome.bound = sense * std::min(sense * outcome.bound, sense * objective);
}

// Empty if no variable has a start. One without takes the middle of its bounds.
std::vector<double> declared_start(const Problem& problem) {
  std::vector<double> point;
  if (std::ranges::none_of(problem.variables, [](const VariableInfo& x) { return x.start.has_value(); }))
    return point;
  for (const VariableInfo& variable : problem.variables) {
    const double value = variable.bounds.clamp(variable.start.value_or(variable.bounds.midpoint()));
    point.push_back(variable.is_integer ? std::round(value) : value);
  }
  return point;
}

// A model that HiGHS solves whole has no tree. Its checkpoint keeps the best point, and whatever tree it had.
void exchange_points(const SolveInputs& inputs, Outcome& outcome, SavedSearch saved) {
  const double sense = inputs.problem.maximize ? -1 : 1;
  if (outcome.point && sense * outcome.objective < saved.objective) {
    saved.objective = sense * outcome.objective;
    saved.point = *outcome.point;
  } else if (saved.has_point()) {
    offer(inputs.problem, inputs.options, saved.point, outcome);
  }
  inputs.checkpoint->save(saved);
}

DirectAnswer ask_highs(const SolveInputs& inputs, Structure structure) {
  DirectAnswer answer = inputs.watch.ledger().time(Activity::direct_solve, [&] {
    DirectAnswer proposal =
        solve_directly(inputs.problem, inputs.tape, structure, inputs.options, inputs.watch);
    audit_milp(inputs, proposal);
    return proposal;
  });
  const std::optional<Outcome>& outcome = answer.outcome;
  if (!outcome && answer.start.empty())
    inputs.watch.ledger().forget(Activity::direct_solve);  // it was not for HiGHS
  if (outcome && outcome->point && inputs.options.on_progress) {
    inputs.watch.report({outcome->nodes, 0, outcome->objective, outcome->bound, inputs.watch.seconds(), true,
                         *outcome->point});
  }
  return answer;
}

// What is known if a stop comes in compiling or presolve: the checkpoint's findings, and a point of HiGHS.
Outcome before_any_search(const Problem& problem, const Options& options, const StopWatch& watch,
                          const std::optional<SavedSearch>& saved, std::span<const double> start) {
  const double sense = problem.maximize ? -1 : 1;
  Outcome outcome;
  outcome.status = watch.reason().value_or(Status::interrupted);
  outcome.objective = sense * kInfinity;
  outcome.bound = sense * (saved ? saved->bound : -kInfinity);
  offer(problem, options, start, outcome);
  if (saved) offer(problem, options, saved->point, outcome);
  return outcome;
}

}  // namespace

Outcome solve(const Problem& problem, const Options& options, Cluster* cluster, SolveLog* log) {
  StopWatch watch(options);
  watch.set_log(log);
  resolve(options.instruction_set);
  if (!options.debug_point.empty() && options.debug_point.size() != problem.variables.size()) {
    throw OptionError("debug_point needs one value per variable");
  }
  std::optional<Checkpoint> checkpoint;
  std::optional<SavedSearch> saved;
  if (options.checkpoint) saved = checkpoint.emplace(problem, options, watch).open();
  if (saved && is_void(*saved, options.feasibility_tol)) saved.reset();

  Structure structure = Structure::minlp;
  std::vector<double> start;
  std::optional<Outcome> outcome;
  try {
    const Tape tape = watch.ledger().time(
        Activity::presolve, [&] { return compile(problem, options.feasibility_tol, watch.counter()); });
    structure = detect_structure(tape);
    const SolveInputs inputs{problem, tape, options, watch, checkpoint ? &*checkpoint : nullptr, cluster};
    DirectAnswer answer = ask_highs(inputs, structure);
    outcome = std::move(answer.outcome);
    start = std::move(answer.start);
    if (!outcome) {
      outcome = search_to_verdict(inputs, start, saved);
    } else if (checkpoint) {
      exchange_points(inputs, *outcome, saved ? *std::move(saved) : blank_search(problem, options));
    }
  } catch (const Stopped&) {
    outcome = before_any_search(problem, options, watch, saved, start);
  }
  // A search tries the start only after its first LP, and HiGHS never sees it.
  if (is_cut_short(outcome->status)) offer(problem, options, declared_start(problem), *outcome);
  outcome->structure = structure;
  outcome->seconds = watch.ledger().seconds();
  outcome->statistics = watch.statistics().table();
  if (checkpoint) outcome->save_failure = checkpoint->failure();
  return *std::move(outcome);
}

std::string search_subtrees(const Problem& problem, const Options& options, std::string_view task_bytes) {
  const Task task = decode_task(task_bytes);
  require(task.subtrees.model == fingerprint(problem),
          "a worker has rebuilt another model than the client's");
  check_size(task.subtrees, problem.variables.size());
  return encode(run_task(problem, compile(problem, options.feasibility_tol), options, task));
}

}  // namespace maingo::detail
