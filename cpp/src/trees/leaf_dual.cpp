#include "trees/leaf_dual.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace maingo::detail {
namespace {

// The layout is made anew once this share of its leaves and groups is dropped.
constexpr double kDroppedShare = 0.25;

// Beyond this a sum might come to overflow, and an infinite cost means that a leaf holds no point.
constexpr double kHugeCosts = 1e100;

constexpr double kRoundingShare = 4 * kEpsilon;

// Several running minima keep the processor's pipeline full.
template <class Run>
double least_of(const std::vector<double>& values, Run run) {
  const double* first = values.data() + run.first;
  const double* end = values.data() + run.end;
  double a = kInfinity;
  double b = kInfinity;
  double c = kInfinity;
  double d = kInfinity;
  for (; end - first >= 4; first += 4) {
    a = std::min(a, first[0]);
    b = std::min(b, first[1]);
    c = std::min(c, first[2]);
    d = std::min(d, first[3]);
  }
  for (; first != end; ++first) a = std::min(a, *first);
  return std::min(std::min(a, b), std::min(c, d));
}

}  // namespace

void LeafDual::set_costs(std::span<const double> weights, std::span<const double> cell_costs) {
  weights_ = weights;
  cell_costs_ = cell_costs;
  gather_costs();
}

void LeafDual::gather_costs() {
  group_costs_.assign(groups_.size(), kInfinity);
  for (std::size_t rank = 0; rank < live_cells_.size(); ++rank) {
    const Index cell = live_cells_[rank];
    if (cell_costs_[cell] == kInfinity) is_cell_live_[cell] = 0;
    if (is_cell_live_[cell] != 0)
      group_costs_[group_of_[rank]] = std::min(group_costs_[group_of_[rank]], cell_costs_[cell]);
  }
  work_ += 3 * std::ssize(live_cells_);
  are_leaves_priced_ = false;
}

void LeafDual::drop_group(Index group) {
  if (group_costs_[group] == kInfinity) return;
  group_costs_[group] = kInfinity;
  for (Index rank = groups_[group].first; rank < groups_[group].end; ++rank)
    is_cell_live_[live_cells_[rank]] = 0;
  ++dropped_;
}

// Charges each leaf with the cheapest segment that it allows, above the cheapest of all, which is returned.
// Unless the leaves are fresh, that replaces the slot's earlier charge.
double LeafDual::price_spans(const LiveSlot& slot, bool is_fresh) {
  const double least = least_of(segment_costs_, slot.segments);
  if (least == kInfinity) return least;
  for (Index k = slot.spans.first; k < slot.spans.end; ++k) {
    const Span& span = spans_[k];
    const double cost = span.segments == slot.segments ? 0 : least_of(segment_costs_, span.segments) - least;
    const double change = is_fresh || cost == kInfinity ? cost : cost - span_costs_[k];
    span_costs_[k] = cost;
    if (change == 0) continue;
    for (Index l = span.leaves.first; l < span.leaves.end; ++l) leaf_costs_[l] += change;
    work_ += span.leaves.size() + span.segments.size();
  }
  work_ += 12 * std::int64_t{slot.spans.size()};
  return least;
}

// Prices the leaves by what is left of them once the messages are sent, or with the beliefs of their cheapest
// groups on top. Returns the part that all leaves share.
double LeafDual::price_leaves(const LiveTree& tree, bool with_beliefs) {
  for (Index l = tree.leaves.first; l < tree.leaves.end; ++l)
    leaf_costs_[l] =
        is_leaf_live_[live_leaves_[l].leaf] != 0 ? weights_[tree.sum] * live_leaves_[l].value : kInfinity;
  double shared = 0;
  for (const LiveSlot& slot : std::span(live_slots_).subspan(tree.slots.first, tree.slots.size())) {
    for (Index s = slot.segments.first; s < slot.segments.end; ++s) {
      Index g = segments_[s].first;
      while (g < segments_[s].end && group_costs_[g] == kInfinity) ++g;
      segment_costs_[s] = g < segments_[s].end ? -messages_[s] : kInfinity;
      if (with_beliefs) segment_costs_[s] += least_of(beliefs_, segments_[s]) - least_beliefs_[slot.feature];
    }
    shared += price_spans(slot, true);
    work_ += 6 * slot.segments.size() + (with_beliefs ? feature_groups_[slot.feature].size() / 2 : 0);
  }
  return shared;
}

// For each segment, the least cost of a leaf that allows it, without the slot's own charge.
void LeafDual::find_marginals(const LiveSlot& slot) {
  std::fill_n(marginals_.begin() + slot.segments.first, slot.segments.size(), kInfinity);
  for (Index k = slot.spans.first; k < slot.spans.end; ++k) {
    const Span& span = spans_[k];
    if (span_costs_[k] == kInfinity) continue;
    const double cost = least_of(leaf_costs_, span.leaves) - span_costs_[k];
    for (Index s = span.segments.first; s < span.segments.end; ++s)
      marginals_[s] = std::min(marginals_[s], cost);
    work_ += 15 + span.leaves.size() + span.segments.size();
  }
}

void LeafDual::add_to_groups(const LiveSlot& slot, std::span<const double> values,
                             std::vector<double>& sums) {
  for (Index s = slot.segments.first; s < slot.segments.end; ++s) {
    const double value = values[s];
    for (Index g = segments_[s].first; g < segments_[s].end; ++g) sums[g] += value;
  }
  work_ += 6 * slot.segments.size() + feature_groups_[slot.feature].size() / 2;
}

// Each tree sends the feature all that it can. A segment that no live leaf allows is dropped.
void LeafDual::collect(Index feature) {
  const Run groups = feature_groups_[feature];
  steps_.assign(groups.size() + 1, 0.0);
  for (const Index k : feature_slots_[feature]) {
    const LiveSlot& slot = live_slots_[k];
    find_marginals(slot);
    const double least = least_of(marginals_, slot.segments);
    for (Index s = slot.segments.first; s < slot.segments.end; ++s) {
      if (marginals_[s] == kInfinity) {
        for (Index g = segments_[s].first; g < segments_[s].end; ++g) drop_group(g);
        continue;
      }
      messages_[s] = marginals_[s] - least;
      steps_[segments_[s].first - groups.first] += messages_[s];
      steps_[segments_[s].end - groups.first] -= messages_[s];
    }
  }
  minima_.resize(groups.size());
  double sum = 0;
  for (Index g = 0; g < groups.size(); ++g) minima_[g] = group_costs_[groups.first + g] + (sum += steps_[g]);
}

// The trees get equal shares of it back. A table of the minima of 2^k groups gives that of any segment.
void LeafDual::distribute(Index feature) {
  const Run groups = feature_groups_[feature];
  const std::size_t count = groups.size();
  const double least = least_of(minima_, Run{0, groups.size()});
  if (least == kInfinity) return;
  minima_.resize(count * std::bit_width(count));
  for (std::size_t row = count, half = 1; 2 * half <= count; row += count, half *= 2) {
    for (std::size_t g = 0; g + 2 * half <= count; ++g)
      minima_[row + g] = std::min(minima_[row - count + g], minima_[row - count + g + half]);
  }
  work_ += std::ssize(minima_);
  const double share = 1 / static_cast<double>(feature_slots_[feature].size());
  for (const Index k : feature_slots_[feature]) {
    const LiveSlot& slot = live_slots_[k];
    for (Index s = slot.segments.first; s < slot.segments.end; ++s) {
      const Index length = std::bit_floor(segments_[s].size());
      const std::size_t row = count * static_cast<std::size_t>(std::countr_zero(length));
      const double cost = std::min(minima_[row + (segments_[s].first - groups.first)],
                                   minima_[row + (segments_[s].end - length - groups.first)]);
      if (cost < kInfinity) messages_[s] -= share * (cost - least);
      segment_costs_[s] = cost < kInfinity ? -messages_[s] : cost;
    }
    price_spans(slot, false);
    work_ += 20 * std::int64_t{slot.segments.size()};
  }
}

void LeafDual::sweep() {
  if (!are_leaves_priced_) {
    if (!(magnitude() < kHugeCosts)) return;
    are_leaves_priced_ = true;
    for (const LiveTree& tree : live_trees_) price_leaves(tree, false);
  }
  for (Index f = 0; f < feature_slots_.size(); ++f) {
    if (feature_slots_[f].empty()) continue;
    collect(f);
    distribute(f);
  }
}

// At least the sum of the sizes of the terms in any sum that a bound rests on.
double LeafDual::magnitude() const {
  const auto largest = [](Run run, const auto& size_of) {
    double size = 0;
    for (Index k = run.first; k < run.end; ++k) size = std::max(size, std::abs(size_of(k)));
    return size;
  };
  double sum = 0;
  for (const Run run : feature_groups_)
    sum += largest(run, [&](Index g) { return group_costs_[g] < kInfinity ? group_costs_[g] : 0; });
  for (const LiveSlot& slot : live_slots_)
    sum += 3 * largest(slot.segments, [&](Index s) { return messages_[s]; });
  for (const LiveTree& tree : live_trees_)
    sum += largest(tree.leaves, [&](Index l) { return weights_[tree.sum] * live_leaves_[l].value; });
  return sum;
}

// The sweeps only propose messages; here all is computed anew from those. No term goes through more
// additions than there are trees and features, a few times over, which bounds the rounding.
double LeafDual::bound(double limit) {
  if (static_cast<double>(dropped_) >
      kDroppedShare * static_cast<double>(live_leaves_.size() + groups_.size())) {
    store_messages();
    if (!compact()) return kInfinity;
    gather_costs();
  }
  const double size = magnitude();
  if (!(size < kHugeCosts)) return -kInfinity;
  const double error = 8 * static_cast<double>(trees_.size() + box_.size() + 4) * kEpsilon * size + kTiny;
  beliefs_ = group_costs_;
  for (const LiveSlot& slot : live_slots_) add_to_groups(slot, messages_, beliefs_);
  double sum = 0;
  least_beliefs_.clear();
  for (const Run run : feature_groups_) sum += least_beliefs_.emplace_back(least_of(beliefs_, run));
  residuals_.clear();
  for (const LiveTree& tree : live_trees_) {
    const double shared = price_leaves(tree, false);
    sum += residuals_.emplace_back(shared + least_of(leaf_costs_, tree.leaves));
  }
  if (sum == kInfinity) return sum;
  const double proven = sub_down(sum, error);
  if (proven > limit) return proven;
  const double slack = add_up(sub_up(limit, proven), 2 * error);
  drop_groups_beyond(slack);
  drop_leaves_beyond(slack);
  are_leaves_priced_ = false;
  return proven;
}

// A point in a group exceeds the bound by what the group adds to its feature's belief and to each tree.
void LeafDual::drop_groups_beyond(double slack) {
  excesses_ = beliefs_;
  for (const LiveTree& tree : live_trees_) {
    const double cheapest = least_of(leaf_costs_, tree.leaves);
    for (const LiveSlot& slot : std::span(live_slots_).subspan(tree.slots.first, tree.slots.size())) {
      find_marginals(slot);
      const double floor = cheapest + least_of(segment_costs_, slot.segments);
      for (Index s = slot.segments.first; s < slot.segments.end; ++s)
        marginals_[s] += segment_costs_[s] - floor;
      add_to_groups(slot, marginals_, excesses_);
    }
  }
  for (std::size_t f = 0; f < box_.size(); ++f) {
    for (Index g = feature_groups_[f].first; g < feature_groups_[f].end; ++g) {
      const double excess = excesses_[g] -= least_beliefs_[f];
      if (excess > slack || excess == kInfinity) {
        drop_group(g);
        continue;
      }
      for (Index rank = groups_[g].first; rank < groups_[g].end; ++rank) {
        const Index cell = live_cells_[rank];
        if (cell_costs_[cell] - group_costs_[g] > add_up(slack - excess, kRoundingShare * slack))
          is_cell_live_[cell] = 0;
      }
    }
  }
  work_ += 4 * std::ssize(live_cells_);
}

// Likewise a point in a leaf, by what that adds to its tree and to each feature's belief.
void LeafDual::drop_leaves_beyond(double slack) {
  for (std::size_t t = 0; t < live_trees_.size(); ++t) {
    const LiveTree& tree = live_trees_[t];
    const double shared = price_leaves(tree, true) - residuals_[t];
    for (Index l = tree.leaves.first; l < tree.leaves.end; ++l) {
      if (leaf_costs_[l] + shared > slack && std::exchange(is_leaf_live_[live_leaves_[l].leaf], 0) != 0)
        ++dropped_;
    }
  }
}

}  // namespace maingo::detail
