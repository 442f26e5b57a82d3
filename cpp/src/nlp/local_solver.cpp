#include "nlp/local_solver.hpp"

#include <exception>
#include <string>
#include <utility>

#include "maingo/errors.hpp"
#include "nlp/interior_point.hpp"
#include "nlp/projector.hpp"
#include "nlp/slp.hpp"
#include "nlp/sqp.hpp"
#include "nlp/step_model.hpp"
#include "nlp/tape_program.hpp"
#include "nlp/work_units.hpp"
#include "util/start_points.hpp"
#include "util/work_counter.hpp"

namespace maingo::detail {
namespace {

// BFGS needs more iterations the more variables there are. So the exact Hessian is used unless it costs, per
// variable, this many times the rest of an iteration.
constexpr double kMaxHessianCostRatio = 0.7;
// The work of a subproblem with a dense Hessian, divided by the cube of the number of variables.
constexpr double kDenseStepCost = 0.5;
constexpr double kIterationCost = 1000;
// This limit on the work of one Hessian also limits its memory.
constexpr double kMaxHessianCost = 5e7;

// A Hessian may also take as long as this many evaluations of all gradients.
constexpr double kMaxHessianSweeps = 100;

// An interior-point method's steps are cheaper, and it needs more of them.
constexpr std::int64_t kBarrierStepsPerIteration = 3;
constexpr std::int64_t kMaxIterations = 1'000'000'000;
constexpr std::int64_t kBarrierWorkFactor = 2;  // on a task's limit, since it has no closing steps
constexpr double kRoughAccuracy = 1e-4;
constexpr double kBarrierAfterRelaxation = 1e-2;
constexpr double kBarrierAfterSolution = 1e-3;

// A barrier method that fails this near to a feasible point has likely met a set without an interior, on
// which an active-set method does better.
constexpr double kNearlyFeasible = 0.1;

// Beyond this, a few dense factorisations cost more than a whole search by sparse LPs.
constexpr std::size_t kMaxVariablesWithoutSlp = 300;

// An external solver's own work is unknown. These estimates fit one that is called through Python.
constexpr std::int64_t kExternalSolveCost = 1'000'000;
constexpr std::int64_t kExternalEvaluationFactor = 10;

void clear(NlpSolution& solution) {
  solution.converged = false;
  solution.x.clear();
  solution.multipliers.clear();
  solution.iterations = 0;
}

// At the origin products have no slope, and many quotients no value. This moves each variable that is at zero
// or at a bound by up to 1, and unevenly, which also breaks a symmetry.
void leave_origin(const NonlinearProgram& nlp, std::span<double> x) {
  constexpr Interval kMove{0.9, 1};
  StartPoints random(0);
  for (std::size_t j = 0; j < x.size(); ++j) {
    const double lower = nlp.lower()[j];
    const double upper = nlp.upper()[j];
    if (x[j] != 0 && x[j] != lower && x[j] != upper) continue;
    double move = 0;
    random.draw({&kMove, 1}, {&move, 1});
    x[j] += move * (x[j] < upper ? std::min(1.0, (upper - x[j]) * (x[j] == lower ? 0.5 : 0.9))
                                 : -std::min(1.0, (upper - lower) / 2));
  }
}

}  // namespace

class LocalSolver::Workspace {
 public:
  Workspace(const Tape& tape, const Options& options, StopWatch& watch, WorkCounter& counter)
      : options_(options),
        counter_(counter),
        ops_(kernels(options.instruction_set), counter),
        program_(tape, options, counter),
        model_(ops_),
        projector_(model_, counter),
        sqp_(model_, projector_, ops_),
        slp_(options, watch, counter),
        external_(options.make_nlp_solver ? options.make_nlp_solver() : nullptr) {}

  void solve(std::span<const Interval> box, std::span<const double> start, const LocalTask& task,
             NlpSolution& solution) {
    if (!program_.restrict_to(box)) return;
    program_.reduce_point(start, start_.x);
    clear(reduced_);
    work_limit_ = task.work;
    const NlpLimits limits{task.iterations, program_.tolerance()};
    if (!suits_interior_point(task) || !search_interior(task)) search(limits);
    program_.rethrow_held_exception();
    if (has_point_) program_.expand_solution(reduced_, solution);
    if (!solution.multipliers.empty() && start_.x.size() > kMaxVariablesForSqp)
      last_multipliers_ = solution.multipliers;
  }

 private:
  bool suits_interior_point(const LocalTask& task) {
    return !external_ && task.iterations > 0 && start_.x.size() > kMaxVariablesForSqp &&
           program_.hessian_cost() <= kMaxHessianCost + kMaxHessianSweeps * program_.first_order_cost();
  }

  // False if another method should go on, from start_.
  bool search_interior(const LocalTask& task) {
    if (!interior_point_) interior_point_ = std::make_unique<InteriorPoint>(counter_);
    const NlpLimits limits{std::min(task.iterations, kMaxIterations) * kBarrierStepsPerIteration,
                           program_.tolerance()};
    BarrierSettings settings;
    if (task.work) settings.max_work = kBarrierWorkFactor * *task.work / kNanosecondsPerOperation;
    if (task.is_rough) settings.accuracy = kRoughAccuracy;
    if (task.quality == StartQuality::relaxed) settings.first_barrier = kBarrierAfterRelaxation;
    if (task.quality == StartQuality::warm) {
      settings.first_barrier = kBarrierAfterSolution;
      program_.reduce_multipliers(last_multipliers_, start_multipliers_);
      settings.multipliers = start_multipliers_;
    }
    BarrierEnd end = interior_point_->solve(program_, start_.x, limits, settings, reduced_);
    const bool has_failed =
        end == BarrierEnd::undefined || (end == BarrierEnd::failed && !interior_point_->has_feasible_point());
    if (has_failed && task.quality == StartQuality::guess && !program_.should_stop()) {
      leave_origin(program_, start_.x);
      end = interior_point_->solve(program_, start_.x, limits, settings, reduced_);
    }
    has_point_ = true;
    const bool is_near = end == BarrierEnd::failed && !interior_point_->has_feasible_point() &&
                         interior_point_->last_violation() <= kNearlyFeasible && !program_.should_stop();
    if (end == BarrierEnd::converged || (end == BarrierEnd::failed && !is_near)) return true;
    if (end == BarrierEnd::degenerate && task.is_rough && interior_point_->has_feasible_point()) return true;
    if (end == BarrierEnd::degenerate || is_near) start_.x = reduced_.x;
    clear(reduced_);
    return false;
  }

  void search(const NlpLimits& limits) {
    model_.attach(program_, limits.feasibility_tolerance);
    has_point_ = projector_.repair_start(program_, limits.feasibility_tolerance, start_);
    if (!has_point_) return;
    if (start_.x.empty() || limits.iterations == 0) {
      reduced_.x = start_.x;
      reduced_.converged = start_.x.empty();
    } else if (!external_ || !search_external(limits)) {
      search_builtin(limits);
    }
  }

  // Large programs start with the cheaper SLP. If that does not converge and the size allows, the SQP
  // continues.
  void search_builtin(const NlpLimits& limits) {
    if (start_.x.size() > kMaxVariablesWithoutSlp) {
      slp_.solve(program_, start_, limits, work_limit_, reduced_);
      if (reduced_.converged || start_.x.size() > kMaxDenseVariables || work_limit_ || program_.should_stop())
        return;
      slp_point_.x = reduced_.x;
      if (slp_point_.evaluate(program_) && slp_point_.worst_violation <= limits.feasibility_tolerance) {
        projector_.polish(program_, limits.feasibility_tolerance,
                          slp_point_);  // or the SQP would not keep it
        std::swap(start_, slp_point_);
      }
      clear(reduced_);
    }
    sqp_.solve(program_, start_, limits, prefers_exact_hessian(), reduced_);
  }

  // False if the solver throws.
  bool search_external(const NlpLimits& limits) {
    const std::int64_t before = counter_.work();
    bool has_returned = false;
    try {
      external_->solve(program_, start_.x, limits, reduced_);
      has_returned = true;
    } catch (const std::exception& error) {
      program_.rethrow_held_exception();  // if there is one, it caused this failure
      clear(reduced_);
      if (!std::exchange(has_warned_, true) && options_.on_warning) {
        options_.on_warning("the local solver failed, and the solve goes on without its answer: " +
                            std::string(error.what()));
      }
    }
    counter_.add(kExternalSolveCost + kExternalEvaluationFactor * (counter_.work() - before));
    return has_returned;
  }

  bool prefers_exact_hessian() {
    const auto size = static_cast<double>(start_.x.size());
    const double rest = program_.first_order_cost() + kDenseStepCost * size * size * size + kIterationCost;
    return program_.hessian_cost() <= std::min(kMaxHessianCostRatio * size * rest, kMaxHessianCost);
  }

  const Options& options_;
  WorkCounter& counter_;
  VectorOps ops_;
  TapeProgram program_;
  StepModel model_;
  Projector projector_;
  Sqp sqp_;
  Slp slp_;
  std::unique_ptr<InteriorPoint> interior_point_;  // made for the first large program
  std::vector<double> last_multipliers_;
  std::vector<double> start_multipliers_;
  std::unique_ptr<NlpSolver> external_;
  NlpPoint start_;
  NlpPoint slp_point_;
  NlpSolution reduced_;
  std::optional<std::int64_t> work_limit_;
  bool has_point_ = false;
  bool has_warned_ = false;
};

LocalSolver::LocalSolver(const Tape& tape, const Options& options, StopWatch& watch)
    : tape_(tape), options_(options), watch_(watch), counter_(watch.poller(), kOperationsBetweenPolls) {
  const bool needs_host =
      options.nlp_solver == NlpSolverChoice::ipopt || options.nlp_solver == NlpSolverChoice::slsqp;
  if (needs_host && !options.make_nlp_solver) {
    throw OptionError(
        "nlp_solver: Ipopt and SLSQP come with the Python package only; use builtin, or set make_nlp_solver");
  }
}

LocalSolver::~LocalSolver() = default;

std::int64_t LocalSolver::work() const { return kNanosecondsPerOperation * counter_.work(); }

const NlpSolution& LocalSolver::solve(std::span<const Interval> box, std::span<const double> start,
                                      const LocalTask& task) {
  clear(solution_);
  if (options_.nlp_solver == NlpSolverChoice::none && !options_.make_nlp_solver) return solution_;
  counter_.resume();
  try {
    if (!workspace_) workspace_ = std::make_unique<Workspace>(tape_, options_, watch_, counter_);
  } catch (const Stopped&) {
    return solution_;
  }
  workspace_->solve(box, start, task, solution_);
  return solution_;
}

}  // namespace maingo::detail
