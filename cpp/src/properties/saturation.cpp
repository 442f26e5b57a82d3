#include "properties/saturation.hpp"

#include <array>
#include <bit>

#include "properties/if97.hpp"

namespace maingo::detail {

template <class T>
Series<T> SaturationCurve::series(T x, int order) const {
  const Series<T> own = Series<T>::variable(x, order);
  const bool is_of_pressure = argument_ == Argument::pressure;
  const Series<T> other = is_of_pressure ? if97::saturation_temperature(own) : if97::saturation_pressure(own);
  if (equation_ == nullptr) return other;
  return is_of_pressure ? equation_->along(own, other) : equation_->along(other, own);
}

// One bound asks for the same few points many times, and so do neighbouring nodes. The enclosure of a
// derivative does not depend on how many others are worked out, so the memory changes no result. Curves live
// as long as the program, which makes an address their name.
const Series<Interval>& SaturationCurve::remembered(double x, int order) const {
  struct Memory {
    const SaturationCurve* curve = nullptr;
    double x = 0;
    Series<Interval> series;
  };
  constexpr unsigned kBits = 7;
  constexpr std::uint64_t kMixer = 0x9e3779b97f4a7c15;
  thread_local std::array<Memory, std::size_t{1} << kBits> memories;
  const std::uint64_t key = std::bit_cast<std::uint64_t>(x) ^ std::bit_cast<std::uintptr_t>(this);
  Memory& memory = memories[((key ^ (key >> 32U)) * kMixer) >> (64U - kBits)];
  if (memory.curve != this || memory.x != x || memory.series.order() < order)
    memory = {this, x, series<Interval>(x, order <= 1 ? 1 : 3)};
  return memory.series;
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
