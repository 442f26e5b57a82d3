#include "functions/ensemble.hpp"

#include <algorithm>
#include <cmath>
#include <string_view>
#include <utility>

#include "functions/planes.hpp"

namespace maingo::detail {
namespace {

constexpr std::string_view kCellName = "tree cell";
constexpr std::string_view kEnsembleName = "tree ensemble";

std::vector<double> parameters_of(std::span<const Threshold> thresholds) {
  std::vector<double> numbers;
  numbers.reserve(2 * thresholds.size());
  for (const Threshold& threshold : thresholds)
    numbers.insert(numbers.end(), {threshold.value, threshold.is_in_lower_cell ? 1.0 : 0.0});
  return numbers;
}

// The order of the nodes implies their links.
std::vector<double> parameters_of(std::span<const DecisionNode> nodes) {
  std::vector<double> numbers;
  numbers.reserve(2 * nodes.size());
  for (const DecisionNode& node : nodes)
    numbers.insert(numbers.end(), {1.0 * node.argument, node.is_leaf() ? node.value : node.last_left});
  return numbers;
}

}  // namespace

void StepFunction::gradient(std::span<const double> x, double /*value*/, std::span<double> result) const {
  std::fill_n(result.begin(), x.size(), 0.0);
}

void StepFunction::hessian(std::span<const double> x, double /*value*/, std::span<double> result) const {
  std::fill_n(result.begin(), x.size() * x.size(), 0.0);
}

double StepFunction::estimate(Side side, std::span<const Interval> box, std::span<const Interval> /*focus*/,
                              std::span<double> slopes) const {
  return constant_plane(side, range(box), slopes.first(box.size()));
}

Cell::Cell(std::vector<Threshold> ascending)
    : StepFunction(std::string(kCellName), parameters_of(ascending)), thresholds_(std::move(ascending)) {}

int Cell::of(double x) const {
  const auto is_passed = [x](const Threshold& t) { return t.is_in_lower_cell ? x > t.value : x >= t.value; };
  return static_cast<int>(std::ranges::partition_point(thresholds_, is_passed) - thresholds_.begin());
}

Interval Cell::closure(int first, int last) const {
  return {first == 0 ? -kInfinity : thresholds_[first - 1].value,
          last == count() - 1 ? kInfinity : thresholds_[last].value};
}

double Cell::value(std::span<const double> x) const { return std::isnan(x[0]) ? kNaN : of(x[0]); }

Interval Cell::range(std::span<const Interval> box) const {
  return {1.0 * of(box[0].lower), 1.0 * of(box[0].upper)};
}

bool Cell::contract(Interval result, std::span<Interval> box) const {
  const Interval cells = intersect(whole_part(result), range(box));
  if (cells.is_empty()) return false;
  box[0] = intersect(box[0], closure(static_cast<int>(cells.lower), static_cast<int>(cells.upper)));
  return true;
}

Ensemble::Ensemble(std::vector<DecisionNode> nodes, std::vector<std::uint32_t> roots)
    : StepFunction(std::string(kEnsembleName), parameters_of(nodes)),
      nodes_(std::move(nodes)),
      roots_(std::move(roots)) {}

double Ensemble::value(std::span<const double> x) const {
  if (std::ranges::any_of(x, [](double cell) { return std::isnan(cell); })) return kNaN;
  double sum = 0;
  for (std::uint32_t k : roots_) {
    while (!nodes_[k].is_leaf()) k = nodes_[k].goes_left(x[nodes_[k].argument]) ? k + 1 : nodes_[k].right;
    sum += nodes_[k].value;
  }
  return sum;
}

Interval Ensemble::range_below(std::uint32_t node, std::span<const Interval> box) const {
  Interval found = Interval::empty();
  while (!nodes_[node].is_leaf()) {
    const DecisionNode& split = nodes_[node];
    if (split.goes_left(box[split.argument].upper)) {
      ++node;
      continue;
    }
    if (split.goes_left(box[split.argument].lower)) found = hull(found, range_below(node + 1, box));
    node = split.right;
  }
  return hull(found, nodes_[node].value);
}

Interval Ensemble::range(std::span<const Interval> box) const {
  Interval sum = 0;
  for (const std::uint32_t root : roots_) sum += range_below(root, box);
  return sum;
}

// The name is the quicker test.
const Cell* as_cell(const Function* function) {
  return function != nullptr && function->name() == kCellName ? dynamic_cast<const Cell*>(function) : nullptr;
}

const Ensemble* as_ensemble(const Function* function) {
  return function != nullptr && function->name() == kEnsembleName ? dynamic_cast<const Ensemble*>(function)
                                                                  : nullptr;
}

bool has_ensemble(std::span<const FunctionPtr> functions) {
  return std::ranges::any_of(functions, [](const FunctionPtr& f) { return as_ensemble(f.get()) != nullptr; });
}

}  // namespace maingo::detail
