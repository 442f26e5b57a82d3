#include "functions/planes.hpp"

namespace maingo::detail {

Plane corner_plane(Interval x, Interval y, const Corners& corners, std::array<double, 2> point) {
  if (!x.is_bounded() || !y.is_bounded()) return {};
  const auto per_width = [](double amount, Interval range) {
    return range.is_point() ? 0 : amount / range.width();
  };
  const double across = per_width(point[0] - x.lower, x);
  const double up = per_width(point[1] - y.lower, y);

  // The envelope folds along the lower diagonal; each triangle has one edge along each axis.
  const bool main_diagonal = corners[0] + corners[3] <= corners[1] + corners[2];
  const bool has_top = main_diagonal ? up > across : across + up > 1;
  const bool has_right = main_diagonal ? !has_top : has_top;
  const double a = per_width(has_top ? corners[3] - corners[2] : corners[1] - corners[0], x);
  const double b = per_width(has_right ? corners[3] - corners[1] : corners[2] - corners[0], y);
  const auto along = [&](double left, double right) {
    return std::min(offset_below(left, a, x.lower), offset_below(right, a, x.upper));
  };
  return {{a, b},
          std::min(offset_below(along(corners[0], corners[1]), b, y.lower),
                   offset_below(along(corners[2], corners[3]), b, y.upper))};
}

}  // namespace maingo::detail
