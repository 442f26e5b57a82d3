// What the plug-ins for trees share in one search. The relaxator writes it, and the others read it.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "plugin/context.hpp"
#include "trees/separable_rows.hpp"

namespace maingo::detail {

struct TreeState {
  explicit TreeState(const PluginContext& context)
      : forest(context.tape, context.domain.root_ranges()),
        rows(context.tape, forest, context.domain.root_ranges()) {}

  static TreeState& of(const PluginContext& context) {
    if (!context.trees) context.trees = std::make_shared<TreeState>(context);
    return *context.trees;
  }

  Forest forest;
  SeparableRows rows;

  // Of the node that was bounded last.
  std::vector<int> cells;  // where its relaxation is least; empty before the first
  std::optional<CellSplit> split;
  bool prefers_free_split = false;  // of a variable that no feature stands for
};

}  // namespace maingo::detail
