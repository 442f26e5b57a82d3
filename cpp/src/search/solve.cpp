#include "search/solve.hpp"

#include <algorithm>
#include <utility>

#include "interval/target.hpp"
#include "maingo/errors.hpp"
#include "model/compile.hpp"
#include "model/fingerprint.hpp"
#include "model/structure.hpp"
#include "search/attempt.hpp"
#include "search/whole/whole_model.hpp"

namespace maingo::detail {
namespace {

// What the full widening has ruled out under one tolerance may be feasible under a larger one.
bool is_void(const SavedSearch& saved, double feasibility_tol) {
  return saved.widening == Widening::full && feasibility_tol > saved.feasibility_tol;
}

// A model that HiGHS solves whole has no tree. Its checkpoint keeps the best point, and whatever tree it had.
void exchange_points(const Job& job, Outcome& outcome, SavedSearch saved) {
  const double sense = job.problem.maximize ? -1 : 1;
  if (outcome.point && sense * outcome.objective < saved.objective) {
    saved.objective = sense * outcome.objective;
    saved.point = *outcome.point;
  } else if (saved.has_point() && outcome.status != Status::unbounded) {
    const double objective =
        Checker(job.problem, job.options.feasibility_tol).objective_if_feasible(saved.point);
    if (sense * objective < sense * outcome.objective && outcome.status != Status::infeasible) {
      outcome.point = saved.point;
      outcome.objective = objective;
      outcome.bound = sense * std::min(sense * outcome.bound, sense * objective);
    }
  }
  job.checkpoint->save(saved);
}

// What is known if a stop comes in compiling or presolve: the checkpoint's findings, and a point of HiGHS.
Outcome before_any_search(const Problem& problem, const Options& options, const StopWatch& watch,
                          const std::optional<SavedSearch>& saved, std::span<const double> start) {
  const double sense = problem.maximize ? -1 : 1;
  Outcome outcome;
  outcome.status = watch.reason().value_or(Status::interrupted);
  double best = kInfinity;
  for (const auto point :
       {start, saved ? std::span<const double>(saved->point) : std::span<const double>()}) {
    if (point.empty()) continue;
    const double objective = sense * Checker(problem, options.feasibility_tol).objective_if_feasible(point);
    if (!(objective < best)) continue;
    best = objective;
    outcome.point.emplace(point.begin(), point.end());
  }
  outcome.objective = sense * best;
  outcome.bound = sense * std::min(saved ? saved->bound : -kInfinity, best);
  return outcome;
}

}  // namespace

Outcome solve(const Problem& problem, const Options& options, Cluster* cluster) {
  StopWatch watch(options);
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
        Activity::presolve, [&] { return compile(problem, options.feasibility_tol, watch.pace()); });
    structure = detect_structure(tape);
    const Job job{problem, tape, options, watch, checkpoint ? &*checkpoint : nullptr, cluster};
    outcome = watch.ledger().time(
        Activity::whole_model, [&] { return solve_whole(problem, tape, structure, options, watch, start); });
    if (!outcome && start.empty()) watch.ledger().forget(Activity::whole_model);  // it was not for HiGHS
    if (!outcome) {
      outcome = search_to_verdict(job, start, saved);
    } else if (checkpoint) {
      exchange_points(job, *outcome, saved ? *std::move(saved) : blank_search(problem, options));
    }
  } catch (const Stopped&) {
    outcome = before_any_search(problem, options, watch, saved, start);
  }
  outcome->structure = structure;
  outcome->seconds = watch.ledger().seconds();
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
