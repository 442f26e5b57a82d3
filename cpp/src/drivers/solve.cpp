#include "drivers/solve.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "drivers/direct_solve.hpp"
#include "drivers/inside_leaves.hpp"
#include "drivers/milp_audit.hpp"
#include "drivers/solve_run.hpp"
#include "interval/target.hpp"
#include "model/compile.hpp"
#include "model/fingerprint.hpp"
#include "model/structure.hpp"
#include "restate/restatement.hpp"

namespace maingo::detail {
namespace {

// What the full widening has ruled out under one tolerance may be feasible under a larger one.
bool is_void(const SavedSearch& saved, double feasibility_tol) {
  return saved.widening == Widening::full && feasibility_tol > saved.feasibility_tol;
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

DirectAnswer ask_highs(const SolveInputs& inputs, Structure structure, std::span<const double> start) {
  DirectAnswer answer = inputs.watch.ledger().time(Activity::direct_solve, [&] {
    DirectAnswer proposal =
        solve_directly(inputs.problem, inputs.tape, structure, inputs.options, inputs.watch);
    if (proposal.outcome && proposal.outcome->certified)
      offer(inputs.problem, inputs.options, start, *proposal.outcome);
    audit_milp(inputs, start, proposal);
    return proposal;
  });
  if (!answer.outcome && answer.start.empty())
    inputs.watch.ledger().forget(Activity::direct_solve);  // it was not for HiGHS
  return answer;
}

// Tries what may settle the model without a search of its own. The answer's start is the best of all.
DirectAnswer answer_directly(const SolveInputs& inputs, Structure structure, const SolveExtras& extras) {
  const Options& options = inputs.options;
  DirectAnswer answer;
  if (extras.searches_first && structure == Structure::milp && options.lp_solver != LpSolverChoice::highs &&
      is_for_highs(inputs.tape, structure, options))
    answer = search_before_highs(inputs, extras.start);
  if (!answer.outcome) {
    const std::vector<double> known = answer.start.empty()
                                          ? std::vector(extras.start.begin(), extras.start.end())
                                          : std::move(answer.start);
    answer = ask_highs(inputs, structure, known);
    if (!known.empty()) {
      Outcome best = blank_outcome(Status::unproven, inputs.problem.maximize);
      offer(inputs.problem, options, answer.start, best);
      offer(inputs.problem, options, known, best);
      answer.start = best.point.value_or(std::vector<double>());
    }
  }
  const std::optional<Outcome>& outcome = answer.outcome;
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

void offer(const Problem& problem, const Options& options, std::span<const double> point, Outcome& outcome) {
  if (point.empty() || outcome.status == Status::unbounded || outcome.status == Status::infeasible) return;
  const double sense = problem.maximize ? -1 : 1;
  const double objective = Checker(problem, options.feasibility_tol).objective_if_feasible(point);
  if (!(sense * objective < sense * outcome.objective)) return;
  outcome.point.emplace(point.begin(), point.end());
  outcome.objective = objective;
  outcome.bound = sense * std::min(sense * outcome.bound, sense * objective);
}

Outcome solve_as_stated(const Problem& problem, const Options& options, const SolveExtras& extras) {
  StopWatch watch(options);
  watch.set_log(extras.log);
  resolve(options.instruction_set);
  std::optional<Checkpoint> checkpoint;
  std::optional<SavedSearch> saved;
  if (options.checkpoint) saved = checkpoint.emplace(problem, options, watch).open();
  if (saved && is_void(*saved, options.feasibility_tol)) saved.reset();

  Structure structure = Structure::minlp;
  std::vector<double> start(extras.start.begin(), extras.start.end());
  std::optional<Outcome> outcome;
  try {
    const Tape tape = watch.ledger().time(
        Activity::presolve, [&] { return compile(problem, options.feasibility_tol, watch.counter()); });
    structure = detect_structure(tape);
    const SolveInputs inputs{problem,       tape, options, watch, checkpoint ? &*checkpoint : nullptr,
                             extras.cluster};
    DirectAnswer answer = answer_directly(inputs, structure, extras);
    outcome = std::move(answer.outcome);
    start = std::move(answer.start);
    if (!outcome) {
      outcome = search_to_verdict(inputs, start, saved);
      move_inside_leaves(problem, tape, options, *outcome);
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
  const std::optional<Restatement> restated = restate(problem, options);
  const Problem& searched = restated ? restated->problem : problem;
  Options own = options;
  if (restated) own.debug_point = restated->completed(options.debug_point);
  check_size(task.subtrees, searched.variables.size());
  return encode(run_task(searched, compile(searched, options.feasibility_tol), std::move(own), task));
}

}  // namespace maingo::detail
