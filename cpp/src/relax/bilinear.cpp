#include "relax/bilinear.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace maingo::detail {
namespace {

// Up to here, 2 k + 1 and k (k + 1) are exact.
constexpr double kLargestExactRoot = 6e7;

struct ProductPlane {
  double x_slope = 0;
  double y_slope = 0;
  double intercept = -kInfinity;

  double least_on(Interval x, Interval y) const {
    return intercept + std::min(x_slope * x.lower, x_slope * x.upper) +
           std::min(y_slope * y.lower, y_slope * y.upper);
  }
};

// From (x - x_end) (y - y_end) >= 0.
ProductPlane plane_at_corner(double x_end, double y_end) {
  if (std::isinf(x_end) || std::isinf(y_end)) return {};
  return {y_end, x_end, -mul_up(x_end, y_end)};
}

// With these slopes, x y less the plane is bilinear, so it is least at a corner.
ProductPlane plane_with_slopes(double x_slope, double y_slope, Interval x, Interval y) {
  return {x_slope, y_slope, ((x - y_slope) * (y - x_slope) - x_slope * Interval(y_slope)).lower};
}

// The best plane is a facet, or the mix of the two that is flat along one argument (Tsoukalas and Mitsos,
// Multivariate McCormick relaxations, 2014).
ProductPlane plane_under(Interval x, Interval y, Interval x_focus, Interval y_focus) {
  ProductPlane best = plane_at_corner(x.lower, y.lower);
  double best_value = best.least_on(x_focus, y_focus);
  const auto consider = [&](const ProductPlane& plane) {
    const double value = plane.least_on(x_focus, y_focus);
    if (value > best_value) {
      best = plane;
      best_value = value;
    }
  };
  consider(plane_at_corner(x.upper, y.upper));
  if (std::isfinite(x.width()) && std::isfinite(y.width())) {
    if (y.lower < 0 && y.upper > 0 && !x_focus.is_point()) {
      consider(plane_with_slopes(0, x.lower - y.lower / y.width() * x.width(), x, y));
    }
    if (x.lower < 0 && x.upper > 0 && !y_focus.is_point()) {
      consider(plane_with_slopes(y.lower - x.lower / x.width() * y.width(), 0, x, y));
    }
  }
  return best;
}

// A plane over x y is minus one under x (-y).
double write(const ProductPlane& plane, Side side, std::span<double> slopes) {
  slopes[0] = side == Side::under ? plane.x_slope : -plane.x_slope;
  slopes[1] = plane.y_slope;
  return side == Side::under ? plane.intercept : -plane.intercept;
}

}  // namespace

double product_facet(Side side, bool at_upper_x, Interval x, Interval y, std::span<double> slopes) {
  if (side == Side::over) y = -y;
  return write(at_upper_x ? plane_at_corner(x.upper, y.upper) : plane_at_corner(x.lower, y.lower), side,
               slopes);
}

double product_estimate(Side side, Interval x, Interval y, Interval x_focus, Interval y_focus,
                        std::span<double> slopes) {
  return write(
      side == Side::under ? plane_under(x, y, x_focus, y_focus) : plane_under(x, -y, x_focus, -y_focus), side,
      slopes);
}

double square_estimate(Side side, Interval x, Interval focus, bool is_integer, double& slope) {
  if (side == Side::over) {
    slope = x.lower + x.upper;
    if (!std::isfinite(slope)) {
      slope = 0;
      return kInfinity;
    }
    const auto excess = [&](double end) { return (end * (Interval(end) - slope)).upper; };
    return std::max(excess(x.lower), excess(x.upper));
  }
  const double point = Interval(-kLargest / 2, kLargest / 2).clamp(focus.clamp(0));
  if (is_integer && point != 0 && std::abs(point) < kLargestExactRoot && !x.is_point()) {
    const double k = std::floor(std::min(point, x.upper - 1));  // (x - k) (x - k - 1) >= 0
    slope = 2 * k + 1;
    return -k * (k + 1);
  }
  slope = 2 * point;
  return -mul_up(point, point);
}

}  // namespace maingo::detail
