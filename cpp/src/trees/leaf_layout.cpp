// The part of LeafDual that lays out the leaves and cells which are left in a box.
#include <algorithm>
#include <cmath>
#include <limits>

#include "trees/leaf_dual.hpp"

namespace maingo::detail {

LeafDual::LeafDual(const Forest& forest)
    : forest_(forest),
      is_cell_live_(forest.cell_count()),
      ranks_(forest.cell_count()),
      feature_slots_(forest.features().size()),
      new_spans_(forest.features().size()) {
  std::vector<Condition> path;
  std::vector<Index> slot_of(forest.features().size(), Forest::kNone);
  Index message_count = 0;
  for (Index s = 0; s < forest.sums().size(); ++s) {
    for (const std::uint32_t root : forest.sums()[s].ensemble->roots()) {
      const std::size_t first_slot = slots_.size();
      const auto first_leaf = static_cast<Index>(leaves_.size());
      list_leaves(forest.sums()[s], root, path, slot_of);
      trees_.push_back({s, first_leaf, static_cast<Index>(leaves_.size())});
      for (Slot& slot : std::span(slots_).subspan(first_slot)) {
        std::ranges::sort(slot.starts);
        slot.starts.erase(std::ranges::unique(slot.starts).begin(), slot.starts.end());
        slot.first_message = message_count;
        message_count += static_cast<Index>(slot.starts.size());
        slot_of[slot.feature] = Forest::kNone;
      }
    }
  }
  stored_.resize(message_count);
}

// The path has one condition for each feature on it. A leaf that it contradicts is left out.
void LeafDual::list_leaves(const Forest::Sum& sum, std::uint32_t node, std::vector<Condition>& path,
                           std::vector<Index>& slot_of) {
  const DecisionNode& split = sum.ensemble->nodes()[node];
  if (split.is_leaf()) {
    const auto first = static_cast<Index>(conditions_.size());
    conditions_.insert(conditions_.end(), path.begin(), path.end());
    leaves_.push_back({split.value, first, static_cast<Index>(conditions_.size())});
    return;
  }
  const Index feature = sum.features[split.argument];
  if (slot_of[feature] == Forest::kNone) {
    slot_of[feature] = static_cast<Index>(slots_.size());
    slots_.push_back({feature, 0, {0}});
  }
  slots_[slot_of[feature]].starts.push_back(split.last_left + 1);
  const auto k =
      static_cast<std::size_t>(std::ranges::find(path, slot_of[feature], &Condition::slot) - path.begin());
  const bool is_new = k == path.size();
  if (is_new) path.push_back({slot_of[feature], {0, forest_.features()[feature].cell_count - 1}});
  const CellRange before = path[k].cells;
  path[k].cells.last = std::min(before.last, split.last_left);
  if (path[k].cells.first <= path[k].cells.last) list_leaves(sum, node + 1, path, slot_of);
  path[k].cells = {std::max(before.first, split.last_left + 1), before.last};
  if (path[k].cells.first <= path[k].cells.last) list_leaves(sum, split.right, path, slot_of);
  path[k].cells = before;
  if (is_new) path.pop_back();
}

bool LeafDual::enter(std::span<const CellRange> box, std::span<const float> messages) {
  box_.assign(box.begin(), box.end());
  std::ranges::fill(is_cell_live_, 1);
  is_leaf_live_.assign(leaves_.size(), 1);
  std::ranges::fill(stored_, 0.0F);
  std::ranges::copy(messages, stored_.begin());
  work_ += std::ssize(stored_) / 4;
  return compact();
}

// Calls visit(stored, live) for the message of each segment, and the stored ones of the runs that it
// overlaps.
template <class Visit>
void LeafDual::for_each_message(const Visit& visit) {
  for (const LiveSlot& live : live_slots_) {
    const Slot& slot = slots_[live.slot];
    const auto first_cell = static_cast<int>(forest_.features()[live.feature].first_cell);
    std::size_t run = 0;
    for (Index s = live.segments.first; s < live.segments.end; ++s) {
      const int first = static_cast<int>(live_cells_[groups_[segments_[s].first].first]) - first_cell;
      const int last = static_cast<int>(live_cells_[groups_[segments_[s].end - 1].end - 1]) - first_cell;
      while (run + 1 < slot.starts.size() && slot.starts[run + 1] <= first) ++run;
      std::size_t end = run + 1;
      while (end < slot.starts.size() && slot.starts[end] <= last) ++end;
      visit(std::span(stored_).subspan(slot.first_message + run, end - run), messages_[s]);
    }
  }
}

void LeafDual::store_messages() {
  for_each_message([](std::span<float> stored, double live) {
    std::ranges::fill(stored,
                      std::abs(live) < std::numeric_limits<float>::max() ? static_cast<float>(live) : 0.0F);
  });
}

std::vector<float> LeafDual::messages() {
  store_messages();
  return stored_;
}

void LeafDual::rank_cells() {
  live_cells_.clear();
  feature_ranks_.clear();
  for (Index f = 0; f < box_.size(); ++f) {
    const auto first = static_cast<Index>(live_cells_.size());
    const Index offset = forest_.features()[f].first_cell;
    for (Index cell = offset + box_[f].first; cell <= offset + box_[f].last; ++cell) {
      ranks_[cell] = static_cast<Index>(live_cells_.size());
      if (is_cell_live_[cell] != 0) live_cells_.push_back(cell);
    }
    feature_ranks_.push_back({first, static_cast<Index>(live_cells_.size())});
    work_ += 2 * std::int64_t{box_[f].last - box_[f].first};
  }
}

inline LeafDual::Run LeafDual::ranks_of(const Condition& condition) const {
  const Index f = slots_[condition.slot].feature;
  const Index offset = forest_.features()[f].first_cell;
  const auto [first, last] = condition.cells;
  if (first > box_[f].last || last < box_[f].first) return {0, 0};
  return {first <= box_[f].first ? feature_ranks_[f].first : ranks_[offset + first],
          last >= box_[f].last ? feature_ranks_[f].end : ranks_[offset + last + 1]};
}

// Drops the leaves without a live cell in some feature. The ends of the others part the groups.
void LeafDual::form_groups() {
  group_of_.assign(live_cells_.size() + 1, 0);
  for (std::size_t l = 0; l < leaves_.size(); ++l) {
    if (is_leaf_live_[l] == 0) continue;
    const auto conditions =
        std::span(conditions_)
            .subspan(leaves_[l].first_condition, leaves_[l].end_condition - leaves_[l].first_condition);
    work_ += 8;
    const auto is_empty = [&](const Condition& condition) {
      const Run ranks = ranks_of(condition);
      return ranks.first == ranks.end;
    };
    if (std::ranges::any_of(conditions, is_empty)) {
      is_leaf_live_[l] = 0;
      continue;
    }
    for (const Condition& condition : conditions) {
      const Run ranks = ranks_of(condition);
      group_of_[ranks.first] = group_of_[ranks.end] = 1;
    }
    work_ += 40 * std::ssize(conditions);
  }
  groups_.clear();
  feature_groups_.clear();
  for (const Run ranks : feature_ranks_) {
    const auto first = static_cast<Index>(groups_.size());
    for (Index rank = ranks.first; rank < ranks.end; ++rank) {
      if (rank == ranks.first || group_of_[rank] != 0) groups_.push_back({rank, rank});
      ++groups_.back().end;
      group_of_[rank] = static_cast<Index>(groups_.size() - 1);
    }
    feature_groups_.push_back({first, static_cast<Index>(groups_.size())});
  }
  group_of_.back() = static_cast<Index>(groups_.size());
}

// The ends of its spans part the segments. The leaves between the spans allow all of them.
void LeafDual::add_live_slot(Index slot, Run leaves) {
  const Index feature = slots_[slot].feature;
  ends_ = {feature_groups_[feature].first, feature_groups_[feature].end};
  for (const Span& span : new_spans_[feature]) {
    for (const Index end : {span.segments.first, span.segments.end}) {
      const auto at = std::ranges::lower_bound(ends_, end);
      if (*at != end) ends_.insert(at, end);
    }
  }
  const auto first = static_cast<Index>(segments_.size());
  for (std::size_t k = 1; k < ends_.size(); ++k) segments_.push_back({ends_[k - 1], ends_[k]});
  const Run all{first, static_cast<Index>(segments_.size())};
  const auto segment_at = [&](Index group) {
    return first + static_cast<Index>(std::ranges::lower_bound(ends_, group) - ends_.begin());
  };
  const auto first_span = static_cast<Index>(spans_.size());
  for (const Span& span : new_spans_[feature]) {
    if (leaves.first < span.leaves.first) spans_.push_back({{leaves.first, span.leaves.first}, all});
    spans_.push_back({span.leaves, {segment_at(span.segments.first), segment_at(span.segments.end)}});
    leaves.first = span.leaves.end;
  }
  if (leaves.first < leaves.end) spans_.push_back({leaves, all});
  new_spans_[feature].clear();
  feature_slots_[feature].push_back(static_cast<Index>(live_slots_.size()));
  live_slots_.push_back({slot, feature, all, {first_span, static_cast<Index>(spans_.size())}});
}

void LeafDual::add_live_tree(const Tree& tree) {
  const auto first_leaf = static_cast<Index>(live_leaves_.size());
  new_slots_.clear();
  for (Index l = tree.first_leaf; l < tree.end_leaf; ++l) {
    if (is_leaf_live_[l] == 0) continue;
    const auto position = static_cast<Index>(live_leaves_.size());
    live_leaves_.push_back({l, leaves_[l].value});
    for (Index c = leaves_[l].first_condition; c < leaves_[l].end_condition; ++c) {
      const Index f = slots_[conditions_[c].slot].feature;
      const Run ranks = ranks_of(conditions_[c]);
      if (ranks == feature_ranks_[f]) continue;
      const Run groups{group_of_[ranks.first], group_of_[ranks.end]};
      std::vector<Span>& spans = new_spans_[f];
      if (spans.empty()) new_slots_.push_back(conditions_[c].slot);
      if (spans.empty() || spans.back().leaves.end != position || spans.back().segments != groups)
        spans.push_back({{position, position}, groups});
      ++spans.back().leaves.end;
    }
  }
  const Run leaves{first_leaf, static_cast<Index>(live_leaves_.size())};
  const auto first_slot = static_cast<Index>(live_slots_.size());
  for (const Index slot : new_slots_) add_live_slot(slot, leaves);
  live_trees_.push_back({tree.sum, leaves, {first_slot, static_cast<Index>(live_slots_.size())}});
}

bool LeafDual::compact() {
  rank_cells();
  if (std::ranges::any_of(feature_ranks_, [](Run ranks) { return ranks.first == ranks.end; })) return false;
  form_groups();
  live_trees_.clear();
  live_slots_.clear();
  live_leaves_.clear();
  spans_.clear();
  for (std::vector<Index>& slots : feature_slots_) slots.clear();
  segments_.clear();
  for (const Tree& tree : trees_) {
    add_live_tree(tree);
    if (live_trees_.back().leaves.first == live_trees_.back().leaves.end) return false;
  }
  for (auto* list : {&messages_, &segment_costs_, &marginals_}) list->resize(segments_.size());
  span_costs_.resize(spans_.size());
  leaf_costs_.resize(live_leaves_.size());
  for_each_message([](std::span<float> stored, double& live) { live = std::ranges::min(stored); });
  are_leaves_priced_ = false;
  dropped_ = 0;
  return true;
}

}  // namespace maingo::detail
