// A node of the search tree, outside the domain.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "domain/domain.hpp"

namespace maingo::detail {

// Which pseudocosts a child's bound updates.
enum class PseudocostKind : std::uint8_t { none, integer, spatial, proposed };

// How a node came from its parent, kept to learn what such a split gains.
struct NodeInfo {
  double bound = -kInfinity;
  std::uint32_t depth = 0;
  Index entry = 0;  // that was split
  float distance =
      0;  // that the split moved the parent's relaxed solution; of a proposed one, its expected gain
  PseudocostKind pseudocost_kind = PseudocostKind::none;
  bool is_upper_child = false;
  std::uint8_t stalls = 0;  // splits in a row that have hardly raised the bound
  bool is_forced = false;   // against the branching rule, for fairness
};

struct TreeNode {
  NodeInfo info;
  std::vector<BoundChange> ranges;  // where it differs from the root; each entry at most once
};

// The node's ranges of the variables, given those of the root.
inline std::vector<Interval> box_of(const TreeNode& node, std::span<const Interval> root_box) {
  std::vector<Interval> box(root_box.begin(), root_box.end());
  for (const auto& [entry, range] : node.ranges) {
    if (entry < box.size()) box[entry] = range;
  }
  return box;
}

}  // namespace maingo::detail
