#include "search/root.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace maingo::detail {
namespace {

// The root is strengthened again each time that the search's work has grown by this factor.
constexpr std::int64_t kGrowthBetweenVisits = 6;

// Cuts slow every node down, so they stay only if they have closed this share of the gap.
constexpr double kMinGlobalCutGain = 0.02;

constexpr std::int64_t kWorkBeforePauses = 30'000'000;

// Cuts often gain again after a stall, so their rounds count as this much cheaper than those of planes.
constexpr std::int64_t kRoundsPerStage = 4;

}  // namespace

Root::Root(const SearchContext& context, Workspace& workspace)
    : incumbent_(context.incumbent),
      monitor_(context.monitor),
      debug_solution_(context.debug_solution),
      ledger_(context.monitor.watch().ledger()),
      has_worker_seen_root_(context.heuristics.has_seen_root),
      domain_(workspace.domain),
      lp_(workspace.lp),
      scheduler_(workspace.scheduler),
      lp_relaxator_(workspace.lp_relaxator),
      is_reported_(context.variables.size() >= kMinVariablesOfMediumModel),
      bound_(domain_[context.relaxed.objective].lower) {}

void Root::raise_bound(double bound) {
  bound_ = std::max(bound_, std::min(bound, incumbent_.bound_beyond_cutoff()));
}

bool Root::narrow() {
  NodeView node{domain_};
  if (!scheduler_.applies(PluginKind::propagator, Timing::before_root, node)) return true;
  debug_solution_.enter({}, incumbent_.cutoff());
  adopt(scheduler_.propagate(Timing::before_root, node) == Verdict::infeasible ? kInfinity : bound_);
  return !is_empty_;
}

// The first bound comes before the heuristics' cut-off, so that it can be reported however close it is.
double Root::process() {
  if (!has_worker_seen_root_) scheduler_.find_points(Timing::before_first_root, {domain_});
  report(bound_);
  debug_solution_.enter({}, incumbent_.cutoff());
  double bound = bound_before_lp();
  if (!incumbent_.prunes(bound)) bound = std::max(bound, lp_relaxator_.solve(Visit::root));
  raise_bound(bound);
  if (!incumbent_.prunes(bound)) {
    report(bound, "LP");
    relaxed_point_.assign(lp_.point().begin(), lp_.point().end());
    find_first_points(lp_relaxator_.view(bound));
    if (!monitor_.is_satisfied()) bound = strengthen(bound);
  }
  adopt(bound);
  scheduler_.add_root_work(last_visit_work_ = lp_work());
  return is_empty_ ? kInfinity : bound;
}

double Root::bound_before_lp() {
  NodeView node{domain_};
  if (scheduler_.applies(PluginKind::propagator, Timing::before_root_lp, node) &&
      (!lp_relaxator_.propagate() ||
       scheduler_.propagate(Timing::before_root_lp, node) == Verdict::infeasible))
    return kInfinity;
  const auto due = scheduler_.due_relaxators(Timing::before_root_lp);
  double bound = -kInfinity;
  for (const Scheduler::Id relaxator : std::vector(due.begin(), due.end() - 1)) {
    if (!lp_relaxator_.propagate()) return kInfinity;
    const NodeBound relaxation = scheduler_.relax(relaxator, 0, Visit::root);
    raise_bound(bound = std::max(bound, relaxation.bound));
    if (incumbent_.prunes(bound)) break;
    report(bound, "convex");
    if (relaxation.is_promising && !relaxation.point.empty())
      find_first_points({domain_, bound, relaxation.point});
  }
  return bound;
}

// An infinite bound is no verdict yet, since the search is then repeated with the whole tolerance.
void Root::report(double bound, std::string_view stage) {
  if (!is_reported_ || incumbent_.prunes(bound)) return;
  raise_bound(bound);
  monitor_.report_root(bound_, monitor_.is_stopped() ? "" : stage);
}

// A long root stops now and then for the heuristics of a long search.
void Root::pause(double bound) {
  raise_bound(bound);
  if (scheduler_.work() > kWorkBeforePauses && !incumbent_.prunes(bound) && !monitor_.is_satisfied())
    scheduler_.find_points(Timing::pause, lp_relaxator_.view(bound));
  report(bound);
}

bool Root::process_without_lp(Scheduler::Id relaxator) {
  const TreeNode root;
  debug_solution_.enter({}, incumbent_.cutoff());
  scheduler_.prepare(relaxator, {&root, 1});
  const NodeBound relaxation = scheduler_.relax(relaxator, 0, Visit::root);
  if (relaxation.bound == -kInfinity) return false;
  raise_bound(relaxation.bound);
  if (relaxation.bound < kInfinity) find_first_points({domain_, relaxation.bound, relaxation.point});
  adopt(relaxation.bound);
  scheduler_.add_root_work(last_visit_work_ = lp_work());
  return true;
}

void Root::find_first_points(const NodeView& node) {
  scheduler_.find_points(Timing::root, node);
  if (!monitor_.is_stopped() && !std::exchange(has_worker_seen_root_, true))
    scheduler_.find_points(Timing::first_root, node);
  report(node.bound);
}

void Root::copy(const Root& other) {
  domain_.copy_root(other.domain_);
  lp_.copy_root(other.lp_);
  is_empty_ = other.is_empty_;
  bound_ = other.bound_;
  cutoff_ = other.cutoff_;
  relaxed_point_ = other.relaxed_point_;
  last_visit_work_ = other.last_visit_work_;
}

double Root::strengthen(double bound) {
  constexpr CutStage kNonlinearCuts{"cuts",
                                    Timing::root_nonlinear_cuts,
                                    {100, 3, 0.003},
                                    {.rule = Share::Rule::per_turn, .free_work = 3e9},
                                    true};
  constexpr CutStage kIntegerCuts{
      "MIP cuts",
      Timing::root_integer_cuts,
      {40, 5, 0.002},
      {.rule = Share::Rule::per_turn, .free_work = 1e7, .fraction = 10, .max_work = 2e9},
      false};
  bound = lp_relaxator_.tighten(Timing::root, bound, Visit::root);
  pause(bound);
  bound = add_cuts(kNonlinearCuts, bound);
  bound = add_cuts(kIntegerCuts, bound);
  pause(bound);
  bound = lp_relaxator_.tighten(Timing::root_after_cuts, bound, Visit::root);
  report(bound, "OBBT");
  return bound;
}

// Separates and bounds the root in turns, until no cut is found or the cuts stop closing the gap.
double Root::add_cuts(const CutStage& stage, double bound) {
  const double first = lp_.bound();
  if (incumbent_.prunes(bound) || first == -kInfinity ||
      !scheduler_.applies(PluginKind::separator, stage.timing, lp_relaxator_.view(bound)))
    return bound;
  const auto timed = ledger_.time(Activity::integer_cuts);
  const double gap = std::min(incumbent_.gap_above(first), 1 + std::abs(first));
  const std::int64_t work_limit =
      scheduler_.work() +
      WorkAccount().allowance(stage.share, {static_cast<double>(scheduler_.work())}).value_or(0);
  int round = 0;
  for (double stalls = 0; round < stage.limits.rounds && stalls < stage.limits.stalls; ++round) {
    const double before = lp_.bound();
    const std::int64_t work_before = scheduler_.work();
    if (lp_.solver().is_stopped() || !lp_.solver().is_point_feasible() || scheduler_.work() > work_limit)
      break;
    if (stage.has_long_rounds) {
      scheduler_.find_points(Timing::node, lp_relaxator_.view(bound));
      lp_.relaxation().shed_slack_cuts();
    }
    if (scheduler_.separate(stage.timing, lp_relaxator_.view(bound), Lifetime::global) == 0) break;
    bound = std::max(bound, lp_relaxator_.solve(Visit::nested));
    if (bound == kInfinity) return bound;
    report(bound);
    const double gap_left = stage.has_long_rounds ? std::min(gap, incumbent_.gap_above(before)) : gap;
    stalls = lp_.bound() - before > stage.limits.gain * gap_left
                 ? 0
                 : stalls + StallLimits::weight_of_stall((scheduler_.work() - work_before) / kRoundsPerStage);
  }
  if (round == 0) return bound;
  lp_.relaxation().settle_global_cuts(lp_.bound() - first > kMinGlobalCutGain * gap);
  bound = std::max(bound, lp_relaxator_.solve(Visit::nested));
  report(bound, stage.name);
  return bound;
}

void Root::adopt(double bound) {
  cutoff_ = incumbent_.cutoff();
  is_empty_ = incumbent_.prunes(bound) || !lp_relaxator_.propagate();
  raise_bound(is_empty_ ? kInfinity : bound);
  if (!is_empty_) domain_.make_root();
}

void Root::revisit() {
  if (is_empty_) return;
  const bool is_strengthened =
      scheduler_.work() > kGrowthBetweenVisits * last_visit_work_ &&
      scheduler_.applies(PluginKind::propagator, Timing::root_again, {domain_, bound_});
  if (!is_strengthened && incumbent_.cutoff() == cutoff_) return;
  domain_.backtrack_to_root();
  debug_solution_.enter({}, incumbent_.cutoff());
  double bound = lp_relaxator_.tighten(Timing::new_cutoff, bound_, Visit::root);
  if (is_strengthened && !incumbent_.prunes(bound)) {
    const std::int64_t before = scheduler_.work();
    bound = lp_relaxator_.tighten(Timing::root_again, lp_relaxator_.solve(Visit::root), Visit::root);
    last_visit_work_ = scheduler_.work();
    scheduler_.add_root_work(last_visit_work_ - before);
  }
  adopt(bound);
}

bool Root::finds_ray() {
  return bound_ == -kInfinity && incumbent_.exists() &&
         scheduler_.find_points(Timing::unbounded_root, {domain_, bound_, relaxed_point_}) ==
             Verdict::unbounded;
}

}  // namespace maingo::detail
