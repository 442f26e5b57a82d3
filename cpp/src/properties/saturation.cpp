#include "properties/saturation.hpp"

#include <algorithm>

#include "properties/if97.hpp"
#include "properties/recent_results.hpp"

namespace maingo::detail {

template <class T>
Series<T> SaturationCurve::series(T x, int order) const {
  const Series<T> own = Series<T>::variable(x, order);
  const bool is_of_pressure = argument_ == Argument::pressure;
  const Series<T> other = is_of_pressure ? if97::saturation_temperature(own) : if97::saturation_pressure(own);
  if (equation_ == nullptr) return other;
  return is_of_pressure ? equation_->along(own, other) : equation_->along(other, own);
}

// Points that need a derivative beyond the first usually need the third too.
const Series<Interval>& SaturationCurve::remembered(double x, int order) const {
  thread_local RecentResults<Series<Interval>, 2> recent;
  const int highest = order <= 1 ? 1 : 3;
  return recent.of(this, {x, static_cast<double>(highest)}, [&] { return series<Interval>(x, highest); });
}

double SaturationCurve::derivative(int order, double x) const { return series(x, order)[order]; }

// A range is a sliver around the root of a derivative, on which the mean value form is tight.
Interval SaturationCurve::enclose(int order, Interval x) const {
  if (x.is_point()) return remembered(x.lower, order)[order];
  const Series<Interval> whole = series(x, std::min(order + 1, 3));
  if (order == 3) return whole[order];
  const double middle = x.midpoint();
  return intersect(whole[order], remembered(middle, order)[order] + whole[order + 1] * (x - middle));
}

Tangent SaturationCurve::tangent(double x) const {
  const Series<Interval>& found = remembered(x, 1);
  return {found[0], found[1]};
}

}  // namespace maingo::detail
