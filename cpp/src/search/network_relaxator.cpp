// Bounds a model of dense layers in place of the node LP: by a zonotope, and then by a quadratic minorant, by
// a dense LP, or by both. Rounds of LPs narrow the inner ranges while they gain more than splits would.
#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "branch/branching_history.hpp"
#include "network/second_order.hpp"
#include "network/split_rating.hpp"
#include "network/tightening.hpp"
#include "plugin/context.hpp"
#include "plugin/relaxator.hpp"
#include "util/backoff.hpp"

namespace maingo::detail {
namespace {

class NetworkRelaxator final : public Relaxator {
 public:
  static Timings timings(const PluginContext& context) {
    return Timings{Timing::root, Timing::node}.when(context.leading_bounds == LeadingBounds::layers);
  }

  explicit NetworkRelaxator(const PluginContext& context)
      : incumbent_(context.incumbent),
        history_(context.history),
        ledger_(context.watch.ledger()),
        tightens_(context.options.obbt != Switch::off),
        goal_(context.tape, context.domain.root_ranges()),
        network_(Network::of(context.tape, context.domain.root_ranges(), &goal_)),
        zonotope_(network_, context.options.instruction_set),
        lp_(network_, zonotope_, context.options.instruction_set, context.watch.counter()),
        tightener_(network_, zonotope_, lp_),
        rating_(network_, zonotope_),
        point_(network_.variable_count) {
    if (SecondOrderBound::suits(network_))
      second_order_ =
          std::make_unique<SecondOrderBound>(network_, zonotope_, context.options.instruction_set);
    for (Index sum = 0; sum < network_.objective(); ++sum) inner_entries_.push_back(network_.sums[sum].entry);
  }

  std::span<const Index> inherited_entries() const override {
    return splits_units_ ? inner_entries_ : std::span<const Index>();
  }

  NodeBound bound(Domain& domain, std::size_t /*position*/, Visit visit, Reason reason) override;
  bool suffices(double /*lp_work*/) override { return suffices_; }

 private:
  using Depth = RangeTightener::Depth;

  // Up to here, splits of the variables alone finish a smooth network soonest, although splits of neurons
  // gain more at first: they do not make the minorant converge.
  static constexpr Index kMaxVariablesWithoutNeuronSplits = 20;
  static constexpr std::size_t kFewUnitsPerVariable = 2;  // which are split even then

  // An LP halves the error or so, and splits do that at the cost of this factor in nodes for each variable.
  // It may take that many times the work of a zonotope, and in any case this much.
  static constexpr double kNodesPerVariable = 1.6;
  static constexpr double kFreeLpWork = 100'000;
  static constexpr int kMaxLpSteps = 20'000;
  static constexpr int kTangentRounds = 30;
  static constexpr double kTangentTolerance = 1e-9;  // relative to the bound

  // The minorant takes the lead from splits of neurons if it leaves less than this share of the LP's gap.
  static constexpr double kLeadingShare = 0.5;

  static constexpr int kMaxRounds = 8;
  static constexpr double kMaxRoundWork = 3e8;
  static constexpr double kTrialShare = 0.03;  // of the work, for rounds that have not paid
  static constexpr double kNarrowingForAnotherRound = 0.15;
  static constexpr double kMemory = 0.8;

  // What the rounds of one depth have gained, in levels of the tree beyond what their work would have bought.
  struct RoundRecord {
    double levels = 0;
    double work = 0;
  };

  std::int64_t own_work() const {
    return zonotope_.work() + lp_.work() + rating_.work() + (second_order_ ? second_order_->work() : 0);
  }
  double bound_once(Domain& domain, Reason reason);
  double bound_by_lp(Domain& domain, int steps, Reason reason);
  double bound_by_minorant(Domain& domain, double lp_bound, Reason reason);
  int affordable_steps(double zonotope_work) const;
  bool is_constrained() const;
  std::optional<Depth> due_round() const;
  double tighten(Domain& domain, double bound, double node_work, Reason reason);
  void set_point(std::span<const double> t);

  const Incumbent& incumbent_;
  const BranchingHistory& history_;
  TimeLedger& ledger_;
  bool tightens_;
  NetworkGoal goal_;
  Network network_;
  Zonotope zonotope_;
  NetworkLp lp_;
  RangeTightener tightener_;
  SplitRating rating_;
  std::unique_ptr<SecondOrderBound> second_order_;
  std::vector<Index> inner_entries_;
  std::vector<LagrangeTerm> terms_;
  Backoff lp_turns_{0.5};        // beside the minorant
  Backoff minorant_turns_{0.2};  // beside the LP
  std::array<RoundRecord, 2> rounds_{};

  // Of the last bound.
  double cutoff_ = 0;  // as are the bounds within, in terms of the goal
  double level_ = 0;   // the cut-off, or what the goal cannot exceed
  std::optional<double> lp_bound_;
  bool splits_units_ = false;
  bool suffices_ = false;
  std::vector<double> point_;
  std::span<const SplitProposal> splits_;
};

NodeBound NetworkRelaxator::bound(Domain& domain, std::size_t /*position*/, Visit visit, Reason reason) {
  const auto timed = ledger_.time(Activity::layer_bounds);
  const std::int64_t before = own_work();
  cutoff_ = goal_.level(incumbent_.cutoff(), domain[goal_.entry()]);
  double bound = bound_once(domain, reason);
  if (tightens_ && visit != Visit::root && std::isfinite(bound))
    bound = tighten(domain, bound, static_cast<double>(own_work() - before), reason);
  add_work(own_work() - before);
  if (std::isfinite(bound)) {
    const Interval objective = bound <= level_ ? goal_.objective_range({bound, level_}) : Interval::empty();
    const double factor = objective.width() / (level_ - bound);
    if (factor > 0 && factor < kLargest) rating_.scale_gains(factor);
    bound = objective.is_empty() ? kInfinity : objective.lower;
  }
  if (!std::isfinite(bound)) return {.bound = bound, .point = {}, .is_promising = false};
  for (Index j = 0; j < point_.size(); ++j) point_[j] = domain[j].clamp(point_[j]);
  return {.bound = bound, .point = point_, .splits = splits_};
}

void NetworkRelaxator::set_point(std::span<const double> t) {
  for (Index j = 0; j < point_.size(); ++j)
    point_[j] = zonotope_.middle(j) + (std::isfinite(t[j]) ? zonotope_.radius(j) * t[j] : 0);
}

// Each band takes a step or so.
int NetworkRelaxator::affordable_steps(double zonotope_work) const {
  const auto bands = static_cast<double>(zonotope_.columns() - network_.variable_count);
  const double step_work = 300 + bands * static_cast<double>(zonotope_.columns()) / 20;
  const double budget =
      kFreeLpWork + zonotope_work * std::pow(kNodesPerVariable, std::min(network_.variable_count, 40U));
  return budget > bands * step_work ? kMaxLpSteps : 0;
}

bool NetworkRelaxator::is_constrained() const {
  for (Index sum = network_.objective() + 1; sum < network_.sums.size(); ++sum) {
    if (zonotope_.may_violate(sum)) return true;
  }
  return false;
}

double NetworkRelaxator::bound_once(Domain& domain, Reason reason) {
  suffices_ = false;
  lp_bound_.reset();
  const std::int64_t before = zonotope_.work();
  const Zonotope::Verdict verdict = zonotope_.sweep(domain.ranges());
  if (verdict != Zonotope::Verdict::enclosed)
    return verdict == Zonotope::Verdict::empty ? kInfinity : -kInfinity;
  const Interval range = zonotope_.form(network_.objective()).range;
  level_ = std::min(cutoff_, range.upper);
  if (range.lower > level_) return kInfinity;

  const bool is_smooth = second_order_ && zonotope_.is_smooth();
  const int steps = affordable_steps(static_cast<double>(zonotope_.work() - before));
  splits_units_ = steps > 0 && (!is_smooth || network_.variable_count > kMaxVariablesWithoutNeuronSplits ||
                                network_.units.size() <= kFewUnitsPerVariable * network_.variable_count);
  if (splits_units_ && !tightener_.adopt_ranges(domain, reason)) return kInfinity;
  suffices_ = true;
  splits_ = {};
  const bool runs_lp = steps > 0 && (!is_smooth || is_constrained() || (splits_units_ && lp_turns_.is_due()));
  double bound = runs_lp ? bound_by_lp(domain, steps, reason) : -kInfinity;
  if (is_smooth && bound < kInfinity && (!runs_lp || !splits_units_ || minorant_turns_.is_due()))
    bound = std::max(bound, bound_by_minorant(domain, bound, reason));
  if (!runs_lp && steps > 0 && bound == -kInfinity) {  // a curve has a kink or an edge
    splits_units_ = true;
    bound = bound_by_lp(domain, steps, reason);
  }
  if (splits_.empty() && bound < kInfinity) {
    rating_.weigh_by_zonotope(level_ - range.lower);
    splits_ = rating_.propose(false);
    for (Index j = 0; j < point_.size(); ++j) point_[j] = zonotope_.middle(j);
  }
  return std::max(bound, range.lower);
}

double NetworkRelaxator::bound_by_lp(Domain& domain, int steps, Reason reason) {
  lp_.load();
  const double tolerance = kTangentTolerance * (1 + std::abs(level_));
  const double bound = lp_.bound_sum(network_.objective(), 1, level_, {steps, kTangentRounds, tolerance});
  if (bound > level_) return kInfinity;
  suffices_ = lp_.is_finished();
  if (bound == -kInfinity) return bound;
  lp_bound_ = bound;
  set_point(lp_.point());
  rating_.weigh_by_lp(lp_, level_ - bound);
  suffices_ = suffices_ && !rating_.blames_multivariate_units();  // the node LP has their envelopes
  splits_ = rating_.propose(splits_units_);
  return tightener_.clip_box(domain, sub_up(level_, bound), reason) ? bound : kInfinity;
}

// The better of the two bounds proposes the splits, and the other gets fewer turns.
double NetworkRelaxator::bound_by_minorant(Domain& domain, double lp_bound, Reason reason) {
  terms_.clear();
  if (lp_bound_) lp_.list_range_multipliers(terms_);
  const double bound = second_order_->bound(
      domain, level_, lp_bound_ ? lp_.point() : std::span<const double>(), terms_, reason);
  const bool leads =
      bound > -kInfinity &&
      (!splits_units_ ? bound > lp_bound : level_ - bound < kLeadingShare * (level_ - lp_bound));
  if (lp_bound_) {
    minorant_turns_.record(leads);
    lp_turns_.record(!leads || bound == kInfinity);
  }
  if (leads && bound < kInfinity) {
    if (terms_.empty()) set_point(second_order_->point());
    splits_ = rating_.propose(second_order_->scores());
  }
  return bound;
}

std::optional<NetworkRelaxator::Depth> NetworkRelaxator::due_round() const {
  const auto score = [&](Depth depth) {
    const RoundRecord& record = rounds_[static_cast<std::size_t>(depth)];
    return record.work <= kTrialShare * static_cast<double>(work()) ? kInfinity : record.levels;
  };
  const Depth best = score(Depth::full) > score(Depth::light) ? Depth::full : Depth::light;
  return score(best) > 0 ? std::optional(best) : std::nullopt;
}

// A round that closes a share of the gap saves as many levels as splits would need for that, and doubling the
// work of the node costs one.
double NetworkRelaxator::tighten(Domain& domain, double bound, double node_work, Reason reason) {
  std::optional<Depth> depth = due_round();
  for (int round = 0; depth && lp_bound_ && splits_units_ && suffices_ && round < kMaxRounds; ++round) {
    const std::int64_t before = own_work();
    const double gap = level_ - bound + kTiny;
    lp_.impose_cutoff(*lp_bound_, level_);
    const bool survives = tightener_.tighten_units(domain, *depth, rating_.stakes(),
                                                   lp_.work() + std::llround(kMaxRoundWork), reason);
    const double next = survives ? std::max(bound, bound_once(domain, reason)) : kInfinity;
    const double share = std::min((next - bound) / gap, 1.0);
    const auto round_work = static_cast<double>(own_work() - before);
    const double levels = share / history_.proposals().mean_share() - std::log2(1 + round_work / node_work);
    RoundRecord& record = rounds_[static_cast<std::size_t>(*depth)];
    record = {record.work == 0 ? levels : kMemory * record.levels + (1 - kMemory) * levels,
              record.work + round_work};
    bound = next;
    if (bound == kInfinity) break;
    if (levels < 0 && tightener_.narrowing() < kNarrowingForAnotherRound)
      depth = record.work == round_work ? due_round() : std::nullopt;
  }
  return bound;
}

}  // namespace

PluginSpec network_relaxator() {
  PluginSpec spec = spec_of<NetworkRelaxator>("layer bounds", 90);
  spec.make = [](const PluginContext& context) -> std::unique_ptr<Plugin> {
    if (!Network::fits(context.tape, context.domain.root_ranges())) return nullptr;
    return std::make_unique<NetworkRelaxator>(context);
  };
  return spec;
}

}  // namespace maingo::detail
