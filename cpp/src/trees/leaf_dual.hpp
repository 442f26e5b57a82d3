// Bounds the least of a weighted sum of ensembles plus a cost for each cell, by dual decomposition. Each tree
// picks a leaf and each feature a cell, all on their own. A tree's messages move cost from its leaves to the
// cells, which changes the sum at no point, so any messages give a bound. The best give at least that of the
// LP with a binary per threshold. They are improved feature by feature, by max-sum diffusion (Werner, 2007).
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "trees/forest.hpp"

namespace maingo::detail {

class LeafDual {
 public:
  explicit LeafDual(const Forest& forest);

  // Starts on a box, from the messages of an earlier one or from none. False if it holds no point.
  bool enter(std::span<const CellRange> box, std::span<const float> messages);
  std::vector<float> messages();

  // Takes a weight for each sum and a cost for each cell, which is +inf if it holds no point. The spans must
  // stay valid.
  void set_costs(std::span<const double> weights, std::span<const double> cell_costs);

  // Updates each feature's messages once.
  void sweep();

  // Returns a proven bound, or +inf. Then drops the leaves and cells in which every point exceeds the limit.
  double bound(double limit);

  // The rest tells what the last bound has found, if that was finite and within its limit.
  CellRange live_range(Index feature) const;
  void best_cells(std::vector<int>& cells) const;

  // A guess at the LP's solution. A leaf's or a cell's share falls by e for each `softness` that it costs.
  struct CellShare {
    int cell;
    double share;
  };
  struct Mixture {
    std::vector<std::vector<CellShare>> cells;  // per feature
    std::vector<double> sums;
  };
  void mix(double softness, Mixture& mixture);

  // The split that the trees disagree over most.
  std::optional<CellSplit> best_split(double gap);

  std::int64_t work() const { return work_; }

 private:
  // The first four describe the whole forest. A slot is a feature as one tree sees it.
  struct Slot {
    Index feature;
    Index first_message;
    std::vector<int> starts;  // the first cell of each run that the tree does not divide
  };
  struct Condition {
    Index slot;
    CellRange cells;
  };
  struct Leaf {
    double value;
    Index first_condition, end_condition;
  };
  struct Tree {
    Index sum;
    Index first_leaf, end_leaf;
  };

  // These describe what is left of it in the box. A group is a run of live cells that no live leaf divides,
  // and a segment a run of groups that no leaf of one tree does.
  struct Run {
    Index first, end;

    Index size() const { return end - first; }
    bool operator==(const Run&) const = default;
  };
  struct LiveSlot {
    Index slot;
    Index feature;
    Run segments, spans;
  };
  struct Span {  // leaves in a row that allow the same segments of a slot
    Run leaves, segments;
  };
  struct LiveLeaf {
    Index leaf;
    double value;
  };
  struct LiveTree {
    Index sum;
    Run leaves, slots;
  };

  void list_leaves(const Forest::Sum& sum, std::uint32_t node, std::vector<Condition>& path,
                   std::vector<Index>& slot_of);
  Run ranks_of(const Condition& condition) const;
  bool compact();
  void rank_cells();
  void form_groups();
  void add_live_tree(const Tree& tree);
  void add_live_slot(Index slot, Run leaves);
  template <class Visit>
  void for_each_message(const Visit& visit);
  void store_messages();

  void gather_costs();
  void drop_group(Index group);
  double price_spans(const LiveSlot& slot, bool is_fresh);
  double price_leaves(const LiveTree& tree, bool with_beliefs);
  void find_marginals(const LiveSlot& slot);
  void add_to_groups(const LiveSlot& slot, std::span<const double> values, std::vector<double>& sums);
  void collect(Index feature);
  void distribute(Index feature);
  double magnitude() const;
  void drop_groups_beyond(double slack);
  void drop_leaves_beyond(double slack);

  int cheapest_cell(Index feature, Index group) const;
  double share_leaves(const LiveTree& tree, double softness);
  void place_stakes(double softness, std::vector<double>& stakes);

  const Forest& forest_;
  std::vector<Slot> slots_;
  std::vector<Condition> conditions_;
  std::vector<Leaf> leaves_;
  std::vector<Tree> trees_;
  std::vector<float> stored_;  // a message for each run of each slot

  std::span<const double> weights_;
  std::span<const double> cell_costs_;
  std::vector<CellRange> box_;
  std::vector<char> is_cell_live_;
  std::vector<char> is_leaf_live_;

  std::vector<Index> ranks_;       // per cell of the box: how many live ones come before it, in all features
  std::vector<Index> live_cells_;  // by rank
  std::vector<Run> feature_ranks_;
  std::vector<Index> group_of_;  // by rank
  std::vector<Run> feature_groups_;
  std::vector<Run> groups_;  // of ranks
  std::vector<double> group_costs_;
  std::vector<double> beliefs_;  // per group: its cost plus all messages
  std::vector<double> least_beliefs_;
  std::vector<double> excesses_;  // per group: by how much its points exceed the bound
  std::vector<double> steps_;
  std::vector<double> minima_;

  std::vector<LiveTree> live_trees_;
  std::vector<LiveSlot> live_slots_;
  std::vector<std::vector<Index>> feature_slots_;
  std::vector<LiveLeaf> live_leaves_;
  std::vector<Span> spans_;
  std::vector<Run> segments_;  // of groups
  std::vector<double> messages_;
  std::vector<double> segment_costs_;
  std::vector<double> marginals_;
  std::vector<double> span_costs_;
  std::vector<double> leaf_costs_;
  std::vector<double> residuals_;  // per tree
  std::vector<double> leaf_shares_;
  std::size_t dropped_ = 0;  // leaves and groups since the last compaction
  bool are_leaves_priced_ = false;

  // While a tree is added: its slots, and for each feature its spans over groups.
  std::vector<Index> new_slots_;
  std::vector<std::vector<Span>> new_spans_;
  std::vector<Index> ends_;
  std::int64_t work_ = 0;
};

}  // namespace maingo::detail
