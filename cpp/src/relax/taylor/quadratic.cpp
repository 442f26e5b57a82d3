#include "relax/taylor/quadratic.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/cholesky.hpp"

namespace maingo::detail {
namespace {

constexpr std::size_t kMinVariablesForCorners = 4;
constexpr double kMinLooseShare = 0.3;

constexpr int kMaxSweeps = 8;
constexpr double kSettledStep = 1e-3;
constexpr double kSmallestPivot = 1e-3;  // relative to the rest of its row

// The least of slope d + bend d^2 for d in the range.
double least_of(double slope, double bend, Interval d) {
  const double at_ends = std::min((slope + bend * d.lower) * d.lower, (slope + bend * d.upper) * d.upper);
  if (!(bend > 0)) return at_ends;
  const double vertex = d.clamp(-slope / (2 * bend));
  return std::min(at_ends, (slope + bend * vertex) * vertex);
}

// A d in [0, reach] beyond which slope d + bend d^2 exceeds `room`, which is positive. The root is only a
// guess, checked by evaluation: past it the function rises, or is concave and still above at the far end.
double farthest_within(double slope, double bend, double room, double reach) {
  if (!((slope + bend * reach) * reach > room)) return reach;
  const double root = std::sqrt(std::max(slope * slope + 4 * bend * room, 0.0));
  const double guess = 1.0001 * (slope > 0 ? 2 * room / (slope + root) : (root - slope) / (2 * bend));
  return guess > 0 && guess < reach && (slope + bend * guess) * guess > room ? guess : reach;
}

}  // namespace

template <std::size_t Capacity>
void BoxQuadratic<Capacity>::reset(std::size_t variables) {
  n_ = variables;
  constant_ = size_ = 0;
  for (std::size_t i = 0; i < n_; ++i) {
    linear_[i] = 0;
    std::fill_n(matrix_[i].begin(), n_, 0.0);
  }
}

template <std::size_t Capacity>
void BoxQuadratic<Capacity>::add(const TaylorModel& model, double weight, double shift) {
  double size = std::abs(model.constant) + std::abs(shift) + model.remainder;
  constant_ += weight * (model.constant - shift) - std::abs(weight) * model.remainder;
  for (std::size_t i = 0, c = 2 * n_; i < n_; ++i) {
    const double square = model.coefficients[n_ + i];
    linear_[i] += weight * model.coefficients[i];
    matrix_[i][i] += 2 * weight * square;
    constant_ -= weight * square;
    size += std::abs(model.coefficients[i]) + 3 * std::abs(square);
    for (std::size_t j = i + 1; j < n_; ++j, ++c) {
      matrix_[j][i] = matrix_[i][j] += 0.5 * weight * model.coefficients[c];
      size += std::abs(model.coefficients[c]);
    }
  }
  size_ += std::abs(weight) * size;
}

template <std::size_t Capacity>
void BoxQuadratic<Capacity>::add_penalty(double constant, std::span<const double> linear, double reach,
                                         double weight) {
  double size = std::abs(constant) + reach;
  constant_ += weight * (constant * constant - reach * reach);
  for (std::size_t i = 0; i < n_; ++i) {
    linear_[i] += 2 * weight * constant * linear[i];
    for (std::size_t j = i; j < n_; ++j) matrix_[j][i] = matrix_[i][j] += weight * linear[i] * linear[j];
    size += std::abs(linear[i]);
  }
  size_ += weight * size * size;
}

template <std::size_t Capacity>
double BoxQuadratic<Capacity>::slope(const Point& t, std::size_t i) const {
  double sum = 0;
  for (std::size_t j = 0; j < n_; ++j) sum += matrix_[i][j] * t[j];
  return linear_[i] + 2 * sum;
}

template <std::size_t Capacity>
double BoxQuadratic<Capacity>::value(const Point& t) const {
  double sum = constant_;
  for (std::size_t i = 0; i < n_; ++i) sum += 0.5 * (linear_[i] + slope(t, i)) * t[i];
  return sum;
}

template <std::size_t Capacity>
double BoxQuadratic<Capacity>::coupling(std::size_t i) const {
  double sum = -matrix_[i][i];
  for (std::size_t j = 0; j < n_; ++j) sum += j == i ? 0 : std::abs(matrix_[i][j]);
  return std::max(sum, 0.0);
}

template <std::size_t Capacity>
double BoxQuadratic<Capacity>::curvature_norm() const {
  double sum = 0;
  for (std::size_t i = 0; i < n_; ++i) {
    for (std::size_t j = 0; j < n_; ++j) sum += std::abs(matrix_[i][j]);
  }
  return sum;
}

// Coordinate descent finds the face. It crawls along a narrow valley, so a Newton step on the face follows.
template <std::size_t Capacity>
void BoxQuadratic<Capacity>::descend(Point& t) const {
  Point reciprocals;  // of the bends; without a positive one, any slope leads to a bound
  for (std::size_t i = 0; i < n_; ++i) reciprocals[i] = -0.5 / std::max(matrix_[i][i], kTiny);
  for (int sweep = 0; sweep < kMaxSweeps; ++sweep) {
    double longest_step = 0;
    // The coordinate that has just moved comes last in the sum, so that the rest need not wait for it.
    for (std::size_t i = 0; i < n_; ++i) {
      double sum = 0;
      for (std::size_t j = i + 1; j < n_; ++j) sum += matrix_[i][j] * t[j];
      for (std::size_t j = 0; j < i; ++j) sum += matrix_[i][j] * t[j];
      const double tilt = matrix_[i][i] < 0 ? 4 * kTiny : 0;  // leads off a maximum
      const double slope_at_zero = linear_[i] + 2 * sum - tilt;
      const double best = std::max(-1.0, std::min(1.0, slope_at_zero * reciprocals[i]));
      longest_step = std::max(longest_step, std::abs(best - t[i]));
      t[i] = best;
    }
    if (longest_step < kSettledStep) return;
    if (sweep > 0) step_on_face(t);
  }
}

template <std::size_t Capacity>
void BoxQuadratic<Capacity>::step_on_face(Point& t) const {
  Order free;
  Point step;
  std::size_t count = 0;
  for (std::size_t i = 0; i < n_; ++i) {
    if (std::abs(t[i]) < 1) free[count++] = i;
  }
  if (count < 2) return;
  MatrixStorage storage;
  const SquareView system{storage.data(), count, Capacity};
  for (std::size_t a = 0; a < count; ++a) {
    step[a] = -0.5 * slope(t, free[a]);
    for (std::size_t b = a; b < count; ++b) system[a][b] = matrix_[free[a]][free[b]];
  }
  factor_cholesky(system, 0, count, [&](std::size_t a, std::size_t /*nonzeros*/) {
    system[a][a] = std::max(system[a][a], 1e-9 * matrix_[free[a]][free[a]]);  // a long step to the boundary
    return true;
  });
  solve_cholesky(system, step);
  double length = 1;
  for (std::size_t a = count; a-- > 0;) {
    if (!std::isfinite(step[a])) return;
    if (std::abs(t[free[a]] + length * step[a]) > 1)
      length = (std::copysign(1.0, step[a]) - t[free[a]]) / step[a];
  }
  for (std::size_t a = 0; a < count; ++a) t[free[a]] = std::clamp(t[free[a]] + length * step[a], -1.0, 1.0);
}

// Splits the matrix into a sum of squares and a diagonal, by a Cholesky factorisation that may borrow from
// the diagonal. A variable on a bound can borrow up to half its slope for free. Returns the squares' size.
template <std::size_t Capacity>
double BoxQuadratic<Capacity>::factor(const Point& t, const Point& slopes, const Order& order,
                                      SquareView rows, Point& diagonal) const {
  for (std::size_t a = 0; a < n_; ++a) {
    for (std::size_t b = a; b < n_; ++b) rows[a][b] = matrix_[order[a]][order[b]];
  }
  double size = 0;
  factor_cholesky(rows, 0, n_, [&](std::size_t a, std::size_t /*nonzeros*/) {
    const std::size_t i = order[a];
    double rest = 0;
    for (std::size_t b = a + 1; b < n_; ++b) rest += std::abs(rows[a][b]);
    double pivot = rows[a][a];
    if (rest > 0 && std::abs(t[i]) == 1) pivot += std::max(-0.5 * t[i] * slopes[i], 0.0);
    if (!(pivot > kSmallestPivot * rest)) pivot = rest;
    diagonal[i] = rows[a][a] - pivot;
    rows[a][a] = pivot;
    if (pivot != 0) size += (pivot + rest) / pivot * (pivot + rest);
    return true;
  });
  return size;
}

// With d = x - t, the quadratic is value + sum of (slope_i d_i + diagonal_i d_i^2) + a sum of squares.
template <std::size_t Capacity>
double BoxQuadratic<Capacity>::lower_bound(const Point& t, double level, std::span<Interval> box) const {
  Point slopes;
  Order order;
  double at_t = constant_;
  for (std::size_t i = 0, first = 0, last = n_; i < n_; ++i) {
    slopes[i] = slope(t, i);
    at_t += 0.5 * (linear_[i] + slopes[i]) * t[i];
    order[std::abs(t[i]) == 1 ? --last : first++] = i;
  }
  MatrixStorage storage;
  const SquareView rows{storage.data(), n_, Capacity};
  Point diagonal;
  const double squares_size = factor(t, slopes, order, rows, diagonal);
  const double factored =
      separable_bound(t, at_t - kRounding * (size_ + squares_size) - kTiny, slopes, diagonal, level, box);
  if (factored > level) return factored;

  // Each square is at most the room that is left, which bounds d from the last variable to the first.
  // The multipliers are used, since a later division by the pivot would magnify a loss to underflow.
  Point reach;
  for (std::size_t a = n_; a-- > 0;) {
    const std::size_t i = order[a];
    double sum = std::sqrt((level - factored) / rows[a][a]);
    for (std::size_t b = a + 1; b < n_; ++b) sum += std::abs(rows[b][a]) * reach[b];
    const double radius = sum * (1 + kRounding) + kRounding;
    if (radius < 2) box[i] = intersect(box[i], {t[i] - radius, t[i] + radius});
    reach[a] = std::max(box[i].upper - t[i], t[i] - box[i].lower);
  }

  return std::max(factored, rough_lower_bound(level, box));
}

template <std::size_t Capacity>
double BoxQuadratic<Capacity>::rough_lower_bound(double level, std::span<Interval> box) const {
  static constexpr Point kMiddle{};
  Point diagonal;
  for (std::size_t i = 0; i < n_; ++i) {
    diagonal[i] = matrix_[i][i];
    for (std::size_t j = 0; j < n_; ++j) diagonal[i] -= j == i ? 0 : std::abs(matrix_[i][j]);
  }
  return separable_bound(kMiddle, constant_ - kRounding * size_ - kTiny, linear_, diagonal, level, box);
}

template <std::size_t Capacity>
double BoxQuadratic<Capacity>::separable_bound(const Point& t, double at_t, const Point& slopes,
                                               const Point& diagonal, double level,
                                               std::span<Interval> box) const {
  Point least;
  double bound = at_t;
  for (std::size_t i = 0; i < n_; ++i)
    bound += least[i] = least_of(slopes[i], diagonal[i], {-1 - t[i], 1 - t[i]});
  if (!std::isfinite(bound)) return -kInfinity;
  for (std::size_t i = 0; i < n_ && bound <= level; ++i) {
    const double room = level - bound + least[i];
    if (room > 0) {
      box[i] =
          intersect(box[i], {t[i] - farthest_within(-slopes[i], diagonal[i], room, 1 + t[i]) - kRounding,
                             t[i] + farthest_within(slopes[i], diagonal[i], room, 1 - t[i]) + kRounding});
      continue;
    }
    // Too high at t already, so only the downhill side is left. The tangent at t bounds a convex part, and
    // the chord to the far end a concave one.
    const double direction = slopes[i] > 0 ? -1 : 1;
    const double far = 1 - direction * t[i];
    const double back = 2 - far;
    if (diagonal[i] < 0 && !((std::abs(slopes[i]) + diagonal[i] * back) * back > room)) continue;
    const double start = room / (std::min(diagonal[i], 0.0) * far - std::abs(slopes[i])) - kRounding;
    if (start > 0)
      box[i] = intersect(box[i], direction > 0 ? Interval(t[i] + start, 1) : Interval(-1, t[i] - start));
  }
  return bound;
}

template <std::size_t Capacity>
double BoxQuadratic<Capacity>::raise_by_corners(double bound, const Point& t, double level,
                                                std::span<Interval> box, CornerBound& corners) const {
  if (n_ < kMinVariablesForCorners || bound > level ||
      !(value(t) - bound > kMinLooseShare * (level - bound)) || std::ranges::any_of(box, &Interval::is_empty))
    return bound;
  const CornerBound::Terms terms{
      constant_ - kRounding * size_, {linear_.data(), n_}, matrix_[0].data(), Capacity};
  return std::max(bound, corners.lower_bound(terms, t, level, box));
}

template class BoxQuadratic<Quadratic::kCapacity>;
template class BoxQuadratic<WideQuadratic::kCapacity>;

}  // namespace maingo::detail
