// A sum of decision trees, in two steps. A Cell numbers the intervals between the thresholds of one input,
// and an Ensemble is a function of those numbers. So a range of cells says on which side of a threshold a
// node lies, which no closed range of the input can.
#pragma once

#include <compare>
#include <cstdint>
#include <span>
#include <vector>

#include "functions/function.hpp"

namespace maingo::detail {

struct Threshold {
  double value = 0;
  bool is_in_lower_cell = true;  // as in x <= value; otherwise as in x >= value

  auto operator<=>(const Threshold&) const = default;
};

// Both functions are defined everywhere, and their planes are level.
class StepFunction : public Function {
 public:
  using Function::Function;

  void gradient(std::span<const double> x, double value, std::span<double> result) const final;
  void hessian(std::span<const double> x, double value, std::span<double> result) const final;
  bool is_defined_on(std::span<const Interval> /*box*/) const final { return true; }
  double estimate(Side side, std::span<const Interval> box, std::span<const Interval> focus,
                  std::span<double> slopes) const final;
};

// The number of thresholds that the argument has passed.
class Cell final : public StepFunction {
 public:
  explicit Cell(std::vector<Threshold> ascending);

  int count() const { return static_cast<int>(thresholds_.size()) + 1; }
  int of(double x) const;

  // The cells from first to last, with both ends.
  Interval closure(int first, int last) const;

  double value(std::span<const double> x) const override;
  Interval range(std::span<const Interval> box) const override;
  bool contract(Interval result, std::span<Interval> box) const override;

 private:
  std::vector<Threshold> thresholds_;
};

// The trees lie one after the other in preorder, so a split's left child is the next node.
struct DecisionNode {
  static constexpr std::int32_t kLeaf = -1;

  std::int32_t argument = kLeaf;
  std::int32_t last_left = 0;  // the last cell that goes left
  std::uint32_t right = 0;
  double value = 0;  // of a leaf

  bool is_leaf() const { return argument == kLeaf; }
  bool goes_left(double cell) const { return cell <= last_left + 0.5; }
};

class Ensemble final : public StepFunction {
 public:
  Ensemble(std::vector<DecisionNode> nodes, std::vector<std::uint32_t> roots);

  std::span<const DecisionNode> nodes() const { return nodes_; }
  std::span<const std::uint32_t> roots() const { return roots_; }

  double value(std::span<const double> x) const override;
  Interval range(std::span<const Interval> box) const override;
  bool contract(Interval /*result*/, std::span<Interval> /*box*/) const override { return true; }

 private:
  Interval range_below(std::uint32_t node, std::span<const Interval> box) const;

  std::vector<DecisionNode> nodes_;
  std::vector<std::uint32_t> roots_;
};

// These are null for any other function, and for none.
const Cell* as_cell(const Function* function);
const Ensemble* as_ensemble(const Function* function);

bool has_ensemble(std::span<const FunctionPtr> functions);

}  // namespace maingo::detail
