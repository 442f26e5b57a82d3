#include "search/solve.hpp"

#include <algorithm>
#include <cmath>

#include "interval/target.hpp"
#include "maingo/errors.hpp"
#include "model/compile.hpp"
#include "model/structure.hpp"
#include "presolve/reformulate.hpp"
#include "search/race.hpp"
#include "search/whole_model.hpp"
#include "search/widening.hpp"

namespace maingo::detail {
namespace {

template <class Value>
std::vector<Value> select(const std::vector<Value>& values, std::span<const Index> kept) {
  std::vector<Value> result;
  for (std::size_t k = 0; k < kept.size() && !values.empty(); ++k) result.push_back(values[kept[k]]);
  return result;
}

// One complete search, with the constraints widened by a share of their tolerance.
class Attempt {
 public:
  Attempt(const Problem& problem, const Substitution& presolved, const Options& options, StopWatch& watch,
          std::uint64_t nodes)
      : problem_(problem),
        presolved_(presolved),
        options_(options),
        sense_(problem.maximize ? -1 : 1),
        incumbent_(problem, presolved, options),
        monitor_(options, incumbent_, watch, sense_, nodes) {}

  Outcome run(double widening, bool reformulates, const std::vector<double>& start) {
    if (!start.empty()) incumbent_.offer(select(start, presolved_.kept));
    const SearchResult result = search(widening, reformulates);
    if (monitor_.is_report_due()) monitor_.report(0, result.bound);
    return outcome(result);
  }

 private:
  SearchResult search(double widening, bool reformulates) {
    const Tape& tape = presolved_.tape;
    const std::vector<double> debug_point = select(options_.debug_point, presolved_.kept);
    const Tape widened = widen(tape, widening);
    Witness first_witness(widened, debug_point);
    Propagator first(widened, options_.propagation);
    if (!first_witness.check(first.reset() && first.propagate(), first.ranges(), "root propagation"))
      return {};

    const Tape relaxed = reformulates ? widen(reformulate(tape, first.box()), widening) : widened;
    Witness witness(relaxed, debug_point);
    Propagator ranges(relaxed, options_.propagation);
    if (!witness.check(ranges.reset() && ranges.propagate(), ranges.ranges(), "root propagation")) return {};

    const std::vector<VariableInfo> variables = select(problem_.variables, presolved_.kept);
    Heuristics heuristics(tape, widened, variables, options_, first.state(), incumbent_, monitor_.watch());
    return race({tape, relaxed, ranges, variables, options_, incumbent_, heuristics, witness, monitor_});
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

  const Problem& problem_;
  const Substitution& presolved_;
  const Options& options_;
  double sense_;
  Incumbent incumbent_;
  Monitor monitor_;
};

// Only `infeasible` needs the whole tolerance, so the search is repeated with it just before that verdict.
// Presolve is exact but does not preserve a tolerance, so the repeat goes without.
Outcome search(const Problem& problem, const Tape& tape, const Options& options, StopWatch& watch,
               const std::vector<double>& start) {
  const Substitution presolved =
      options.presolve ? substitute_variables(tape, kMostTaylorVariables) : keep_all_variables(tape);
  Outcome outcome =
      Attempt(problem, presolved, options, watch, 0).run(kThinWidening, options.presolve, start);
  if (outcome.status != Status::infeasible) return outcome;
  const Substitution plain = keep_all_variables(tape);
  return Attempt(problem, plain, options, watch, outcome.nodes).run(1, false, {});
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
