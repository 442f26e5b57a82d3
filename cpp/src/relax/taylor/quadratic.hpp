// A quadratic on [-1, 1]^n: a proven lower bound, and where it can be at most a given level.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <span>

#include "linalg/square_matrix.hpp"
#include "relax/taylor/corner_bound.hpp"
#include "relax/taylor/sweep.hpp"

namespace maingo::detail {

// It has room for so many variables.
template <std::size_t Capacity>
class BoxQuadratic {
 public:
  static constexpr std::size_t kCapacity = Capacity;
  using Point = std::array<double, Capacity>;

  // Starts from zero.
  void reset(std::size_t variables);

  // Adds weight * (model - shift), less the weighted remainder.
  void add(const TaylorModel& model, double weight, double shift);

  // Adds weight * ((constant + linear . t)^2 - reach^2), which is not positive where the base is within
  // reach.
  void add_penalty(double constant, std::span<const double> linear, double reach, double weight);

  // Becomes constant + gradient(i) d_i + element(i, j) d_i d_j, summed, for d = t - point within the box.
  template <class Terms>
  void assign(const Terms& terms, std::span<const double> point) {
    n_ = point.size();
    constant_ = terms.constant();
    size_ = std::abs(constant_);
    for (Index i = 0; i < n_; ++i) {
      double product = 0;
      for (Index j = 0; j < n_; ++j) {
        product += (matrix_[i][j] = terms.element(i, j)) * point[j];
        size_ += 4 * std::abs(matrix_[i][j]);
      }
      linear_[i] = terms.gradient(i) - 2 * product;
      constant_ += (product - terms.gradient(i)) * point[i];
      size_ += 2 * std::abs(terms.gradient(i));
    }
  }

  double value(const Point& t) const;
  double slope(const Point& t, std::size_t i) const;
  double bend(std::size_t i) const { return matrix_[i][i]; }
  double curvature_norm() const;
  double coupling(std::size_t i) const;  // how far variable i keeps it from being convex

  // Moves t towards a minimiser.
  void descend(Point& t) const;

  // The bound is tight if t is a minimiser and the quadratic is convex on t's face. If it is at most `level`,
  // this also narrows `box`, given in t, to where the quadratic may be so too.
  double lower_bound(const Point& t, double level, std::span<Interval> box) const;

  // The same without a minimiser, by Gershgorin's splitting about the middle. It is the safer far from
  // convexity.
  double rough_lower_bound(double level, std::span<Interval> box) const;

  // Improves a bound from lower_bound(), if much of what keeps it from the level is lost to nonconvexity.
  double raise_by_corners(double bound, const Point& t, double level, std::span<Interval> box,
                          CornerBound& corners) const;

 private:
  using Matrix = std::array<Point, Capacity>;
  using Order = std::array<std::size_t, Capacity>;
  using MatrixStorage = std::array<double, Capacity * Capacity>;  // room on the stack

  // Covers all rounding, relative to the sum of the sizes of all terms, by a count of the operations that any
  // number passes through.
  static constexpr double kRounding = 2 * Capacity * (Capacity + 32) * kEpsilon;

  void step_on_face(Point& t) const;
  double factor(const Point& t, const Point& slopes, const Order& order, SquareView rows,
                Point& diagonal) const;
  double separable_bound(const Point& t, double at_t, const Point& slopes, const Point& diagonal,
                         double level, std::span<Interval> box) const;

  std::size_t n_ = 0;
  double constant_ = 0;
  double size_ = 0;  // of everything that was added, for the rounding
  Point linear_{};
  Matrix matrix_{};  // symmetric; the quadratic part is t' matrix t
};

using Quadratic = BoxQuadratic<kMaxTaylorVariables>;
using WideQuadratic = BoxQuadratic<104>;

}  // namespace maingo::detail
