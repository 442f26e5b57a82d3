// Translates between the variables of a search and the inputs and states of a Taylor plan.
#pragma once

#include <span>
#include <vector>

#include "domain/tree_node.hpp"
#include "relax/taylor/lagrangian.hpp"

namespace maingo::detail {

class VariableMap {
 public:
  VariableMap(const TaylorPlan& plan, std::span<const Interval> root_ranges);

  void load(const TreeNode& node, TaylorBox& box) const;

  // To what is left of the box. False if that is nothing.
  bool narrow(const TaylorBox& box, Domain& domain, Reason reason) const;

  // Of all variables. They hold until the next call.
  std::span<const double> point(const TaylorFinding& finding, const Domain& domain);
  std::span<const double> scores(const TaylorFinding& finding, const TaylorBox& box, const Domain& domain);

 private:
  const TaylorPlan& plan_;
  std::span<const Interval> root_ranges_;
  std::vector<Index> places_;  // per variable: among the inputs, or behind them among the states
  std::vector<double> point_;
  std::vector<double> scores_;
};

}  // namespace maingo::detail
