// A quadratic below a smooth network on a box, which touches it at a local minimiser.
//
// From that point, let each unit's argument move by d. Times its adjoint, the unit is above its tangent plus
// h d^2, with h its least second divided difference on the range. So the network is above its own tangent
// plus the sum of those terms, in which convex and concave units cancel. Each d is linear in the inputs and
// in one deviation for each earlier unit, which lies in a sector about that unit's mean slope. The deviations
// are eliminated from the last to the first, with multipliers for the sectors, as in Fazlyab and others,
// Efficient and accurate estimation of Lipschitz constants for deep neural networks, 2019.
//
// Unlike a Taylor model it has no remainder: its error grows with the distance from the minimiser, where the
// slope of the network makes up for it.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "network/zonotope.hpp"

namespace maingo::detail {

// The multiplier times the sum less the limit, which is not positive at any feasible point.
struct LagrangeTerm {
  Index sum = 0;
  double multiplier = 0;
  double limit = 0;
};

class Minorant {
 public:
  // The matrix has a row and a column for each variable, and for each curve that another depends on.
  static constexpr std::size_t kMaxColumns = 400;

  // What the vector code works on. Arrays per sum, unit or variable are padded to whole vectors.
  struct State {
    const Network& network;
    const Zonotope& zonotope;
    std::size_t stride = 0;

    AlignedVector point{};  // in the zonotope's coordinates, as are the gradient and the matrix
    AlignedVector gradient{};
    AlignedVector inputs{};
    AlignedVector seeds{};  // per sum, its weight in the Lagrangian
    AlignedVector arguments{};
    AlignedVector sum_adjoints{};
    AlignedVector outputs{};
    AlignedVector slopes{};
    AlignedVector unit_adjoints{};

    // Per unit, what holds on its range.
    struct Bounds {
      Interval bend;     // the second divided differences, twice at the point
      Interval chord;    // the slopes of the chords from the point
      double reach = 0;  // of the argument from the point
      double value_error = 0;
      double slope_error = 0;
      double norm = 0;    // of its row
      double sector = 0;  // its column is within this times its argument's row, plus the slack
      double slack = 0;
      Index column = 0;
    };
    std::vector<Bounds> bounds{};

    // Per sum.
    struct Errors {
      double anchor = 0;  // of the value at the point, and of the adjoints per unit of its own
      double row = 0;
      double norm = 0;
    };
    std::vector<Errors> errors{};

    AlignedVector sum_rows{};
    AlignedVector unit_rows{};
    AlignedVector matrix{};  // only the lower triangle counts
    AlignedVector magnitudes{};
    AlignedVector scratch{};
    std::vector<double> scores{};
    double constant = 0;
    std::int64_t work = 0;
  };

  // True if each unit has one argument, some are curves other than squares, and the matrix is small enough.
  static bool suits(const Network& network);

  Minorant(const Network& network, const Zonotope& zonotope, InstructionSet set);

  // Descends from the start, in the zonotope's coordinates, and fits the quadratic to the objective plus the
  // terms. False if a unit has a kink or an edge in its range.
  bool fit(std::span<const double> start, std::span<const LagrangeTerm> terms);

  // In exact arithmetic, the objective at a feasible point t is at least constant + gradient . d + d' matrix
  // d, for d = t - point.
  std::span<const double> point() const {
    return std::span(state_.point).first(state_.network.variable_count);
  }
  double constant() const { return state_.constant; }
  double gradient(Index j) const { return state_.gradient[j]; }
  double element(Index row, Index column) const {
    return state_.matrix[std::max(row, column) * state_.stride + std::min(row, column)];
  }

  // For each variable, how much it adds to the difference between the quadratic and the network.
  std::span<const double> scores() const { return state_.scores; }
  std::int64_t work() const { return state_.work; }

 private:
  State state_;
  InstructionSet set_;
};

}  // namespace maingo::detail
