// Chooses among the splits of variables and of neurons that a relaxator has proposed. Its estimates rank the
// splits of one kind well, but not one kind against the other. So each kind's are scaled by what they have
// gained so far.
#include <array>
#include <cmath>

#include "branch/branching_history.hpp"
#include "branch/splitter.hpp"
#include "plugin/context.hpp"

namespace maingo::detail {
namespace {

class NeuronBranching final : public BranchingRule {
 public:
  static Timings timings(const PluginContext& context) {
    return Timings{Timing::without_lp}.when(context.leading_bounds == LeadingBounds::layers &&
                                            context.options.branching == Branching::automatic);
  }

  explicit NeuronBranching(const PluginContext& context)
      : tape_(context.tape),
        splitter_(context.splitter),
        incumbent_(context.incumbent),
        record_(context.history.proposals()) {}

  bool select(const NodeView& node, BranchingDecision& decision, const Turn& /*turn*/) override {
    SplitProposal variable;
    SplitProposal neuron;
    for (SplitProposal split : node.splits) {
      const bool is_variable = split.entry < tape_.variable_count;
      if (is_variable)
        split.gain = splitter_.priority(split.entry) * (split.gain + fraction_gain(node, split.entry));
      SplitProposal& best = is_variable ? variable : neuron;
      const Interval range = node.domain[split.entry];
      if (split.gain > best.gain &&
          (is_variable || (range.lower < split.point && split.point < range.upper)) &&
          splitter_.can_split(node.domain, split.entry))
        best = split;
    }
    add_work(2 * std::ssize(node.splits));
    if (variable.gain == 0 && neuron.gain == 0) return false;

    const bool splits_variable = chooses_variable(variable.gain, neuron.gain);
    const SplitProposal& split = splits_variable ? variable : neuron;
    splitter_.split(node, split.entry,
                    splits_variable ? splitter_.split_point(node, split.entry) : split.point, decision);
    decision.pseudocost_kind = PseudocostKind::proposed;
    for (BranchingDecision::Child& child : decision.children()) child.distance = split.gain;
    return true;
  }

 private:
  // The kind that has been passed over this often gets a turn, unless it is expected to be far worse.
  static constexpr int kTurnsBetweenTrials = 64;
  static constexpr double kLeastTrialShare = 0.1;

  // The estimates know nothing of integrality.
  double fraction_gain(const NodeView& node, Index j) const {
    if (!tape_.entries[j].is_integer) return 0;
    const double fraction = std::abs(node.point[j] - std::round(node.point[j]));
    return fraction > kIntegralityTolerance ? fraction * incumbent_.gap_above(node.bound) + kTiny : 0;
  }

  bool chooses_variable(double variable_gain, double neuron_gain) {
    if (variable_gain == 0 || neuron_gain == 0) return variable_gain > 0;
    const double ratio =
        variable_gain * record_.calibration(true) / (neuron_gain * record_.calibration(false));
    const bool prefers_variable = ratio > 1;
    const bool is_trial = ++passed_over_[prefers_variable ? 0 : 1] > kTurnsBetweenTrials &&
                          std::min(ratio, 1 / ratio) > kLeastTrialShare;
    passed_over_[prefers_variable != is_trial ? 1 : 0] = 0;
    return prefers_variable != is_trial;
  }

  const Tape& tape_;
  const Splitter& splitter_;
  const Incumbent& incumbent_;
  const ProposalRecord& record_;
  std::array<int, 2> passed_over_{};  // neurons, then variables
};

}  // namespace

PluginSpec neuron_branching() { return spec_of<NeuronBranching>("neuron splits", 210); }

}  // namespace maingo::detail
