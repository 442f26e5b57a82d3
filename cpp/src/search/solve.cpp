#include "search/solve.hpp"

#include <algorithm>
#include <cmath>

#include "interval/target.hpp"
#include "maingo/errors.hpp"
#include "model/compile.hpp"
#include "model/structure.hpp"
#include "search/race.hpp"
#include "search/whole_model.hpp"
#include "search/worker.hpp"

namespace maingo::detail {
namespace {

// One complete search, with the constraints widened by a share of their tolerance.
class Attempt {
 public:
  Attempt(const Problem& problem, const Formulation& formulation, const Options& options, StopWatch& watch,
          std::uint64_t nodes)
      : formulation_(formulation),
        presolved_(formulation.presolved()),
        options_(options),
        sense_(problem.maximize ? -1 : 1),
        incumbent_(problem, presolved_, options),
        monitor_(options, incumbent_, watch, sense_, nodes) {}

  Outcome run(const std::vector<double>& start) {
    if (!start.empty()) incumbent_.offer(formulation_.kept(start));
    const SearchResult result = formulation_.is_empty() ? SearchResult{} : search();
    if (monitor_.is_report_due()) monitor_.report(0, result.bound);
    return outcome(result);
  }

 private:
  SearchResult search() {
    Worker worker(formulation_, options_, incumbent_, monitor_);
    return race(worker.context());
  }

  Status status(const SearchResult& result) const {
    if (result.reason == Status::unbounded) return Status::unbounded;
    if (incumbent_.exists() && result.bound >= incumbent_.bound_beyond_cutoff()) return Status::optimal;
    if (result.reason) return *result.reason;
    return result.bound == kInfinity ? Status::infeasible : Status::unproven;
  }

  Outcome outcome(const SearchResult& result) const {
    Outcome outcome;
    outcome.status = status(result);
    if (incumbent_.exists()) outcome.point = incumbent_.model_point();
    outcome.objective = sense_ * incumbent_.objective() + 0.0;
    outcome.bound = sense_ * std::min(result.bound, incumbent_.objective()) + 0.0;
    outcome.nodes = monitor_.nodes();
    const std::vector<Interval>& box = result.stuck.box;
    if (outcome.status != Status::unproven || result.stuck.bound == kInfinity) return outcome;
    std::vector<Interval> ranges;
    evaluate_ranges(presolved_.tape, box, ranges);
    ranges.resize(presolved_.tape.size(), Interval::entire());
    for (const Index source : presolved_.sources) outcome.open_box.push_back(ranges[source]);
    for (std::size_t j = 0; j < box.size(); ++j) {
      if (!box[j].is_bounded()) outcome.unbounded_variables.push_back(presolved_.kept[j]);
    }
    return outcome;
  }

  const Formulation& formulation_;
  const Substitution& presolved_;
  const Options& options_;
  double sense_;
  Incumbent incumbent_;
  Monitor monitor_;
};

// Only `infeasible` needs the whole tolerance, so the search is repeated with it just before that verdict.
Outcome search(const Problem& problem, const Tape& tape, const Options& options, StopWatch& watch,
               const std::vector<double>& start) {
  const Formulation thin(problem, tape, options, watch, Widening::thin, Keep::one_optimum);
  Outcome outcome = Attempt(problem, thin, options, watch, 0).run(start);
  if (outcome.status != Status::infeasible) return outcome;
  const Formulation full(problem, tape, options, watch, Widening::full, Keep::one_optimum);
  return Attempt(problem, full, options, watch, outcome.nodes).run({});
}

}  // namespace

Outcome solve(const Problem& problem, const Options& options) {
  StopWatch watch(options);
  resolve(options.instruction_set);
  if (!options.debug_point.empty() && options.debug_point.size() != problem.variables.size()) {
    throw OptionError("debug_point needs one value per variable");
  }
  const Tape tape = compile(problem, options.feasibility_tol);
  const Structure structure = detect_structure(tape);
  std::vector<double> start;
  std::optional<Outcome> outcome =
      solve_whole(problem, tape, structure, options, options.time_limit - watch.seconds(), start);
  if (!outcome) outcome = search(problem, tape, options, watch, start);
  outcome->structure = structure;
  return *std::move(outcome);
}

}  // namespace maingo::detail
