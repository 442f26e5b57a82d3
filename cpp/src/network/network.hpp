// The tape, read as a feed-forward network: layers of weighted sums, each followed by its units. A unit is a
// nonlinear entry, or a long sum that another sum uses. Every tape without optional entries has this form,
// however it was written; it pays where the layers are dense.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "network/goal.hpp"

namespace maingo::detail {

struct Network {
  enum class Activation : std::uint8_t { identity, hinge, curve, multivariate };

  // The entry, times the sign, lies within `error` of the bias plus the weighted sources of its layer.
  struct Sum {
    Index entry = 0;
    double sign = 1;
    double bias = 0;
    double error = 0;
    Interval limits = Interval::entire();  // of a constraint
  };

  struct Unit {
    Index entry = 0;
    Activation activation = Activation::identity;
    Index first_sum = 0;  // it has a sum for each argument
    Index sum_count = 1;
    const Function* function = nullptr;  // null for the identity and for a product
    HingeLines hinge{};
  };

  // Each matrix has a row for each sum, padded with zeros to a multiple of the widest vector.
  struct Layer {
    Index first_sum = 0;
    Index sum_count = 0;
    Index first_unit = 0;
    Index unit_count = 0;
    std::vector<double> variable_weights;  // empty if no sum has a variable
    std::vector<Index> sources;            // the earlier units that it uses
    std::vector<double> source_weights;
  };

  // False if a range is unbounded, an entry is optional or a selection, or the matrices would be too large.
  static bool fits(const Tape& tape, std::span<const Interval> ranges);

  // For a tape that fits. The ranges hold for each entry wherever the network is used. A goal takes the place
  // of the objective.
  static Network of(const Tape& tape, std::span<const Interval> ranges, const NetworkGoal* goal = nullptr);

  // The last layer has no units. Its sums are the objective and then the constraints.
  Index objective() const { return layers.back().first_sum; }

  Index variable_count = 0;
  std::vector<Sum> sums;
  std::vector<Unit> units;  // within a layer, those of one function stand together
  std::vector<Layer> layers;
  FunctionPtr square;
};

}  // namespace maingo::detail
