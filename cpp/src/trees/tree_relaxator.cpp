// Bounds a node of a model with trees by a Lagrangian of its separable rows, whose least value LeafDual
// bounds.
#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <utility>
#include <vector>

#include "plugin/relaxator.hpp"
#include "trees/leaf_dual.hpp"
#include "trees/tree_state.hpp"
#include "util/stall_limits.hpp"

namespace maingo::detail {
namespace {

// The children go on from their parent's messages, so a node is split as soon as its bound slows down.
constexpr int kSweepsPerRound = 2;
constexpr StallLimits kWithFixedCosts{30, 1, 0.25};
constexpr StallLimits kForMultipliers{30, 2, 0.25};
constexpr StallLimits kForRootMultipliers{100, 10, 0.025};

// A constraint's multiplier moves by a step that grows while the constraint stays violated, or slack.
struct Multiplier {
  double value = 0;
  double unit = 0;  // at which the constraint varies as much as the objective
  double step = 0;
  int direction = 0;

  void restart(double new_unit) {
    constexpr double kStepOfValue = 0.15;
    constexpr double kStepFromZero = 0.02;
    unit = std::isfinite(new_unit) ? new_unit : 0;
    step = value > 0 ? kStepOfValue * value : kStepFromZero * unit;
    direction = 0;
  }

  void follow(bool is_violated) {
    constexpr double kGrowth = 1.5;
    constexpr double kMaxUnits = 1e6;
    if (!is_violated && value == 0) return;
    const int next = is_violated ? 1 : -1;
    if (direction != 0) step *= next == direction ? kGrowth : 0.5;
    direction = next;
    value = std::clamp(value + next * step, 0.0, kMaxUnits * unit);
  }
};

// What splits of thresholds and of free variables have lately gained on the way to a node. The kind that
// waits is thought better of at each level, so that both get their turns.
struct SplitGains {
  std::array<double, 2> gains{1, 0.5};
  bool is_free_next = false;

  void record(double share_of_gap) {
    constexpr std::array kLeastGains{0.005,
                                     0.001};  // where neither gains, only the thresholds come to an end
    constexpr double kHope = 1.5;
    const double least = kLeastGains[is_free_next ? 1 : 0];
    gains[is_free_next ? 1 : 0] = share_of_gap > least ? std::min(share_of_gap, 1.0) : least;
    gains[is_free_next ? 0 : 1] *= kHope;
    is_free_next = gains[1] > gains[0];
  }
};

// Then they are told apart first, or each part of a free variable's range would do that again.
bool has_few_cells(std::span<const CellRange> box) {
  constexpr double kFewCells = 256;
  double count = 1;
  for (const CellRange& range : box) count *= range.last - range.first + 1;
  return count <= kFewCells;
}

// Where the last nodes have ended. A node starts from the latest that holds it, which is mostly its parent.
class WarmStarts {
 public:
  struct Start {
    std::vector<Interval> box;  // of the features' cells and of the free variables
    std::vector<float> messages;
    std::vector<Multiplier> multipliers;
    std::vector<int> cells;
    double bound;
    SplitGains splits;
  };

  const Start* find(std::span<const Interval> box) const {
    const auto holds = [&](const Start& start) {
      return std::ranges::equal(start.box, box, [](Interval a, Interval b) { return a.contains(b); });
    };
    const auto found = std::find_if(starts_.rbegin(), starts_.rend(), holds);
    return found != starts_.rend() ? &*found : starts_.empty() ? nullptr : &starts_.front();
  }

  // The first start stays, since it holds the most.
  void add(Start start) {
    const std::size_t floats = start.messages.size() + 4 * start.box.size() + 8 * start.multipliers.size();
    if (starts_.size() >= std::clamp<std::size_t>(kMaxFloats / floats, 2, kMaxStarts))
      starts_.erase(starts_.begin() + 1);
    starts_.push_back(std::move(start));
  }

  std::int64_t size() const { return std::ssize(starts_); }

 private:
  static constexpr std::size_t kMaxFloats = 8'000'000;
  static constexpr std::size_t kMaxStarts = 2000;

  std::deque<Start> starts_;
};

class TreeRelaxator final : public Relaxator {
 public:
  static Timings timings(const PluginContext& context) {
    return Timings{Timing::root, Timing::before_root_lp, Timing::node}.when(
        has_ensemble(context.tape.functions));
  }

  explicit TreeRelaxator(const PluginContext& context)
      : tape_(context.tape),
        incumbent_(context.incumbent),
        intervals_(context.intervals),
        watch_(context.watch),
        state_(TreeState::of(context)),
        forest_(state_.forest),
        dual_(forest_),
        weights_(tape_.size(), Interval(0)),
        sum_weights_(forest_.sums().size()),
        cell_costs_(forest_.cell_count()) {}

  // With free variables the root gets its LP and its cuts.
  bool applies(Timing timing, const NodeView& /*node*/) override {
    return timing != Timing::root || forest_.free_variables().empty();
  }

  NodeBound bound(Domain& domain, std::size_t position, Visit visit, Reason reason) override;
  bool suffices(double lp_work) override;
  void learn(bool is_pruned) override { lp_prunings_ += is_pruned ? 1 : 0; }

 private:
  double limit(const Domain& domain) const {
    return std::min(domain[tape_.objective].upper, incumbent_.cutoff());
  }
  std::vector<Interval> key_of(const Domain& domain) const;
  bool start(const Domain& domain, const WarmStarts::Start* warm);
  double spread(const SeparableForm& form, const Domain& domain) const;
  double set_costs(const Domain& domain);
  bool is_violated(const SeparableForm& form, const Domain& domain);
  void move_multipliers(const Domain& domain, double gap);
  double gap_above(double bound, const Domain& domain) const;
  double ascend(const Domain& domain, bool is_root);
  bool narrow(Domain& domain, Reason reason);
  double relax(Domain& domain, Visit visit, Reason reason);
  void choose_point(const Domain& domain);

  const Tape& tape_;
  const Incumbent& incumbent_;
  IntervalPropagator& intervals_;
  StopWatch& watch_;
  TreeState& state_;
  const Forest& forest_;
  LeafDual dual_;
  LeafDual::Mixture mixture_;
  WarmStarts starts_;
  std::vector<CellRange> box_;
  std::vector<Multiplier> multipliers_;  // per form; the objective's is 1
  std::vector<Interval> weights_;        // per entry, in the Lagrangian
  std::vector<Index> weighted_;
  std::vector<double> sum_weights_;
  std::vector<double> cell_costs_;
  std::vector<double> point_;
  bool has_advice_ = false;  // the dual's last bound was finite
  bool has_open_split_ = false;
  double lp_tries_ = 0;
  double lp_prunings_ = 0;
  double lp_skips_ = 0;
  double nodes_ = 0;
};

double TreeRelaxator::spread(const SeparableForm& form, const Domain& domain) const {
  double sum = 0;
  for (const auto& [entry, weight] : form.parts) {
    const Interval range = domain[entry];
    sum += weight.magnitude() * (range.is_bounded() ? range.width() : 1);
  }
  return sum;
}

std::vector<Interval> TreeRelaxator::key_of(const Domain& domain) const {
  std::vector<Interval> key;
  key.reserve(forest_.features().size() + forest_.free_variables().size());
  for (const Forest::Feature& feature : forest_.features()) key.push_back(domain[feature.entry]);
  for (const Index j : forest_.free_variables()) key.push_back(domain[j]);
  return key;
}

bool TreeRelaxator::start(const Domain& domain, const WarmStarts::Start* warm) {
  state_.cells.resize(box_.size());
  for (std::size_t f = 0; f < box_.size(); ++f) {
    const int cell = warm != nullptr ? warm->cells[f] : (box_[f].first + box_[f].last) / 2;
    state_.cells[f] = std::clamp(cell, box_[f].first, box_[f].last);
  }
  state_.rows.fit(domain.ranges(), state_.cells, 1);
  const auto forms = state_.rows.forms();
  multipliers_ = warm != nullptr ? warm->multipliers : std::vector<Multiplier>(forms.size());
  multipliers_[0].value = 1;
  const double size = spread(forms[0], domain);
  for (std::size_t r = 1; r < forms.size(); ++r)
    multipliers_[r].restart((size > 0 ? size : 1) / spread(forms[r], domain));
  return dual_.enter(box_, warm != nullptr ? std::span(warm->messages) : std::span<const float>());
}

// Hands the Lagrangian's ensembles and terms to the dual, and returns a bound on the rest.
double TreeRelaxator::set_costs(const Domain& domain) {
  for (const Index entry : weighted_) weights_[entry] = 0;
  weighted_.clear();
  double rest = 0;
  for (std::size_t r = 0; r < multipliers_.size(); ++r) {
    const double multiplier = multipliers_[r].value;
    const SeparableForm& form = state_.rows.forms()[r];
    if (multiplier == 0 || (r > 0 && form.constant == -kInfinity)) continue;
    rest = add_down(rest, mul_down(multiplier, form.constant));
    for (const auto& [entry, weight] : form.parts) {
      weighted_.push_back(entry);
      weights_[entry] += tight_product(multiplier, weight);
    }
  }
  std::ranges::sort(weighted_);
  weighted_.erase(std::ranges::unique(weighted_).begin(), weighted_.end());
  std::ranges::fill(sum_weights_, 0.0);
  std::ranges::fill(cell_costs_, 0.0);
  for (const Index entry : weighted_) {
    Interval weight = weights_[entry];
    if (const Index sum = forest_.sum_of(entry); sum != Forest::kNone) {
      sum_weights_[sum] = weight.midpoint();
      weight -= sum_weights_[sum];
    } else if (const Index k = forest_.term_of(entry);
               k != Forest::kNone && (weight * domain[entry]).lower > -kInfinity) {
      const Forest::Term& term = forest_.terms()[k];
      double* costs = cell_costs_.data() + forest_.features()[term.feature].first_cell;
      for (int cell = box_[term.feature].first; cell <= box_[term.feature].last; ++cell) {
        const double cost = SeparableRows::least_in_cell(term, weight, domain[entry], cell);
        costs[cell] = std::max(cost, costs[cell]) == kInfinity ? kInfinity : add_down(costs[cell], cost);
      }
      add_work(8 * std::int64_t{box_[term.feature].last - box_[term.feature].first + 1});
      continue;
    }
    rest = add_down(rest, (weight * domain[entry]).lower);
  }
  dual_.set_costs(sum_weights_, cell_costs_);
  return rest;
}

// Each part takes the value at which the Lagrangian is least, which gives a subgradient.
bool TreeRelaxator::is_violated(const SeparableForm& form, const Domain& domain) {
  double value = form.constant;
  for (const auto& [entry, weight] : form.parts) {
    const double pull = (weights_[entry] == Interval(0) ? weight : weights_[entry]).midpoint();
    const auto end_of = [pull](Interval range) { return pull > 0 ? range.lower : range.upper; };
    if (const Index sum = forest_.sum_of(entry); sum != Forest::kNone) {
      value += weight.midpoint() * mixture_.sums[sum];
    } else if (const Index k = forest_.term_of(entry); k != Forest::kNone) {
      const Forest::Term& term = forest_.terms()[k];
      for (const auto [cell, share] : mixture_.cells[term.feature])
        value += share * weight.midpoint() * domain[entry].clamp(end_of(term.ranges[cell]));
      add_work(3 * std::ssize(mixture_.cells[term.feature]));
    } else {
      value += weight.midpoint() * end_of(domain[entry]);
    }
  }
  return value > 0;
}

// Of the two sides of a constraint, only one has a multiplier at a time.
void TreeRelaxator::move_multipliers(const Domain& domain, double gap) {
  constexpr double kSoftness = 0.003;
  dual_.mix(kSoftness * gap, mixture_);
  const auto forms = state_.rows.forms();
  for (std::size_t r = 1; r < forms.size(); ++r) {
    const std::size_t other = forms[r].is_other_side                               ? r - 1
                              : r + 1 < forms.size() && forms[r + 1].is_other_side ? r + 1
                                                                                   : r;
    if (other == r || multipliers_[other].value == 0) multipliers_[r].follow(is_violated(forms[r], domain));
  }
}

// Returns the best bound of its rounds.
double TreeRelaxator::ascend(const Domain& domain, bool is_root) {
  const bool has_fixed_costs = multipliers_.size() == 1 && !state_.rows.has_planes();
  const StallLimits limits = has_fixed_costs ? kWithFixedCosts
                             : is_root       ? kForRootMultipliers
                                             : kForMultipliers;
  const double ceiling = limit(domain);
  double best = -kInfinity;
  double rest = set_costs(domain);
  for (int round = 0, stalls = 0;; ++round) {
    for (int k = 0; k < kSweepsPerRound && !watch_.should_stop(); ++k) dual_.sweep();
    const double least = dual_.bound(rest == -kInfinity ? kInfinity : sub_up(ceiling, rest));
    if (least == kInfinity) return least;
    has_advice_ = least > -kInfinity;
    if (!has_advice_) return best;
    const double bound = add_down(least, rest);
    if (bound > ceiling || (rest > -kInfinity && least > sub_up(ceiling, rest))) return kInfinity;
    dual_.best_cells(state_.cells);
    stalls = bound > best && bound - best > limits.gain * gap_above(best, domain) ? 0 : stalls + 1;
    best = std::max(best, bound);
    if (stalls >= limits.stalls || round >= limits.rounds || watch_.should_stop()) return best;
    if (has_fixed_costs) continue;
    move_multipliers(domain, gap_above(best, domain));
    if (state_.rows.has_planes()) state_.rows.fit(domain.ranges(), state_.cells, 2.0 / (round + 3));
    rest = set_costs(domain);
  }
}

bool TreeRelaxator::narrow(Domain& domain, Reason reason) {
  for (Index f = 0; f < box_.size(); ++f) {
    const Forest::Feature& feature = forest_.features()[f];
    const CellRange live = dual_.live_range(f);
    if (feature.cell != nullptr && !domain.tighten(feature.entry, Interval(live.first, live.last), reason))
      return false;
  }
  return intervals_.propagate() && forest_.read_box(domain.ranges(), box_);
}

// It is positive and finite.
double TreeRelaxator::gap_above(double bound, const Domain& domain) const {
  constexpr double kLeastGap = 1e-12;
  const double size = 1 + std::abs(bound);
  return std::isfinite(size) ? std::clamp(limit(domain) - bound, kLeastGap * size, size) : 1;
}

// The middle of the cheapest cells, and of the ranges of the free variables.
void TreeRelaxator::choose_point(const Domain& domain) {
  point_.resize(tape_.variable_count);
  for (Index j = 0; j < tape_.variable_count; ++j) point_[j] = domain[j].midpoint();
  for (std::size_t f = 0; f < box_.size(); ++f) {
    const Forest::Feature& feature = forest_.features()[f];
    const int cell = state_.cells[f] = std::clamp(state_.cells[f], box_[f].first, box_[f].last);
    if (feature.variable == Forest::kNone) continue;
    const Interval range = intersect(domain[feature.variable], Forest::variable_range(feature, {cell, cell}));
    if (!range.is_empty()) point_[feature.variable] = range.midpoint();
  }
}

double TreeRelaxator::relax(Domain& domain, Visit visit, Reason reason) {
  if (!domain.tighten(tape_.objective, {-kInfinity, incumbent_.cutoff()}, {Reason::Cause::cutoff}) ||
      !intervals_.propagate() || !forest_.read_box(domain.ranges(), box_))
    return kInfinity;
  const WarmStarts::Start* warm = starts_.find(key_of(domain));
  if (!start(domain, warm)) return kInfinity;
  double bound = ascend(domain, visit == Visit::root);
  if (bound == kInfinity || !narrow(domain, reason)) return kInfinity;
  bound = std::max(bound, domain[tape_.objective].lower);

  SplitGains splits;
  if (warm != nullptr && visit != Visit::root) {
    splits = warm->splits;
    splits.record((bound - warm->bound) / gap_above(warm->bound, domain));
  }
  if (forest_.free_variables().empty() || has_few_cells(box_)) splits.is_free_next = false;
  state_.prefers_free_split = splits.is_free_next;
  state_.split = has_advice_ ? dual_.best_split(gap_above(bound, domain)) : std::nullopt;
  has_open_split_ = forest_.open_split(box_).has_value();
  choose_point(domain);
  starts_.add({key_of(domain), dual_.messages(), multipliers_, state_.cells, bound, splits});
  return bound;
}

NodeBound TreeRelaxator::bound(Domain& domain, std::size_t /*position*/, Visit visit, Reason reason) {
  const auto timed = watch_.ledger().time(Activity::relaxations);
  const auto helpers_work = [&] { return dual_.work() + state_.rows.work(); };
  const std::int64_t before = helpers_work();
  ++nodes_;
  const double bound = relax(domain, visit, reason);
  add_work(helpers_work() - before + 2 * (forest_.node_count() + starts_.size()));
  return {.bound = bound, .point = point_};
}

// The LP sees the trees only through their ranges. It is tried for as long as it prunes enough to pay.
bool TreeRelaxator::suffices(double lp_work) {
  constexpr double kSkipsPerTry = 20;
  constexpr double kNodesPerSubtree = 4;
  if (!has_open_split_ || state_.prefers_free_split) return false;
  if (multipliers_.size() == 1 && !state_.rows.has_planes()) return true;
  const double subtree_work = kNodesPerSubtree * static_cast<double>(work()) / nodes_;
  if ((lp_prunings_ + 1) / (lp_tries_ + 1) * subtree_work < lp_work && ++lp_skips_ < kSkipsPerTry)
    return true;
  lp_skips_ = 0;
  ++lp_tries_;
  return false;
}

}  // namespace

PluginSpec tree_relaxator() { return spec_of<TreeRelaxator>("tree bounds", 150); }

}  // namespace maingo::detail
