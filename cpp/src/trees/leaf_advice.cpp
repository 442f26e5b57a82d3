// The part of LeafDual that reads points and splits off a bound. Nothing here needs to be exact.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "trees/leaf_dual.hpp"

namespace maingo::detail {
namespace {

// As shares of the gap.
constexpr double kLeafSoftness = 0.1;
constexpr double kSideSoftness = 0.5;

// What is at stake on a threshold itself counts this much more than what is on its lighter side.
constexpr double kOwnStake = 2;

double share_for(double excess, double softness) {
  constexpr double kNegligible = 12;
  return excess < kNegligible * softness ? std::exp(-excess / softness) : 0;
}

}  // namespace

CellRange LeafDual::live_range(Index feature) const {
  const Index offset = forest_.features()[feature].first_cell;
  CellRange range = box_[feature];
  while (range.first < range.last && is_cell_live_[offset + range.first] == 0) ++range.first;
  while (range.first < range.last && is_cell_live_[offset + range.last] == 0) --range.last;
  return range;
}

// Of equally cheap cells, the middle one.
int LeafDual::cheapest_cell(Index feature, Index group) const {
  const Run ranks = groups_[group];
  Index best = live_cells_[ranks.first + ranks.size() / 2];
  for (const Index cell : std::span(live_cells_).subspan(ranks.first, ranks.size())) {
    if (is_cell_live_[cell] != 0 && (is_cell_live_[best] == 0 || cell_costs_[cell] < cell_costs_[best]))
      best = cell;
  }
  return static_cast<int>(best - forest_.features()[feature].first_cell);
}

void LeafDual::best_cells(std::vector<int>& cells) const {
  cells.resize(box_.size());
  for (Index f = 0; f < box_.size(); ++f) {
    const auto first = excesses_.begin() + feature_groups_[f].first;
    const auto best = std::min_element(first, first + feature_groups_[f].size());
    cells[f] = cheapest_cell(f, static_cast<Index>(best - excesses_.begin()));
  }
}

// Returns the mean of the tree's values.
double LeafDual::share_leaves(const LiveTree& tree, double softness) {
  leaf_shares_.resize(leaf_costs_.size());
  const double least =
      std::ranges::min(std::span(leaf_costs_).subspan(tree.leaves.first, tree.leaves.size()));
  double total = kTiny;
  for (Index l = tree.leaves.first; l < tree.leaves.end; ++l)
    total += leaf_shares_[l] = share_for(leaf_costs_[l] - least, softness);
  double mean = 0;
  for (Index l = tree.leaves.first; l < tree.leaves.end; ++l)
    mean += (leaf_shares_[l] /= total) * live_leaves_[l].value;
  work_ += 12 * std::int64_t{tree.leaves.size()};
  return mean;
}

void LeafDual::mix(double softness, Mixture& mixture) {
  mixture.sums.assign(forest_.sums().size(), 0.0);
  for (const LiveTree& tree : live_trees_) mixture.sums[tree.sum] += share_leaves(tree, softness);
  mixture.cells.resize(box_.size());
  for (Index f = 0; f < box_.size(); ++f) {
    const Run run = feature_groups_[f];
    const double least = std::ranges::min(std::span(excesses_).subspan(run.first, run.size()));
    double total = 0;
    mixture.cells[f].clear();
    for (Index g = run.first; g < run.end; ++g) {
      const double share = share_for(excesses_[g] - least, softness);
      if (share > 0) mixture.cells[f].push_back({cheapest_cell(f, g), share});
      total += share;
    }
    for (CellShare& part : mixture.cells[f]) part.share /= total;
  }
  work_ += 12 * std::ssize(groups_);
}

// A leaf's stake is its share times its distance from its tree's mean. It lies on the thresholds around the
// leaf, each of which is known by the group that it begins.
void LeafDual::place_stakes(double softness, std::vector<double>& stakes) {
  for (const LiveTree& tree : live_trees_) {
    const double mean = share_leaves(tree, softness);
    for (Index l = tree.leaves.first; l < tree.leaves.end; ++l)
      leaf_shares_[l] *= std::abs(weights_[tree.sum] * (live_leaves_[l].value - mean));
    for (const LiveSlot& slot : std::span(live_slots_).subspan(tree.slots.first, tree.slots.size())) {
      for (const Span& span : std::span(spans_).subspan(slot.spans.first, slot.spans.size())) {
        if (span.segments == slot.segments) continue;
        const double stake = std::accumulate(leaf_shares_.begin() + span.leaves.first,
                                             leaf_shares_.begin() + span.leaves.end, 0.0);
        if (span.segments.first != slot.segments.first) stakes[segments_[span.segments.first].first] += stake;
        if (span.segments.end != slot.segments.end) stakes[segments_[span.segments.end].first] += stake;
      }
    }
  }
  work_ += 10 * std::ssize(spans_);
}

// A threshold's stake counts as far as both of its sides are cheap. The split has much on it and on each
// side.
std::optional<CellSplit> LeafDual::best_split(double gap) {
  std::vector<double> stakes(groups_.size());
  place_stakes(kLeafSoftness * gap, stakes);
  std::optional<CellSplit> split;
  std::vector<double> right(groups_.size() + 1);
  double best = 0;
  for (Index f = 0; f < box_.size(); ++f) {
    const auto [first, end] = feature_groups_[f];
    right[end] = kInfinity;
    for (Index g = end; g-- > first;) right[g] = std::min(right[g + 1], excesses_[g]);
    double left = kInfinity;
    double total = 0;
    for (Index g = first + 1; g < end; ++g) {
      left = std::min(left, excesses_[g - 1]);
      total += stakes[g] *= share_for(std::max(left, right[g]) - right[first], kSideSoftness * gap);
    }
    double before = 0;
    for (Index g = first + 1; g < end; before += stakes[g++]) {
      const double score = kOwnStake * stakes[g] + std::min(before, total - before - stakes[g]);
      if (!(stakes[g] > 0 && score > best)) continue;
      best = score;
      split = {f, static_cast<int>(live_cells_[groups_[g].first] - forest_.features()[f].first_cell) - 1};
    }
  }
  work_ += 20 * std::ssize(groups_);
  return split;
}

}  // namespace maingo::detail
