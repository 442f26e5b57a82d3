// The sampling check of an external function.
#include <random>
#include <sstream>

#include "functions/external.hpp"
#include "interval/interval.hpp"
#include "maingo/errors.hpp"

namespace maingo {
namespace detail {
namespace {

constexpr int kPointsPerBox = 16;
// Faults show most on the boundary, so this share of the coordinates lies at each end.
constexpr double kShareAtEnd = 0.2;
constexpr double kSmallestBoxDigits = 4;
// Differences step over this share of the box, and then agree with a gradient this well, relatively.
constexpr double kDifferenceStep = 1e-6;
constexpr double kGradientTolerance = 1e-4;

class Check {
 public:
  Check(const ExternalFunction& function, std::uint64_t seed) : function_(function), engine_(seed) {}

  std::vector<Range> part_of(std::span<const Range> box) {
    const double shrink = std::pow(10, -kSmallestBoxDigits * std::pow(uniform(), 3));
    std::vector<Range> part;
    for (const Range& x : box) {
      const double center = member(x);
      const double radius = shrink * (x.upper - x.lower);
      part.push_back({std::max(center - radius, x.lower), std::min(center + radius, x.upper)});
    }
    return part;
  }

  void relaxations_on(std::span<const Range> box) {
    const std::vector<double> point = point_in(box);
    const ExternalRelaxation found = relaxations_of(function_, box, point);
    const Range range = function_.range(box);
    for (int i = 0; i < kPointsPerBox; ++i) {
      const std::vector<double> x = i == 0 ? point : point_in(box);
      const double value = function_.value(x);
      // Positive where the plane is above the value by more than the solver widens it.
      const auto excess = [&](double height, const std::vector<double>& slopes, int sign) {
        double scale = std::abs(height);
        for (std::size_t j = 0; j < slopes.size(); ++j) {
          height += slopes[j] * (x[j] - point[j]);
          scale += std::abs(slopes[j]) * Interval(box[j].lower, box[j].upper).magnitude();
        }
        return sign * (height - value) - kExternalAccuracy * scale;
      };
      if (excess(found.convex, found.convex_subgradient, 1) > 0) {
        fail("the convex relaxation taken at " + text(point) + " lies above the value", x, box);
      }
      if (excess(found.concave, found.concave_subgradient, -1) > 0) {
        fail("the concave relaxation taken at " + text(point) + " lies below the value", x, box);
      }
      if (excess(range.lower, {}, 1) > 0 || excess(range.upper, {}, -1) > 0) {
        fail("the range misses the value", x, box);
      }
    }
  }

  // A partial derivative lies between the two one-sided differences, also at a kink.
  void gradient_on(std::span<const Range> box) {
    std::vector<double> x;
    for (const Range& range : box)
      x.push_back(between(range, kDifferenceStep + (1 - 2 * kDifferenceStep) * uniform()));
    const double value = function_.value(x);
    if (std::isnan(value)) return;
    const std::vector<double> gradient = gradient_of(function_, x);
    for (std::size_t i = 0; i < x.size(); ++i) {
      const double step = kDifferenceStep * (box[i].upper - box[i].lower);
      const auto difference = [&](double offset) {
        std::vector<double> moved = x;
        moved[i] += offset;
        return (function_.value(moved) - value) / (moved[i] - x[i]);
      };
      const double left = difference(-step);
      const double right = difference(step);
      const double slack = kGradientTolerance * std::abs(right) + kExternalAccuracy * std::abs(value) / step;
      if (std::abs(gradient[i] - (left + right) / 2) > std::abs(right - left) + slack) {
        fail("element " + std::to_string(i) + " of the gradient disagrees with differences of the value", x,
             box);
      }
    }
  }

 private:
  double uniform() { return std::generate_canonical<double, std::numeric_limits<double>::digits>(engine_); }
  static double between(Range x, double share) {
    return std::clamp(x.lower + share * (x.upper - x.lower), x.lower, x.upper);
  }
  double member(Range x) { return between(x, (uniform() - kShareAtEnd) / (1 - 2 * kShareAtEnd)); }

  std::vector<double> point_in(std::span<const Range> box) {
    std::vector<double> point;
    for (const Range& x : box) point.push_back(member(x));
    return point;
  }

  static std::string text(const std::vector<double>& numbers) {
    std::ostringstream out;
    out.precision(std::numeric_limits<double>::digits10);
    for (std::size_t i = 0; i < numbers.size(); ++i) out << (i == 0 ? "(" : ", ") << numbers[i];
    return out.str() + ")";
  }

  [[noreturn]] void fail(const std::string& what, const std::vector<double>& x,
                         std::span<const Range> box) const {
    std::string message = function_.name() + ": " + what + " at " + text(x) + ", on the box";
    for (const Range& range : box) message.append(" ").append(text({range.lower, range.upper}));
    throw ModelError(message);
  }

  const ExternalFunction& function_;
  std::mt19937_64 engine_;
};

}  // namespace
}  // namespace detail

void check_external(const ExternalFunction& function, std::span<const Range> box, std::size_t samples,
                    std::uint64_t seed) {
  const auto is_finite = [](Range x) { return x.lower <= x.upper && std::isfinite(x.upper - x.lower); };
  if (box.empty() || !std::ranges::all_of(box, is_finite) || samples == 0) {
    throw ModelError(
        "the check needs a finite range (lower, upper) for each argument, and at least one sample");
  }
  detail::Check check(function, seed);
  for (std::size_t i = 0; i < samples; ++i) {
    check.relaxations_on(check.part_of(box));
    check.gradient_on(box);
  }
}

}  // namespace maingo
