// Splits the variable that a relaxator holds most responsible for its error, as Taylor models do by their
// remainder. A node that is far from being pruned is split along two variables at once, which spares the
// bounds of the two nodes between.
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "branch/splitter.hpp"
#include "plugin/context.hpp"

namespace maingo::detail {
namespace {

class ScoreBranching final : public BranchingRule {
 public:
  static Timings timings(const PluginContext& context) {
    return Timings{Timing::without_lp}.when(context.options.branching == Branching::automatic);
  }

  explicit ScoreBranching(const PluginContext& context)
      : tape_(context.tape), splitter_(context.splitter), incumbent_(context.incumbent) {}

  // The error that no one variable causes is spread over the nonlinear ones, by their widths.
  bool select(const NodeView& node, BranchingDecision& decision, const Turn& /*turn*/) override {
    if (node.scores.empty()) return false;
    double widths = kTiny;
    for (Index j = 0; j < tape_.variable_count; ++j)
      widths += splitter_.is_nonlinear(j) ? Splitter::relative_width(node.domain, j) : 0;
    const double gap = std::max(std::min(incumbent_.cutoff() - node.bound, 1 + std::abs(node.bound)), 0.0);
    Candidate best;
    Candidate second;
    double error = 0;
    for (Index j = 0; j < tape_.variable_count; ++j) {
      const double width = Splitter::relative_width(node.domain, j);
      const double diffuse = splitter_.is_nonlinear(j) ? node.scores.back() / widths : 0;
      double score = splitter_.priority(j) * (node.scores[j] + diffuse * width) * std::sqrt(std::sqrt(width));
      if (tape_.entries[j].is_integer)  // the scores know nothing of integrality
        score += splitter_.priority(j) * std::abs(node.point[j] - std::round(node.point[j])) * gap;
      error += node.scores[j];
      if (!(score > second.score && splitter_.can_split(node.domain, j))) continue;
      second = {j, score};
      if (score > best.score) std::swap(best, second);
    }
    if (best.score == 0) return false;
    if (gap > kFarGap * error && second.score > kCloseSecond * best.score &&
        !tape_.entries[best.variable].is_integer && !tape_.entries[second.variable].is_integer) {
      split_both(node, best.variable, second.variable, decision);
    } else {
      splitter_.split(node, best.variable, splitter_.split_point(node, best.variable), decision);
    }
    return true;
  }

 private:
  struct Candidate {
    Index variable = 0;
    double score = 0;
  };

  // One split seldom closes a gap of this share of the error, and a variable with this share of the best
  // score would be the next in both children.
  static constexpr double kFarGap = 0.25;
  static constexpr double kCloseSecond = 0.6;

  void split_both(const NodeView& node, Index first, Index second, BranchingDecision& decision) const {
    const auto parts_of = [&](Index j) {
      const double point = splitter_.split_point(node, j);
      return std::array{BoundChange{j, {node.domain[j].lower, point}},
                        BoundChange{j, {point, node.domain[j].upper}}};
    };
    const auto second_parts = parts_of(second);
    for (const BoundChange& a : parts_of(first)) {
      for (const BoundChange& b : second_parts) {
        if (a.range.contains(node.point[first]) && b.range.contains(node.point[second]))
          decision.preferred = decision.children().size();
        decision.add_child(std::array{a, b});
      }
    }
  }

  const Tape& tape_;
  const Splitter& splitter_;
  const Incumbent& incumbent_;
};

}  // namespace

PluginSpec score_branching() { return spec_of<ScoreBranching>("Taylor splits", 200); }

}  // namespace maingo::detail
