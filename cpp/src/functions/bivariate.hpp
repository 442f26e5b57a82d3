// A function of two arguments that can give Taylor models a quadratic, where others give only a band.
#pragma once

#include <array>
#include <cmath>
#include <optional>

#include "functions/function.hpp"

namespace maingo::detail {

// With d = arguments - center, a function lies within `error` of
// level + slopes . d + bends[0] d0^2 + twist d0 d1 + bends[1] d1^2.
struct QuadraticFit {
  std::array<double, 2> center{};
  double level = 0;
  std::array<double, 2> slopes{};
  std::array<double, 2> bends{};
  double twist = 0;
  double error = 0;

  // The sum of the sizes of all terms, where |d| is at most `reach`. Rounding is charged in proportion to it.
  double size(std::array<double, 2> reach) const {
    return std::abs(level) + error + std::abs(twist) * reach[0] * reach[1] +
           (std::abs(slopes[0]) + std::abs(bends[0]) * reach[0]) * reach[0] +
           (std::abs(slopes[1]) + std::abs(bends[1]) * reach[1]) * reach[1];
  }

  // The same quadratic about another point. It holds on the part of the old region that lies in the box.
  QuadraticFit about(std::array<double, 2> point, std::span<const Interval> box) const {
    const std::array shift{point[0] - center[0], point[1] - center[1]};
    QuadraticFit moved = *this;
    moved.center = point;
    moved.level += twist * shift[0] * shift[1];
    std::array<double, 2> reach{};
    for (std::size_t k = 0; k < 2; ++k) {
      moved.level += (slopes[k] + bends[k] * shift[k]) * shift[k];
      moved.slopes[k] += 2 * bends[k] * shift[k] + twist * shift[1 - k];
      reach[k] = std::abs(shift[k]) + box[k].radius_from(point[k]);
    }
    moved.error += 16 * kEpsilon * size(reach);
    return moved;
  }
};

class Bivariate : public Function {
 public:
  using Function::Function;

  // Holds at the points of the box where the function is defined. Nothing if there is no such point, or no
  // finite fit.
  virtual std::optional<QuadraticFit> quadratic_fit(std::span<const Interval> box) const = 0;
};

}  // namespace maingo::detail
