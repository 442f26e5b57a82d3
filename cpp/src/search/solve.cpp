#include "search/solve.hpp"

#include <algorithm>
#include <cmath>

#include "interval/target.hpp"
#include "model/compile.hpp"
#include "model/structure.hpp"
#include "search/search.hpp"
#include "search/tune.hpp"
#include "search/whole_model.hpp"

namespace maingo::detail {
namespace {

// Rounded data makes honest models exactly infeasible, so constraints are always widened a little. The
// whole tolerance is needed only to prove infeasibility; with it the gap might never close.
constexpr double kThinWidening = 1e-3;

Tape widen(Tape tape, double share) {
  for (TapeConstraint& constraint : tape.constraints) {
    const double margin = mul_up(share, constraint.tolerance);
    constraint.bounds = {sub_down(constraint.bounds.lower, margin), add_up(constraint.bounds.upper, margin)};
    tape.known_ranges[constraint.entry] = intersect(tape.known_ranges[constraint.entry], constraint.bounds);
  }
  return tape;
}

class Solve {
 public:
  Solve(const Problem& problem, const Tape& tape, const Options& options, StopWatch& watch)
      : problem_(problem),
        tape_(tape),
        options_(options),
        sense_(problem.maximize ? -1 : 1),
        incumbent_(problem, options, tape.entries[tape.objective].is_integer),
        monitor_(options, incumbent_, watch, sense_) {}

  Outcome run(std::span<const double> start) {
    if (!start.empty()) incumbent_.offer(start);
    search(kThinWidening);
    if (!reason_ && !incumbent_.exists() && bound_ == kInfinity && !tape_.constraints.empty()) search(1);
    if (monitor_.is_report_due()) monitor_.report(0, bound_);
    return outcome();
  }

 private:
  void search(double widening) {
    const Tape widened = widen(tape_, widening);
    Witness witness(widened, options_.debug_point);
    witness.enter({}, {}, kInfinity);
    Propagator ranges(widened, options_.propagation);
    if (!witness.check(ranges.reset() && ranges.propagate(), ranges.ranges(), "root propagation")) {
      bound_ = kInfinity;
      return;
    }
    Search search(problem_, tape_, widened, options_, ranges, incumbent_, witness, monitor_);
    reason_ = search.run();
    bound_ = search.lower_bound();
    stuck_ = search.stuck();
  }

  Status status(double bound) const {
    if (reason_ == Status::unbounded) return Status::unbounded;
    if (incumbent_.exists() && bound >= incumbent_.cutoff()) return Status::optimal;
    if (reason_) return *reason_;
    return bound == kInfinity ? Status::infeasible : Status::unproven;
  }

  Outcome outcome() const {
    double bound = std::min(bound_, incumbent_.objective());
    if (tape_.entries[tape_.objective].is_integer) bound = std::min(std::ceil(bound), incumbent_.objective());
    Outcome outcome;
    outcome.status = status(bound);
    if (incumbent_.exists()) outcome.point.emplace(incumbent_.point().begin(), incumbent_.point().end());
    outcome.objective = sense_ * incumbent_.objective();
    outcome.bound = sense_ * bound + 0.0;
    outcome.nodes = monitor_.nodes();
    if (outcome.status != Status::unproven) return outcome;
    outcome.open_box = stuck_.box;
    for (std::uint32_t j = 0; j < stuck_.box.size(); ++j) {
      const bool is_used = j == tape_.objective || std::ranges::count(tape_.argument_pool, j) > 0;
      if (!stuck_.box[j].is_bounded() && is_used) outcome.unbounded_variables.push_back(j);
    }
    return outcome;
  }

  const Problem& problem_;
  const Tape& tape_;
  const Options& options_;
  double sense_;
  Incumbent incumbent_;
  Monitor monitor_;
  std::optional<Status> reason_;
  double bound_ = -kInfinity;
  StuckNode stuck_;
};

}  // namespace

Outcome solve(const Problem& problem, const Options& options) {
  StopWatch watch(options);
  resolve(options.instruction_set);
  const Tape tape = compile(problem, options.feasibility_tol);
  const Structure structure = detect_structure(tape);
  std::vector<double> start;
  std::optional<Outcome> outcome =
      solve_whole(problem, tape, structure, options, options.time_limit - watch.seconds(), start);
  if (!outcome) outcome = Solve(problem, tape, options, watch).run(start);
  tune_dump();
  outcome->structure = structure;
  return *std::move(outcome);
}

}  // namespace maingo::detail
