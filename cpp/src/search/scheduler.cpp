#include "search/scheduler.hpp"

#include <algorithm>
#include <utility>

#include "heuristics/local_search.hpp"
#include "plugin/propagator.hpp"

namespace maingo::detail {
namespace {

constexpr PluginSpec kLpSpec{"LP", PluginKind::relaxator, 0, nullptr, nullptr, false};

// A root costs about as much as this many nodes.
constexpr std::uint64_t kNodesPerRoot = 20;

// In a plug-in's yield, pruning a node counts as this many halvings of a range.
constexpr double kHalvingsForPruning = 3;

}  // namespace

Scheduler::Scheduler(const PluginList& plugins, const PluginContext& context, Domain& domain,
                     DebugSolution& debug_solution, WorkAccount& local_search_account)
    : context_(context),
      domain_(domain),
      debug_solution_(debug_solution),
      local_search_account_(local_search_account) {
  slots_.reserve(plugins.specs().size() + 1);
  for (const PluginSpec& spec : plugins.specs()) {
    const Timings timings = spec.timings(context);
    if (timings.is_empty()) continue;
    slots_.push_back({&spec, timings});
    std::ranges::fill(std::span(first_of_kind_).subspan(static_cast<std::size_t>(spec.kind) + 1),
                      slots_.size());
  }
}

void Scheduler::add_lp(Relaxator& lp) {
  lp_id_ = slots_.size();
  slots_.push_back({&kLpSpec, {}, &lp});
}

std::int64_t Scheduler::node_work() const {
  return work() / static_cast<std::int64_t>(nodes_ + kNodesPerRoot) + 1;
}

inline bool Scheduler::applies(Slot& slot, Timing timing, const NodeView& node) {
  if (!slot.timings.has(timing)) return false;
  if (slot.plugin == nullptr) {
    slot.owner = slot.spec->make(context_);
    slot.plugin = slot.owner.get();
    if (slot.plugin == nullptr) slot.timings = {};
  }
  return slot.plugin != nullptr && slot.plugin->applies(timing, node);
}

bool Scheduler::applies(PluginKind kind, Timing timing, const NodeView& node) {
  return std::ranges::any_of(slots_of(kind), [&](Slot& slot) { return applies(slot, timing, node); });
}

inline std::optional<Turn> Scheduler::grant_turn(Slot& slot, Timing timing, const NodeView& node) {
  if (!slot.timings.has(timing) || context_.watch.reason() || !applies(slot, timing, node))
    return std::nullopt;
  slot.share = slot.plugin->share(timing, node);
  Turn turn{.timing = timing, .reason = reason_of(slot)};
  if (slot.share.rule == Share::Rule::unlimited && slot.share.first_node == 0) return turn;
  const std::int64_t all = work();
  const double own = slot.spec->kind == PluginKind::heuristic ? 0 : slot.account.work();
  const std::optional<std::int64_t> allowance = account_of(slot).allowance(
      slot.share,
      {static_cast<double>(all) - own, static_cast<double>(all - root_work_ - yield_work_), nodes_});
  if (!allowance && slot.spec->kind != PluginKind::branching_rule) return std::nullopt;
  turn.allowance = allowance.value_or(0);
  turn.node_work = node_work();
  return turn;
}

inline PluginCounts& Scheduler::counts_of(Slot& slot) {
  Statistics& statistics = context_.watch.statistics();
  if (!slot.statistics_row) slot.statistics_row = statistics.row_of(slot.spec->name);
  return statistics[*slot.statistics_row];
}

// Returns the work of the call, with that of the calls within it.
template <class Call>
std::int64_t Scheduler::measure(Slot& slot, const Call& call) {
  const bool is_heuristic = slot.spec->kind == PluginKind::heuristic;
  const auto total_work = [&] {
    return work() + (is_heuristic ? context_.local_search.work() + slot.plugin->work() : 0);
  };
  const auto unbooked_changes = [&] { return std::int64_t{domain_.mark().changes} - booked_changes_; };
  const std::int64_t work_before = total_work();
  const std::int64_t own_work_before = slot.plugin->work();
  const std::int64_t booked_before = booked_work_;
  const std::int64_t changes_before = unbooked_changes();
  call();
  (is_heuristic ? heuristic_work_ : plugin_work_) += slot.plugin->work() - own_work_before;
  const std::int64_t spent = total_work() - work_before;
  const std::int64_t changes = unbooked_changes() - changes_before;
  PluginCounts& counts = counts_of(slot);
  counts.work += spent - (booked_work_ - booked_before);
  counts.tightenings += changes;
  booked_work_ = booked_before + spent;
  booked_changes_ += changes;
  return spent;
}

std::span<const Scheduler::Id> Scheduler::due_relaxators(Timing timing) {
  due_relaxators_.clear();
  for (Slot& slot : slots_of(PluginKind::relaxator)) {
    if (grant_turn(slot, timing, {domain_})) due_relaxators_.push_back(reason_of(slot).source);
  }
  if (due_relaxators_.empty()) return lp_alone();
  due_relaxators_.push_back(lp_id_);
  return due_relaxators_;
}

void Scheduler::prepare(Id id, std::span<const TreeNode> batch) {
  if (id == lp_id_) return;
  Slot& slot = slots_[id];
  const std::int64_t spent = measure(slot, [&] { relaxator(id).prepare(batch); });
  relaxator_work_ += spent;
  slot.account.record(slot.share, {.work = spent, .tries = 0});
}

NodeBound Scheduler::relax(Id id, std::size_t position, Visit visit) {
  Slot& slot = slots_[id];
  debug_solution_.lower_cutoff(context_.incumbent.cutoff());
  NodeBound relaxation;
  const std::int64_t spent =
      measure(slot, [&] { relaxation = relaxator(id).bound(domain_, position, visit, reason_of(slot)); });
  debug_solution_.lower_cutoff(context_.incumbent.cutoff());  // it may have found a point
  const bool prunes = context_.incumbent.prunes(relaxation.bound);
  debug_solution_.check(!prunes, domain_.ranges(), slot.spec->name);
  debug_solution_.check_bound(relaxation.bound, slot.spec->name);
  PluginCounts& counts = counts_of(slot);
  ++counts.calls;
  counts.cuts += relaxation.cuts;
  counts.prunings += static_cast<int>(prunes && !relaxation.is_pruned_by_other);
  if (id == lp_id_) return relaxation;
  relaxator_work_ += spent;
  slot.account.record(slot.share, {.work = spent, .has_succeeded = prunes});
  return relaxation;
}

bool Scheduler::apply_cutoff() {
  const double cutoff = context_.incumbent.cutoff();
  debug_solution_.lower_cutoff(cutoff);
  const bool survives =
      domain_.tighten(context_.tape.objective, {-kInfinity, cutoff}, {Reason::Cause::cutoff});
  return debug_solution_.check(survives, {}, "the cut-off");
}

Verdict Scheduler::propagate(Timing timing, NodeView& node, const std::function<double()>& bound_again) {
  Verdict verdict = apply_cutoff() ? Verdict::skipped : Verdict::infeasible;
  for (Slot& slot : slots_of(PluginKind::propagator)) {
    if (verdict == Verdict::infeasible) break;
    if (const auto turn = grant_turn(slot, timing, node))
      verdict = std::max(verdict, run_propagator(slot, *turn, node, bound_again));
  }
  if (verdict == Verdict::infeasible) node.bound = kInfinity;
  return verdict;
}

bool Scheduler::prunes_without_lp(NodeView node) {
  return applies(PluginKind::propagator, Timing::without_lp, node) &&
         propagate(Timing::without_lp, node) == Verdict::infeasible;
}

// The turn includes the LPs that follow the propagator's changes, and what they prune is its gain.
Verdict Scheduler::run_propagator(Slot& slot, Turn turn, NodeView& node,
                                  const std::function<double()>& bound_again) {
  const std::int64_t start = work();
  const std::int64_t allowance = turn.allowance;
  Verdict verdict = Verdict::skipped;
  TurnRecord record;
  for (;; ++turn.round) {
    Propagator::Result result;
    measure(slot, [&] {
      const auto timed = context_.watch.ledger().time(Activity::tightening);
      result = static_cast<Propagator&>(*slot.plugin).propagate(domain_, turn);
    });
    record.has_succeeded =
        !debug_solution_.check(result.verdict != Verdict::infeasible, domain_.ranges(), slot.spec->name);
    record.halvings += result.halvings;
    PluginCounts& counts = counts_of(slot);
    ++counts.calls;
    counts.prunings += static_cast<int>(record.has_succeeded);
    verdict = std::max(verdict, result.verdict);
    if (result.verdict == Verdict::changed && bound_again) node.bound = std::max(node.bound, bound_again());
    if (context_.incumbent.prunes(node.bound)) verdict = Verdict::infeasible;
    if (verdict == Verdict::infeasible || !result.wants_another_round || context_.watch.reason()) break;
    find_points(Timing::node, node);
    if (context_.incumbent.prunes(node.bound) || !apply_cutoff()) {
      verdict = Verdict::infeasible;
      break;
    }
    turn.allowance = allowance - (work() - start);
  }
  record.work = work() - start;
  if (verdict == Verdict::infeasible) record.halvings += kHalvingsForPruning;
  if (slot.share.rule == Share::Rule::by_yield) yield_work_ += record.work;
  slot.account.record(slot.share, record);
  return verdict;
}

int Scheduler::separate(Timing timing, const NodeView& node, Lifetime lifetime) {
  for (Slot& slot : slots_of(PluginKind::separator)) {
    const auto turn = grant_turn(slot, timing, node);
    if (!turn) continue;
    const std::size_t added = cuts_.added().size();
    const std::size_t proposed = cuts_.proposed().size();
    const std::int64_t spent = measure(
        slot, [&] { static_cast<Separator&>(*slot.plugin).separate(LpView(context_.lp), cuts_, *turn); });
    PluginCounts& counts = counts_of(slot);
    ++counts.calls;
    const std::int64_t cuts_before = counts.cuts;
    for (const auto found : {cuts_.added().subspan(added), cuts_.proposed().subspan(proposed)}) {
      counts.cuts += std::ssize(found);
      check_cuts(found, slot.spec->name);
    }
    slot.account.record(slot.share, {.work = spent, .has_succeeded = counts.cuts > cuts_before});
  }
  return cuts_.flush(context_.lp.relaxation().rows(), lifetime);
}

void Scheduler::check_cuts(std::span<const Cut> cuts, std::string_view name) const {
  debug_solution_.lower_cutoff(context_.incumbent.cutoff());
  if (!debug_solution_.is_watching()) return;
  LinearProgram rows;
  for (const Cut& cut : cuts) append_row(rows, cut.view(), 0, 0);
  debug_solution_.check_rows(rows, context_.lp.column_map().columns(), name);
}

// The shared quota is for local searches, and not for the points that are only tried.
Verdict Scheduler::find_points(Timing timing, const NodeView& node) {
  LocalSearch& local_search = context_.local_search;
  const Incumbent& incumbent = context_.incumbent;
  Verdict strongest = Verdict::skipped;
  for (Slot& slot : slots_of(PluginKind::heuristic)) {
    const auto turn = grant_turn(slot, timing, node);
    if (!turn) continue;
    const double cutoff = incumbent.cutoff();
    const std::uint64_t improvements = incumbent.improvements();
    const std::int64_t searches = local_search.searches();
    const std::int64_t search_work = local_search.search_work();
    Verdict verdict = Verdict::skipped;
    TurnRecord record;
    record.work = measure(
        slot, [&] { verdict = static_cast<PrimalHeuristic&>(*slot.plugin).run(node, local_search, *turn); });
    record.tries = verdict == Verdict::skipped ? 0 : 1;
    if (slot.spec->shares_local_search_quota)
      record = {local_search.search_work() - search_work, local_search.searches() - searches};
    record.has_succeeded = record.tries > 0 && incumbent.objective() < cutoff;
    account_of(slot).record(slot.share, record);
    PluginCounts& counts = counts_of(slot);
    ++counts.calls;
    counts.points += static_cast<std::int64_t>(incumbent.improvements() - improvements);
    if (incumbent.improvements() > improvements) context_.watch.statistics().credit(slot.spec->name);
    strongest = std::max(strongest, verdict);
  }
  return strongest;
}

BranchingDecision* Scheduler::select_branching(Timing timing, const NodeView& node) {
  BranchingDecision* best = nullptr;
  for (Slot& slot : slots_of(PluginKind::branching_rule)) {
    const auto turn = grant_turn(slot, timing, node);
    if (!turn) continue;
    BranchingDecision& decision = best == &first_decision_ ? second_decision_ : first_decision_;
    decision.clear();
    bool has_decided = false;
    const std::int64_t spent = measure(
        slot, [&] { has_decided = static_cast<BranchingRule&>(*slot.plugin).select(node, decision, *turn); });
    slot.account.record(slot.share, {.work = spent, .has_succeeded = has_decided});
    ++counts_of(slot).calls;
    if (!has_decided) continue;
    if (debug_solution_.has_point()) check_decision(decision, slot.spec->name);
    if (best == nullptr || decision.worth > best->worth) best = &decision;
    if (decision.is_final) break;
  }
  return best;
}

void Scheduler::check_decision(const BranchingDecision& decision, std::string_view name) const {
  debug_solution_.lower_cutoff(context_.incumbent.cutoff());
  const auto keeps_point = [&](const BranchingDecision::Child& child) {
    return !context_.incumbent.prunes(child.bound) && debug_solution_.may_satisfy(decision.changes(child));
  };
  debug_solution_.check(std::ranges::any_of(decision.children(), keeps_point), {}, name);
}

void Scheduler::explain(Domain::Position change, std::vector<Domain::Position>& causes) const {
  const Reason reason = domain_.changes_since({})[change].reason;
  if (reason.cause == Reason::Cause::decision || reason.cause == Reason::Cause::cutoff) return;
  if (reason.cause != Reason::Cause::plugin) {
    context_.intervals.explain(change, causes);
  } else if (const Slot& slot = slots_[reason.source]; slot.spec->kind == PluginKind::propagator) {
    static_cast<const Propagator&>(*slot.plugin).explain(domain_, change, causes);
  } else {
    domain_.list_decisions(change, causes);
  }
}

}  // namespace maingo::detail
