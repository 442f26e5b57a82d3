// A property of water along its saturation line, as a function of the pressure or of the temperature.
#pragma once

#include <cstdint>
#include <string>

#include "functions/curve.hpp"
#include "properties/power_sums.hpp"

namespace maingo::detail {

// The profile holds the signs of the first four derivatives, which tests/cpp/properties proves. So the range
// of the function and of three derivatives is that of their values at a few points. A curve must live as long
// as the program.
class SaturationCurve final : public Curve {
 public:
  enum class Argument : std::uint8_t { pressure, temperature };

  // Without an equation, the value is the other of pressure and temperature.
  SaturationCurve(std::string name, Argument argument, const StateEquation* equation, CurveProfile profile)
      : Curve(std::move(name), std::move(profile)), argument_(argument), equation_(equation) {}

  Argument argument() const { return argument_; }
  const StateEquation* equation() const { return equation_; }

  double derivative(int order, double x) const override;
  Interval enclose(int order, Interval x) const override;
  Tangent tangent(double x) const override;

 private:
  template <class T>
  Series<T> series(T x, int order) const;
  const Series<Interval>& remembered(double x, int order) const;

  Argument argument_;
  const StateEquation* equation_;
};

}  // namespace maingo::detail
