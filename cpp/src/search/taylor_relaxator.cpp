// Bounds several open nodes at once by Taylor models. That is far cheaper than a node LP, so the LP runs only
// on the kinds of node where it has been found to pay.
#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "functions/ensemble.hpp"
#include "plugin/context.hpp"
#include "plugin/relaxator.hpp"
#include "relax/taylor/convex_objective.hpp"
#include "relax/taylor/lagrangian.hpp"
#include "relax/taylor/schedule.hpp"
#include "relax/taylor/sweep.hpp"
#include "search/variable_map.hpp"
#include "util/backoff.hpp"

namespace maingo::detail {
namespace {

bool may_have_states(const PluginContext& context) {
  return context.tape.variable_count > kMaxTaylorVariablesOfAnyModel &&
         context.tape.constraints.size() + kMaxInputsBesideStates >= context.tape.variable_count &&
         context.leading_bounds != LeadingBounds::layers &&
         (!context.is_lifted() || context.options.taylor_models == Switch::on);
}

bool is_wanted_without_states(const PluginContext& context) {
  return context.options.taylor_models == Switch::on ||
         context.leading_bounds == LeadingBounds::taylor_models ||
         (context.leading_bounds == LeadingBounds::none &&
          context.tape.variable_count <= kMaxTaylorVariablesOfAnyModel);
}

std::optional<TaylorPlan> plan_for(const PluginContext& context) {
  const auto ranges = context.domain.root_ranges();
  std::optional<StateBlocks> states;
  if (may_have_states(context)) states = StateBlocks::of(context.tape, ranges, kMaxInputsBesideStates);
  if (!states && !is_wanted_without_states(context)) return std::nullopt;
  return TaylorPlan::of(context.tape, context.options.kernel_sums ? ranges : std::span<const Interval>(),
                        {.states = states ? &*states : nullptr, .minorises_fits = true});
}

class TaylorRelaxator final : public Relaxator {
 public:
  // The root LP of sums and products alone is cheap, and often exact at the optimum. Envelopes of functions
  // are neither.
  static Timings timings(const PluginContext& context) {
    const Options& options = context.options;
    const bool leads = context.leading_bounds == LeadingBounds::taylor_models;
    const bool spares_root_lp = (leads || (context.is_tiny && !context.tape.functions.empty())) &&
                                !context.is_lifted() && options.linearization == Linearization::automatic &&
                                options.obbt != Switch::on;
    const bool is_wanted = is_wanted_without_states(context) || may_have_states(context);
    return (Timings{Timing::node} | Timings{Timing::root}.when(spares_root_lp))
        .when(is_wanted && options.taylor_models != Switch::off && !has_ensemble(context.tape.functions));
  }

  explicit TaylorRelaxator(const PluginContext& context)
      : root_ranges_(context.domain.root_ranges()),
        incumbent_(context.incumbent),
        ledger_(context.watch.ledger()),
        is_main_relaxator_(context.options.taylor_models == Switch::on || !context.is_lifted()),
        defers_first_lp_(timings(context).has(Timing::root) &&
                         std::ranges::none_of(context.tape.entries, &Entry::is_integer)),
        plan_(plan_for(context)),
        lagrangian_(context.tape, kernels(context.options.instruction_set),
                    plan_ ? plan_->inputs : std::span<const Index>()) {
    if (!plan_) return;
    sweep_.emplace(*plan_, context.options.instruction_set);
    variables_.emplace(*plan_, root_ranges_);
    if (plan_->has_convex_objective) convex_objective_.emplace(context.tape, root_ranges_);
    if (plan_->fit) around_fit_.emplace(chain_around_fit(context.tape));
  }

  bool suits_model() const { return plan_.has_value(); }
  Share share(Timing /*timing*/, const NodeView& /*node*/) const override {
    if (!is_main_relaxator_) return kBesideLiftedLp;
    return lp_nodes_in_a_row_ < kLpNodesBeforeRationing ? Share() : kBehindLp;
  }
  std::size_t batch_size() const override { return boxes_.size(); }

  void prepare(std::span<const TreeNode> batch) override;
  NodeBound bound(Domain& domain, std::size_t position, Visit visit, Reason reason) override;
  bool suffices(double lp_work) override;
  void learn(bool is_pruned) override;

 private:
  // Beside lifted LPs it may take a fifth of the work, and more while it prunes one box in ten.
  static constexpr Share kBesideLiftedLp{.rule = Share::Rule::total, .fraction = 0.25, .break_even = 0.1};

  // It gets less once it has left so many nodes in a row to the LP, until it settles one again.
  static constexpr int kLpNodesBeforeRationing = 16;
  static constexpr Share kBehindLp{.rule = Share::Rule::total, .fraction = 0.05, .break_even = 0.1};

  static constexpr double kPromiseBreakEven = 0.1;
  static constexpr std::int64_t kNodeOverhead = 300;
  static constexpr std::int64_t kStateOverhead = 30;
  static constexpr std::int64_t kLevelCurveWork = 500;

  // Nodes are classed by how many times the models' error exceeds the margin that they would be pruned by.
  static constexpr int kClasses = 12;
  static constexpr std::size_t kFailureClass = kClasses + 1;  // of a box without models
  static constexpr double kClassWithoutMargin = 1.5;
  static constexpr double kOrder = 2.5;  // of the error: 2 in wide boxes, 3 in narrow ones
  static constexpr double kMaxSubtree = 60;
  static constexpr double kMemory = 0.98;

  // A class whose LPs do not pay still gets one now and then, with one part in this many of its work.
  static constexpr double kExplorationSpread = 50;

  // Where the root got no LP, the first costs as much as a hundred boxes, and many trees end before it pays.
  static constexpr std::int64_t kBoxesBeforeFirstLp = 256;

  // Near a pole, a model's rounding errors can swamp even its range, where plain intervals would prune. That
  // sets in at about this error, relative to the bound.
  static constexpr double kSwampingError = 1e10;

  static constexpr double kMaxLag = 0.5;  // behind the bound that a node inherits, as a share of its gap

  struct LpRecord {
    double tries = 0;
    double prunings = 0;
    double skips = 0;
  };

  // These convert between the objective and the first output of the models, in whose units the findings are.
  double level() const;
  double objective_bound(double bound) const;

  TaylorFinding examine(TaylorBox& box);
  bool is_promising();
  bool is_cheaper_than_lp(std::size_t kind, double subtree, double lp_work);

  std::span<const Interval> root_ranges_;
  const Incumbent& incumbent_;
  TimeLedger& ledger_;
  bool is_main_relaxator_;
  bool defers_first_lp_;
  std::optional<TaylorPlan> plan_;
  std::optional<TaylorSweep> sweep_;
  std::optional<VariableMap> variables_;
  Lagrangian lagrangian_;
  std::optional<ConvexObjective> convex_objective_;
  std::optional<MonotoneChain> around_fit_;
  std::array<TaylorBox, kWidestVector> boxes_;  // as many for every instruction set
  std::array<double, kWidestVector> inherited_bounds_{};
  double inherited_bound_ = 0;  // of the last node, as are the next two
  bool has_traced_failure_ = false;
  TaylorFinding finding_;
  Backoff promises_{kPromiseBreakEven};   // of points that are expected to beat the cut-off
  std::optional<double> promised_below_;  // that cut-off, until the promise has been judged
  std::array<LpRecord, kFailureClass + 1> records_;
  std::optional<std::size_t> last_class_;
  std::int64_t examined_ = 0;
  std::int64_t lp_nodes_in_a_row_ = 0;
  bool has_lp_followed_ = false;  // on the last node
};

double TaylorRelaxator::level() const {
  if (!around_fit_) return incumbent_.cutoff();
  const Interval wanted = around_fit_->preimage({-kInfinity, incumbent_.cutoff()});
  return wanted.is_empty() ? -kLargest : wanted.upper;
}

double TaylorRelaxator::objective_bound(double bound) const {
  if (!around_fit_ || !std::isfinite(bound)) return bound;
  const Interval objective = around_fit_->image({bound, kInfinity});
  return objective.is_empty() ? kInfinity : objective.lower;
}

void TaylorRelaxator::prepare(std::span<const TreeNode> batch) {
  const auto timed = ledger_.time(Activity::taylor_models);
  for (std::size_t k = 0; k < batch.size(); ++k) {
    variables_->load(batch[k], boxes_[k]);
    inherited_bounds_[k] = batch[k].info.bound;
  }
  add_work(sweep_->run(std::span(boxes_).first(batch.size()), root_ranges_, level()));
  add_work(std::ssize(batch) * (kNodeOverhead + kStateOverhead * std::ssize(plan_->states)));
  examined_ += std::ssize(batch);
}

NodeBound TaylorRelaxator::bound(Domain& domain, std::size_t position, Visit visit, Reason reason) {
  lp_nodes_in_a_row_ = std::exchange(has_lp_followed_, false) ? lp_nodes_in_a_row_ + 1 : 0;
  if (promised_below_)
    promises_.record(incumbent_.objective() < *std::exchange(promised_below_, std::nullopt));
  TaylorBox& box = boxes_[position];
  inherited_bound_ = inherited_bounds_[position];
  has_traced_failure_ = box.has_failed && plan_->traces_errors();
  if (box.verdict == TaylorBox::Verdict::modelled) {
    const std::int64_t work_before = lagrangian_.work();
    finding_ = ledger_.time(Activity::taylor_bounds, [&] { return examine(box); });
    add_work(lagrangian_.work() - work_before);
  } else {
    finding_ = {.bound = box.verdict == TaylorBox::Verdict::empty ? kInfinity : -kInfinity,
                .point = box.middle,
                .scores = box.models.front().scores};
  }
  double bound = objective_bound(finding_.bound);
  if (!incumbent_.prunes(bound) && !variables_->narrow(box, domain, reason)) bound = kInfinity;
  if (incumbent_.prunes(bound) || (box.verdict != TaylorBox::Verdict::modelled && !has_traced_failure_))
    return {.bound = bound, .point = {}, .is_promising = false};
  return {.bound = bound,
          .point = variables_->point(finding_, domain),
          .scores = variables_->scores(finding_, box, domain),
          .is_promising = visit != Visit::root && is_promising()};
}

TaylorFinding TaylorRelaxator::examine(TaylorBox& box) {
  if (!convex_objective_) return lagrangian_.examine(box, level());
  add_work(kLevelCurveWork);
  return convex_objective_->examine(lagrangian_, box, incumbent_.cutoff());
}

bool TaylorRelaxator::is_promising() {
  if (finding_.bound == -kInfinity || !finding_.seems_feasible || !(finding_.estimate < level()) ||
      !promises_.is_due())
    return false;
  promised_below_ = incumbent_.cutoff();
  return true;
}

// Halving every range divides the error by about 2^kOrder, which gives the size of the subtree that an LP may
// save.
bool TaylorRelaxator::suffices(double lp_work) {
  last_class_.reset();
  if (has_traced_failure_) return is_cheaper_than_lp(kFailureClass, kMaxSubtree, lp_work);
  if (finding_.bound == -kInfinity) return false;
  // Beside a lifted LP that is far ahead, the models know too little to choose a split.
  if (!is_main_relaxator_ &&
      objective_bound(finding_.bound) < inherited_bound_ - kMaxLag * (incumbent_.cutoff() - inherited_bound_))
    return false;
  const double error = finding_.estimate - finding_.bound;
  const double margin = finding_.estimate - level();
  const double excess = margin > 0 ? std::log2(error / margin) : kClasses;
  // An infinite remainder makes the excess NaN, which belongs in the last class.
  const auto kind = static_cast<std::size_t>(excess < kClasses ? std::max(excess, 0.0) : kClasses);
  const double order = margin > 0 ? static_cast<double>(kind) + 0.5 : kClassWithoutMargin;
  const double subtree = std::min(2 * std::exp2(order * plan_->variable_count / kOrder), kMaxSubtree);
  const bool is_swamped = error > kSwampingError * (1 + std::abs(finding_.bound));
  return is_cheaper_than_lp(kind, subtree, lp_work) && !is_swamped;
}

bool TaylorRelaxator::is_cheaper_than_lp(std::size_t kind, double subtree, double lp_work) {
  if (defers_first_lp_ && kind != kFailureClass && examined_ < kBoxesBeforeFirstLp) return true;
  last_class_ = kind;
  LpRecord& record = records_[kind];
  const double own_work = static_cast<double>(work()) / static_cast<double>(examined_);
  const double saving = (record.prunings + 0.5) / (record.tries + 1) * subtree * own_work;
  record.skips += 1;
  return !(saving > lp_work || record.skips * own_work > kExplorationSpread * lp_work);
}

void TaylorRelaxator::learn(bool is_pruned) {
  has_lp_followed_ = true;
  if (!last_class_) return;
  LpRecord& record = records_[*last_class_];
  record = {kMemory * record.tries + 1, kMemory * record.prunings + (is_pruned ? 1 : 0), 0};
}

}  // namespace

PluginSpec taylor_relaxator() { return spec_of<TaylorRelaxator>("Taylor models", 100); }

}  // namespace maingo::detail
