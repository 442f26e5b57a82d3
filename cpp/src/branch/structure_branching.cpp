// Gives a structure, which is a value for each integer, a presolve and a search of its own. Units that are
// off then vanish, and the equalities of those that are on are substituted.
//
// A structure gets that search once the tree has spent as much on it as the start would cost. While the
// search's bound leads, the structure is split off from each node that points to it, and the child waits in
// the queue with that bound. So the tree stays complete for checkpoints and threads, and takes over again
// where the search falls behind or gives up.
#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "branch/splitter.hpp"
#include "plugin/context.hpp"
#include "util/hash.hpp"

namespace maingo::detail {
namespace {

class StructureBranching final : public BranchingRule {
 public:
  static Timings timings(const PluginContext& context) {
    return Timings{Timing::node, Timing::without_lp}.when(context.subsolver.may_presolve() &&
                                                          context.has_integers());
  }

  explicit StructureBranching(const PluginContext& context)
      : splitter_(context.splitter),
        lp_(context.lp),
        intervals_(context.intervals),
        subsolver_(context.subsolver),
        max_bytes_(kMemoryShare * 1e6 * context.options.memory_limit),
        start_work_(kStartWork + kStartWorkPerEntry * context.tape.size()) {
    for (Index j = 0; j < context.tape.variable_count; ++j) {
      if (context.tape.entries[j].is_integer) {
        integers_.push_back(j);
      } else {
        continuous_count_ += static_cast<std::size_t>(!context.model_ranges[j].is_point());
        is_nonlinear_ = is_nonlinear_ || splitter_.is_nonlinear(j);
      }
    }
  }

  bool suits_model() const { return is_nonlinear_ && continuous_count_ > 0; }

  bool select(const NodeView& node, BranchingDecision& decision, const Turn& /*turn*/) override {
    const double tree_work = static_cast<double>(lp_.work() + intervals_.work());
    const double node_work = tree_work / ++calls_ + kNodeOverhead;
    if (tree_work + kNodeOverhead * calls_ < kWorkBeforeStart || !read_structure(node)) return false;
    Structure* record = charge(node_work);
    if (record == nullptr) return false;
    Structure& structure = *record;
    const bool leads = std::isfinite(node.bound) && structure.bound >= node.bound;
    if (structure.bound <= node.bound && !structure.has_ended && (leads || is_due(structure, tree_work)))
      advance(structure, leads, node.bound);
    const bool waits = structure.bound == node.bound && std::isfinite(node.bound) && !structure.has_ended;
    if (structure.bound <= node.bound && !waits) return false;
    split_off(node, structure.bound, decision);
    return true;
  }

 private:
  // A small tree is over before any of this could pay.
  static constexpr double kWorkBeforeStart = 1e7;
  static constexpr double kNodeOverhead = 2000;  // for a node without an LP

  // What presolve, a root and a few nodes cost.
  static constexpr double kStartWork = 1e6;
  static constexpr double kStartWorkPerEntry = 5000;
  static constexpr double kPresolveShare = 0.4;  // of that

  // A search that lags gets as much work as the tree spends on its structure, since Taylor models start weak.
  // All turns that end behind get this share of all the tree's work.
  static constexpr double kWastedShare = 0.3;

  // A turn grows with the search, up to a length that threads and the other structures can wait for.
  static constexpr double kTurnGrowth = 0.5;
  static constexpr double kMaxTurnWork = 3e7;

  // The gain comes from the reduced space. In a larger structure the tree does better, since its splits serve
  // many structures at once.
  static constexpr std::size_t kMaxVariables = 12;

  static constexpr std::size_t kMaxOpenIntegers = 64;  // each gives a child
  static constexpr std::size_t kMaxSearches = 128;
  static constexpr std::size_t kMaxRecords = 4096;
  static constexpr double kMemoryShare = 0.25;  // of memory_limit

  struct Structure {
    double tree_work = 0;
    double own_work = 0;
    double bound = -kInfinity;
    bool has_ended = false;
    std::unique_ptr<StructureSearch> search;
  };

  // False unless the node's point is whole.
  bool read_structure(const NodeView& node) {
    values_.clear();
    std::size_t open = 0;
    for (const Index j : integers_) {
      const double value = node.domain[j].clamp(splitter_.relaxed_value(node, j));
      if (!(std::abs(value - std::round(value)) <= kIntegralityTolerance)) return false;
      if (!node.domain[j].is_point() && (++open > kMaxOpenIntegers || !splitter_.can_split(node.domain, j)))
        return false;
      values_.push_back(std::round(value));
    }
    return std::ranges::all_of(values_, [](double value) { return std::abs(value) < 0x1p52; });
  }

  // Adds the work to the node's structure. That gets a record only once it may be due, and until then shares
  // a counter with others.
  Structure* charge(double work) {
    if (const auto known = structures_.find(values_); known != structures_.end()) {
      known->second.tree_work += work;
      return &known->second;
    }
    std::uint64_t hash = 0;
    for (const double value : values_) hash = mix_number(hash, value);
    early_work_.resize(kMaxRecords);
    double& early = early_work_[hash % kMaxRecords];
    early += work;
    if (early < start_work_ || structures_.size() >= kMaxRecords) return nullptr;
    Structure& structure = structures_[values_];
    structure.tree_work = std::exchange(early, 0);
    return &structure;
  }

  bool is_due(const Structure& structure, double tree_work) const {
    return structure.tree_work >= patience_ * start_work_ + structure.own_work &&
           wasted_work_ <= kWastedShare * tree_work + saved_work_;
  }

  void advance(Structure& structure, bool leads, double node_bound) {
    const double work_before = structure.own_work;
    if (!structure.search) open(structure);
    if (structure.search) {
      const double budget = std::min(std::max(start_work_, kTurnGrowth * structure.own_work), kMaxTurnWork);
      const StructureSearch::Progress progress = structure.search->advance(static_cast<std::int64_t>(budget));
      add_work(progress.work);
      structure.own_work += static_cast<double>(progress.work);
      structure.bound = std::max(structure.bound, progress.bound);
      structure.has_ended = progress.has_ended || bytes() > max_bytes_;
    }
    if (structure.has_ended) close(structure);
    const double work = structure.own_work - work_before;
    if (structure.bound < node_bound) {
      wasted_work_ += work;
    } else if (!leads) {
      saved_work_ += work;
    }
  }

  // Without a variable less, a search of its own would only repeat the tree's. Each refusal doubles the wait
  // for the next try.
  void open(Structure& structure) {
    if (searches_.size() >= kMaxSearches) close(**std::ranges::max_element(searches_, {}, &Structure::bound));
    std::vector<BoundChange> fixings(integers_.size());
    for (std::size_t k = 0; k < fixings.size(); ++k) fixings[k] = {integers_[k], values_[k]};
    structure.own_work += kPresolveShare * start_work_;
    structure.search = subsolver_.open_structure(fixings);
    if (structure.search &&
        structure.search->variable_count() <= std::min(continuous_count_ - 1, kMaxVariables)) {
      searches_.push_back(&structure);
      patience_ = std::max(patience_ / 2, 1.0);
    } else {
      patience_ *= 2;
      close(structure);
    }
  }

  void close(Structure& structure) {
    structure.search.reset();
    structure.has_ended = true;
    std::erase(searches_, &structure);
  }

  double bytes() const {
    double sum = 0;
    for (const Structure* structure : searches_) sum += static_cast<double>(structure->search->bytes());
    return sum;
  }

  // Each child but the last is the first to differ from the structure in one more integer.
  void split_off(const NodeView& node, double bound, BranchingDecision& decision) const {
    std::vector<BoundChange> changes;
    for (std::size_t k = 0; k < integers_.size(); ++k) {
      const Interval range = node.domain[integers_[k]];
      if (range.is_point() && k > 0) continue;  // a child needs a change
      changes.push_back({integers_[k], range});
      for (const Interval other :
           {Interval(range.lower, values_[k] - 1), Interval(values_[k] + 1, range.upper)}) {
        changes.back().range = other;
        if (!other.is_empty()) decision.add_child(changes);
      }
      changes.back().range = values_[k];
    }
    decision.add_child(changes).bound = bound;
  }

  const Splitter& splitter_;
  const NodeLp& lp_;
  const IntervalPropagator& intervals_;
  Subsolver& subsolver_;
  double max_bytes_;
  double start_work_;
  std::vector<Index> integers_;
  std::size_t continuous_count_ = 0;
  bool is_nonlinear_ = false;

  std::vector<double> values_;  // of the integers at the node's point
  std::map<std::vector<double>, Structure> structures_;
  std::vector<double> early_work_;
  std::vector<Structure*> searches_;  // those that are under way
  double calls_ = 0;
  double patience_ = 1;  // the multiple of a start that the tree must have spent on a structure
  double wasted_work_ = 0;
  double saved_work_ = 0;  // of the turns that have taken the lead, for which as much may be wasted
};

}  // namespace

PluginSpec structure_branching() { return spec_of<StructureBranching>("structures", 600); }

}  // namespace maingo::detail
